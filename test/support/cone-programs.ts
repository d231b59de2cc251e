import type { ConeProgram, Cones } from "../../src/conic/program.js";
import { fromTriplets } from "../../src/linalg/sparse.js";
import { type RandomSource, randomSource } from "./random.js";

const NO_CONES: Cones = { zero: 0, nonnegative: 0, secondOrder: [], exponential: 0, power: [] };

/** Each row is `[...g, h]`, and stands for the entry g'x + h of the vector that lies in the cone. */
export function denseProgram(c: number[], rows: number[][], cones: Partial<Cones>, offset = 0): ConeProgram {
  const entries = rows.flatMap((row, i) => c.flatMap((_, j) => (row[j] === 0 ? [] : [[i, j, -row[j]]])));
  const [row, column, value] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return {
    c: Float64Array.from(c),
    offset,
    A: fromTriplets(rows.length, c.length, { row, column, value }),
    b: Float64Array.from(rows, (entry) => entry[c.length]),
    cones: { ...NO_CONES, ...cones },
  };
}

/** The rows of a program in the form that `denseProgram` takes. */
export function denseRows({ A, b }: ConeProgram): number[][] {
  const rows = Array.from(b, (h) => [...new Array(A.columns).fill(0), h]);
  for (let j = 0; j < A.columns; j++) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) rows[A.index[k]][j] -= A.values[k];
  }
  return rows;
}

const sum = (terms: number[]) => terms.reduce((total, term) => total + term, 0);

/** A slack in each factor and a multiplier in its dual, orthogonal and on the boundaries. */
function complementaryPairs(cones: Cones, random: RandomSource): number[][][] {
  const positive = () => random.uniform(0.5, 2);
  const secondOrder = (size: number) => {
    const v = Array.from(random.vector(size - 1));
    const t = size > 1 ? Math.hypot(...v) : 0;
    return [
      [t, ...v],
      [t, ...v.map((entry) => -entry)],
    ];
  };
  const exponential = () => {
    const [r, y] = [random.uniform(-2, 2), positive()];
    return [
      [r * y, y, y * Math.exp(r)],
      [-1, r - 1, Math.exp(-r)],
    ];
  };
  const power = (a: number) => {
    const [x, y, sign] = [positive(), positive(), random.pick([-1, 1])];
    const z = x ** a * y ** (1 - a);
    return [
      [x, y, sign * z],
      [(a * z) / x, ((1 - a) * z) / y, -sign],
    ];
  };
  return [
    ...Array.from({ length: cones.zero }, () => [[0], [random.normal()]]),
    ...Array.from({ length: cones.nonnegative }, (_, k) => (k % 2 ? [[positive()], [0]] : [[0], [positive()]])),
    ...cones.secondOrder.map(secondOrder),
    ...Array.from({ length: cones.exponential }, exponential),
    ...cones.power.map(power),
  ];
}

/** Chooses an optimal point and its multipliers, then derives the data. */
export function plantedProgram(seed: number, columns: number, shape: Partial<Cones>, density = 1) {
  const random = randomSource(seed);
  const cones = { ...NO_CONES, ...shape };
  const pairs = complementaryPairs(cones, random);
  const y = pairs.flatMap((pair) => pair[1]);
  const x = Array.from(random.vector(columns));
  const entry = () => (random.uniform() < density ? random.pick([-1, 1]) * random.uniform(0.2, 2) : 0);
  const rows = pairs
    .flatMap((pair) => pair[0])
    .map((slack) => {
      const g = x.map(entry);
      return [...g, slack - sum(g.map((weight, j) => weight * x[j]))];
    });
  const c = x.map((_, j) => sum(rows.map((row, i) => row[j] * y[i])));
  const point = { x: Float64Array.from(x), y: Float64Array.from(y) };
  return { program: denseProgram(c, rows, cones, 3), optimum: 3 + sum(c.map((cost, j) => cost * x[j])), point };
}

