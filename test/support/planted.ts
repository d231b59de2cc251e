import { fn, separable } from "../../src/index.js";

/** Each function with a formula and a derivative of its own, and an interval for the planted point. */
export const SHAPES = [
  { f: fn.square, value: (t) => t * t, slope: (t) => 2 * t, from: -2, to: 2 },
  { f: fn.absPower(4), value: (t) => t ** 4, slope: (t) => 4 * t ** 3, from: -1.5, to: 1.5 },
  {
    f: fn.absPower(1.5),
    value: (t) => Math.abs(t) ** 1.5,
    slope: (t) => 1.5 * Math.sign(t) * Math.abs(t) ** 0.5,
    from: -2,
    to: 2,
  },
  { f: fn.cosh, value: Math.cosh, slope: Math.sinh, from: -2, to: 2 },
  { f: fn.exp, value: Math.exp, slope: Math.exp, from: -2, to: 2 },
  { f: fn.negLog, value: (t) => -Math.log(t), slope: (t) => -1 / t, from: 0.2, to: 3 },
  { f: fn.xlogx, value: (t) => t && t * Math.log(t), slope: (t) => 1 + Math.log(t), from: 0.2, to: 3 },
  { f: fn.softplus, value: (t) => Math.log(1 + Math.exp(t)), slope: (t) => 1 / (1 + Math.exp(-t)), from: -2, to: 2 },
  { f: fn.hyperbola, value: (t) => Math.sqrt(1 + t * t), slope: (t) => t / Math.sqrt(1 + t * t), from: -2, to: 2 },
  { f: fn.negPower(0.5), value: (t) => -Math.sqrt(t), slope: (t) => -0.5 / Math.sqrt(t), from: 0.2, to: 3 },
  { f: fn.abs, value: Math.abs, slope: Math.sign, from: -2, to: 2 },
  {
    f: fn.sum(fn.square, fn.exp),
    value: (t) => t * t + Math.exp(t),
    slope: (t) => 2 * t + Math.exp(t),
    from: -2,
    to: 2,
  },
];

const total = (terms) => terms.reduce((sum, term) => sum + term, 0);

/**
 * Problem (3), derived from a point and multipliers at which the Lagrangian is least: a_j = -u_j f_j'(x_j), u_j >= 0.
 * The first `degenerate` blocks have u_j = 0, or `faint` if that is given. The first row bounds every function.
 */
export function plantSeparable(random, options) {
  const { size, rows, degenerate = 0, faint = 0, parallel = false, bounded = false, cost = 1, weight = 1 } = options;
  const shapes = Array.from({ length: size }, () => random.pick(options.shapes ?? SHAPES));
  const x = shapes.map(({ from, to }) => random.uniform(from, to));
  const measure = ({ linear, nonlinear }, at) =>
    total(shapes.map(({ value }, j) => linear[j] * at[j] + nonlinear[j] * value(at[j])));
  const first = { linear: random.vector(size, -0.3, 0.3), nonlinear: random.vector(size, 0.5, 1.5) };
  const planted = Array.from({ length: rows }, (_, l) => {
    const factors = random.vector(size);
    const own = parallel
      ? { linear: first.linear.map((a, j) => a * factors[j]), nonlinear: first.nonlinear.map((b, j) => b * factors[j]) }
      : { linear: factors, nonlinear: random.vector(size) };
    const terms = l === 0 ? first : own;
    const kind = random.pick(l === 0 ? ["upper", "range", "equal"] : ["upper", "lower", "idle", "range", "equal"]);
    const v = kind === "idle" ? 0 : (kind === "lower" || (kind === "equal" && l > 0) ? -1 : 1) * random.uniform(0.2, 2);
    const level = measure(terms, x);
    const lower = { upper: -Infinity, idle: -Infinity, range: level - 1 }[kind] ?? level;
    return { ...terms, v, lower, upper: { lower: Infinity, idle: level + random.uniform(0.1, 1) }[kind] ?? level };
  });
  const u = x.map((_, j) => (j < degenerate ? faint : random.uniform(0.1, 2)));
  const objective = {
    linear: x.map((t, j) => cost * (-u[j] * shapes[j].slope(t) - total(planted.map((row) => row.v * row.linear[j])))),
    nonlinear: u.map((price, j) => cost * (price - total(planted.map((row) => row.v * row.nonlinear[j])))),
  };
  const constraints = planted.map(({ linear, nonlinear, lower, upper }) => ({
    linear: linear.map((a) => weight * a),
    nonlinear: nonlinear.map((b) => weight * b),
    lower: weight * lower,
    upper: weight * upper,
  }));
  const bounds = bounded
    ? { lower: shapes.map(({ from }) => from - 0.1), upper: shapes.map(({ to }) => to + 0.1) }
    : undefined;
  const input = { functions: shapes.map(({ f }) => f), objective, constraints, bounds };
  return {
    input,
    problem: separable(input),
    x,
    optimum: measure(objective, x),
    scale: cost * size,
    objectiveAt: (at) => measure(objective, at),
    violationAt: (at) =>
      Math.max(0, ...planted.map((row) => Math.max(row.lower - measure(row, at), measure(row, at) - row.upper))) / size,
  };
}

export function separableOptions(random) {
  const size = random.pick([1, 2, 3, 5, 8, 20]);
  const scale = () => random.pick([1e-8, 1, 1, 1e8]);
  return {
    size,
    rows: Math.min(size, random.pick([1, 1, 2, 3, 5])),
    degenerate: random.pick([0, 1, 3]),
    faint: random.pick([0, 0, 1e-12, 1e-8, 1e-4]),
    parallel: random.pick([true, false]),
    bounded: random.pick([true, false, false]),
    cost: scale(),
    weight: scale(),
  };
}

/** What a result claims that is not true of a problem with a known optimum, if anything. */
export function wrongClaim(result, { optimum, scale, objectiveAt, violationAt }) {
  const slack = 1e-6 * Math.max(Math.abs(optimum), 1e-2 * scale);
  if (result.status === "infeasible" || result.status === "unbounded") return `status ${result.status}`;
  if (result.bound > optimum + 1e-3 * slack) return `the bound ${result.bound} is above the optimum ${optimum}`;
  if (result.status === "unknown") return undefined;
  if (violationAt && !(violationAt(result.x) <= 1e-6)) return `the point violates a row by ${violationAt(result.x)}`;
  if (objectiveAt && !(Math.abs(objectiveAt(result.x) - result.objective) <= slack))
    return "the objective is not the point's";
  if (result.objective < optimum - slack) return `the objective ${result.objective} is below the optimum ${optimum}`;
  return result.status === "optimal" && result.objective > optimum + slack
    ? `${result.objective} is not the optimum ${optimum}`
    : undefined;
}
