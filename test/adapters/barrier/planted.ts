import { fromTriplets } from "../../../src/linalg/sparse.js";
import { randomSource } from "../../support/random.js";

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const times = (factor, v) => v.map((value) => factor * value);

/** For each kind of cone: orthogonal points on the boundaries of the cone and of its dual, and a point inside both. */
const SAMPLES = {
  nonnegative: () => ({ s: [0], y: [1], inside: [1] }),
  secondOrder(random, size) {
    const tail = Array.from({ length: size - 1 }, random.normal);
    const head = Math.hypot(...tail);
    return { s: [head, ...tail], y: [head, ...times(-1, tail)], inside: [head + 0.5, ...tail] };
  },
  exponential(random) {
    if (random.uniform() < 0.1) return { s: [-1, 0, 0], y: [0, 1, 1], inside: [-1, 1, 1] };
    const t = random.uniform(-3, 3);
    return { s: [t, 1, Math.exp(t)], y: [-1, t - 1, Math.exp(-t)], inside: [-1, 1, 1] };
  },
  power(random, a) {
    if (random.uniform() < 0.1) return { s: [1, 0, 0], y: [0, 1, 0], inside: [1, 1, 0.3] };
    const [p, q, sign] = [random.uniform(0.1, 3), random.uniform(0.1, 3), random.pick([-1, 1])];
    const mean = p ** a * q ** (1 - a);
    return { s: [p, q, sign * mean], y: [(a * mean) / p, ((1 - a) * mean) / q, -sign], inside: [1, 1, 0.3] };
  },
};

function randomCones(random, size, kinds) {
  const count = (kind, most) => (kinds.includes(kind) ? random.integer(0, most) : 0);
  return {
    zero: count("z", size),
    nonnegative: count("l", 3 * size),
    secondOrder: Array.from({ length: count("q", size) }, () => random.pick([1, 2, 3, 3, 3, 4, 6, 9, 20])),
    exponential: count("e", size),
    power: Array.from({ length: count("p", size) }, () => random.uniform(0.03, 0.97)),
  };
}

/** Complementary s and y, a point inside the cones, and the number of each row's cone. */
function complementary(random, cones, degenerate) {
  const samples = [
    ...Array.from({ length: cones.nonnegative }, SAMPLES.nonnegative),
    ...cones.secondOrder.map((size) => SAMPLES.secondOrder(random, size)),
    ...Array.from({ length: cones.exponential }, () => SAMPLES.exponential(random)),
    ...cones.power.map((a) => SAMPLES.power(random, a)),
  ];
  const zeros = () => new Array(cones.zero).fill(0);
  const rows = { s: zeros(), y: zeros().map(random.normal), inside: zeros(), cone: zeros().map((_, i) => i) };
  for (const [k, { s, y, inside }] of samples.entries()) {
    const none = times(0, s);
    const choices = [
      [s, y],
      [s, y],
      [inside, none],
      [inside, none],
      [none, inside],
    ];
    if (degenerate) choices.push([s, none], [none, y], [none, none]);
    const choice = random.pick(choices);
    rows.s.push(...times(random.uniform(0.2, 2), choice[0]));
    rows.y.push(...times(random.uniform(0.2, 2), choice[1]));
    rows.inside.push(...inside);
    rows.cone.push(...s.map(() => cones.zero + k));
  }
  return rows;
}

/**
 * A program whose outcome is known, because the answer was chosen first and the data derived from it.
 * `spread` is the number of decades by which rows, columns, b and c are scaled up or down. `dense` fills some rows and
 * a column, `noise` is the size of entries that rounding has left in place of zeros, and `box` bounds every |x|.
 */
export function planted(
  seed,
  {
    size = 5,
    kinds = "zlqep",
    degenerate = false,
    spread = 0,
    dense = false,
    noise = 0,
    box = 0,
    outcome = "solved",
  } = {},
) {
  const random = randomSource(seed);
  const cones = randomCones(random, size, kinds);
  cones.nonnegative++;
  const { s, y, inside, cone } = complementary(random, cones, degenerate);
  const n = random.integer(1, Math.ceil(s.length * 0.7));
  const density = Math.min(1, random.uniform(1.5, 6) / n);
  const x = Array.from({ length: n }, random.normal);
  const rows = s.map(() => x.map(() => (random.uniform() < density ? random.normal() : 0)));
  if (noise > 0) for (const row of rows) row[random.integer(0, n - 1)] ||= noise * random.normal();
  if (dense) {
    for (const i of [0, cones.zero, s.length - 1]) rows[i] = x.map(random.normal);
    for (const row of rows) row[n - 1] = random.normal();
  }
  if (degenerate && cones.zero > 2) rows[0] = rows[1].map((value, j) => value - 2 * rows[2][j]);
  const column = (j) => rows.map((row) => row[j]);
  // The first nonnegative row, or the first column, is then changed to make y or x a certificate.
  const lead = cones.zero;
  if (outcome === "infeasible") {
    [s[lead], y[lead]] = [-1, 1];
    rows[lead] = x.map((_, j) => rows[lead][j] - dot(column(j), y));
  }
  if (outcome === "unbounded") {
    x[0] = 1;
    for (const [i, row] of rows.entries()) row[0] = -s[i] - dot(row.slice(1), x.slice(1));
  }
  const b = rows.map((row, i) => dot(row, x) + s[i]);
  const c = x.map((_, j) => -dot(column(j), outcome === "infeasible" ? inside : y));
  if (outcome === "unbounded") {
    c[0] -= 1;
    for (const [i, row] of rows.entries()) b[i] = row[n - 1] + inside[i];
  }

  if (box > 0) {
    const bounds = x.flatMap((_, j) => [1, -1].map((sign) => x.map((_, k) => (k === j ? sign : 0))));
    rows.splice(lead, 0, ...bounds);
    b.splice(lead, 0, ...bounds.map(() => box));
    cone.splice(lead, 0, ...bounds.map(() => lead));
    cones.nonnegative += bounds.length;
  }

  const factor = () => 10 ** random.uniform(-spread, spread);
  const [ofCone, ofColumn, ofB, ofC] = [s.map(factor), x.map(factor), factor(), factor()];
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [{ i, j, value }])));
  const A = fromTriplets(rows.length, n, {
    row: entries.map(({ i }) => i),
    column: entries.map(({ j }) => j),
    value: entries.map(({ i, j, value }) => value * ofCone[cone[i]] * ofColumn[j]),
  });
  const program = {
    A,
    b: Float64Array.from(b, (value, i) => value * ofCone[cone[i]] * ofB),
    c: Float64Array.from(c, (value, j) => value * ofColumn[j] * ofC),
    offset: 0,
    cones,
  };
  /** The answer in the units that the program had before it was spread. */
  const restore = (answer) => ({
    x: answer.x?.map((value, j) => (value * ofColumn[j]) / ofB),
    y: answer.y?.map((value, i) => (value * ofCone[cone[i]]) / ofC),
  });
  return { program, restore, optimum: dot(c, x) * ofB * ofC, unit: (1 + Math.abs(dot(c, x))) * ofB * ofC };
}