/** Tests of membership, one for each factor of the cone or of its dual, and a direction into the factor. */
function factorsOf(cones: Cones, dual: boolean) {
  type Test = (v: number[], margin: number) => boolean;
  const repeat = (count: number, size: number, holds: Test) => new Array(count).fill({ size, holds });
  const exponential: Test = dual
    ? ([u, v, w], e) => u - e < 0 && (e - u) * Math.exp((v + e) / (u - e) - 1) <= w + e
    : ([x, y, z], e) => y + e > 0 && (y + e) * Math.exp((x - e) / (y + e)) <= z + e;
  const power = (a: number): Test => {
    const [p, q] = dual ? [a, 1 - a] : [1, 1];
    return ([x, y, z], e) => ((x + e) / p) ** a * ((y + e) / q) ** (1 - a) + e >= Math.abs(z);
  };
  return [
    ...repeat(cones.zero, 1, ([t], e) => dual || Math.abs(t) <= e),
    ...repeat(cones.nonnegative, 1, ([t], e) => t + e >= 0),
    ...cones.secondOrder.flatMap((size) => repeat(1, size, ([t, ...v], e) => Math.hypot(...v) <= t + e)),
    ...repeat(cones.exponential, 3, exponential),
    ...cones.power.flatMap((a) => repeat(1, 3, power(a))),
  ];
}

/**
 * The conditions that an answer breaks. With `x` and `y` it must be optimal, with `x` alone a ray, and with `y` alone
 * a certificate of infeasibility. Each test is relative to the data in its own row or column.
 */
export function brokenConditions(
  program: ConeProgram,
  { x, y }: { x?: Float64Array; y?: Float64Array },
  tolerance: number,
): string[] {
  const rows = denseRows(program);
  const n = program.c.length;
  const largest = (values: ArrayLike<number>) => Math.max(1e-100, ...Array.from(values, Math.abs));
  const broken: string[] = [];
  const inCone = (name: string, v: number[], sizes: number[]) => {
    let first = 0;
    for (const { size, holds } of factorsOf(program.cones, name === "y")) {
      const margin = tolerance * largest(sizes.slice(first, first + size));
      if (!holds(v.slice(first, first + size), margin)) broken.push(`${name} leaves its cone at row ${first}`);
      first += size;
    }
  };
  const weight = x && y ? 1 : 0;
  // A cost of zero has no scale of its own.
  const costSize = weight * (program.c.some(Boolean) ? largest(program.c) : 1);
  if (x) {
    const terms = rows.map((row) => row.map((g, j) => g * (j < n ? x[j] : weight)));
    const sizes = rows.map((row) => largest(row.map((g, j) => g * (j < n ? largest(x) : weight))));
    inCone("the slack", terms.map(sum), sizes);
  }
  if (y) {
    // A row's multiplier is measured by the largest force that any row exerts.
    const norms = rows.map((row) => largest(row.slice(0, n)));
    const force = largest([...norms.map((norm, i) => norm * y[i]), costSize]);
    inCone(
      "y",
      Array.from(y),
      norms.map((norm) => Math.min(force / norm, largest(y) + (program.c.some(Boolean) ? 0 : weight))),
    );
    program.c.forEach((cost, j) => {
      const residual = weight * cost - sum(rows.map((row, i) => row[j] * y[i]));
      if (!(Math.abs(residual) <= tolerance * force)) broken.push(`stationarity is off by ${residual} in column ${j}`);
    });
  }
  const terms = [
    ...Array.from(x ?? [], (v, j) => v * program.c[j]),
    ...Array.from(y ?? [], (v, i) => v * program.b[i]),
  ];
  const size = largest([...terms, costSize * (x?.some(Boolean) ? largest(x) : 1)]);
  const gap = sum(terms);
  if (!(weight ? Math.abs(gap) <= tolerance * size : gap < -tolerance * size)) broken.push(`c'x + b'y is ${gap}`);
  return broken;
}
