import { fn, parseModel, separable } from "../../src/index.js";

const total = (terms) => terms.reduce((sum, term) => sum + term, 0);
const inner = (a, b) => total([...a].map((entry, i) => entry * b[i]));

/** Each block function of three variables, with a formula and a gradient of its own. */
const BLOCKS = [
  { f: fn.norm(3, 2, 2), value: (z) => inner(z, z), gradient: (z) => z.map((t) => 2 * t) },
  { f: fn.norm(3), value: (z) => Math.hypot(...z), gradient: (z) => z.map((t) => t / Math.hypot(...z)) },
  { f: fn.norm(3, 4, 4), value: (z) => total(z.map((t) => t ** 4)), gradient: (z) => z.map((t) => 4 * t ** 3) },
  {
    f: fn.logSumExp(3),
    value: (z) => Math.max(...z) + Math.log(total(z.map((t) => Math.exp(t - Math.max(...z))))),
    gradient: (z) => z.map((t) => Math.exp(t) / total(z.map(Math.exp))),
  },
  { f: fn.max(3), value: (z) => Math.max(...z), gradient: (z) => z.map((t) => Number(t === Math.max(...z))) },
  {
    f: fn.quadraticForm([
      [1, 1, 0],
      [1, 1, 0],
      [0, 0, 2],
    ]),
    value: ([a, b, c]) => (a + b) ** 2 + 2 * c * c,
    gradient: ([a, b, c]) => [2 * (a + b), 2 * (a + b), 4 * c],
  },
  {
    f: fn.ridge(fn.cosh, [1, -2, 0.5]),
    value: (z) => Math.cosh(inner(z, [1, -2, 0.5])),
    gradient: (z) => [1, -2, 0.5].map((w) => w * Math.sinh(inner(z, [1, -2, 0.5]))),
  },
];

/** Problem (21) with one row, derived from a point at which the Lagrangian is least. `slack` blocks have no weight. */
export function plantBlocks(random, { count, slack }) {
  const shapes = Array.from({ length: count }, () => random.pick(BLOCKS));
  const parts = (at) => shapes.map((_, j) => [...at.slice(3 * j, 3 * j + 3)]);
  const measure = ({ linear, nonlinear }, at) =>
    inner(linear, at) + total(parts(at).map((z, j) => nonlinear[j] * shapes[j].value(z)));
  const x = random.vector(3 * count);
  const v = random.uniform(0.5, 2);
  const row = { linear: random.vector(3 * count, -0.1, 0.1), nonlinear: random.vector(count, 0.5, 1.5) };
  const u = shapes.map((_, j) => (j < slack ? 0 : random.uniform(0.1, 1)));
  const slopes = parts(x).flatMap((z, j) => shapes[j].gradient(z).map((slope) => u[j] * slope));
  const objective = {
    linear: slopes.map((slope, i) => -slope - v * row.linear[i]),
    nonlinear: u.map((price, j) => price - v * row.nonlinear[j]),
  };
  const upper = measure(row, x);
  return {
    problem: separable({ functions: shapes.map(({ f }) => f), objective, constraints: [{ ...row, upper }] }),
    optimum: measure(objective, x),
    scale: count,
    objectiveAt: (at) => measure(objective, at),
    violationAt: (at) => Math.max(0, measure(row, at) - upper),
  };
}

const OUTER = [
  { text: (t) => `(${t})^2`, value: (t) => t * t, slope: (t) => 2 * t },
  { text: (t) => `exp(${t})`, value: Math.exp, slope: Math.exp },
  { text: (t) => `cosh(${t})`, value: Math.cosh, slope: Math.sinh },
];

/**
 * Minimize sum g_j(x_j^2 - c_j) + a'x within a ball. With y = x^2 the Lagrangian is convex in (x, y), and it is least
 * at the planted point if u_j = g_j' + v >= 0 and a_j = -2 u_j x_j. In the `slack` first blocks u_j = 0.
 */
export function plantComposite(random, { count, slack }) {
  const v = random.uniform(0.5, 2);
  const blocks = Array.from({ length: count }, (_, j) => {
    const x = random.uniform(0.3, 1.5) * random.pick([1, -1]);
    const [g, t] = j < slack ? [OUTER[0], -v / 2] : [random.pick(OUTER), random.uniform(-0.2, 1)];
    return { x, g, c: x * x - t, a: -2 * (g.slope(t) + v) * x };
  });
  const x = blocks.map((block) => block.x);
  const objectiveAt = (at) => total(blocks.map(({ g, c, a }, j) => g.value(at[j] ** 2 - c) + a * at[j]));
  const terms = blocks.map(({ g, c, a }, j) => `${g.text(`x${j}^2 - (${c})`)} + (${a})*x${j}`);
  const ball = `${x.map((_, j) => `x${j}^2`).join(" + ")} <= ${inner(x, x)}`;
  return {
    problem: parseModel(`minimize ${terms.join(" + ")}\nsubject to\n${ball}`),
    optimum: objectiveAt(x),
    scale: count,
    objectiveAt,
    violationAt: (at) => Math.max(0, inner(at, at) - inner(x, x)),
  };
}
