import type { ConeProgram } from "../../src/conic/program.js";
import type { SparseMatrix } from "../../src/linalg/sparse.js";
import { maxNorm } from "../../src/linalg/vector.js";
import { geometricScales } from "./geometric.js";
import { blockStarts } from "./scaling.js";

/** Each pass halves the exponent of the imbalance. */
const PASSES = 10;
/** Rows and columns whose sizes are within this factor of 1 are balanced enough. */
const BALANCED = 2;

/**
 * Ruiz's iteration looks only at the largest entries. So it ignores noise, but may stop with whole blocks left tiny.
 * Geometric means undo any scaling of rows and columns, but they take every entry seriously, noise included.
 */
export type Balance = "largest" | "geometric";

/**
 * A program with entries near 1. Multiplying its x and y by the scales, entry by entry, gives those of the original.
 */
export interface Equilibrated {
  readonly program: ConeProgram;
  readonly xScale: Float64Array;
  readonly yScale: Float64Array;
}

/** Ruiz's iteration, with one factor for all the rows of a cone; then b and c are each brought to size 1. */
export function equilibrate(original: ConeProgram, balance: Balance): Equilibrated {
  const { A, b, c, offset, cones } = original;
  const first = blockStarts(cones);
  const scaled = { ...A, values: A.values.slice() };
  const rowScale = new Float64Array(A.rows).fill(1);
  const columnScale = new Float64Array(A.columns).fill(1);
  if (balance === "geometric") {
    geometricScales(original, first, rowScale, columnScale);
    scaleEntries(scaled, rowScale, columnScale);
  }
  balanceLargest(scaled, first, rowScale, columnScale);
  const scaledB = multiplied(b, rowScale);
  const scaledC = multiplied(c, columnScale);
  const bSize = meanMagnitude(scaledB) || 1;
  const cSize = Math.sqrt(maxNorm(scaledC)) * Math.sqrt(meanMagnitude(scaledC)) || 1;
  rescale(scaledB, 1 / bSize);
  rescale(scaledC, 1 / cSize);
  rescale(columnScale, bSize);
  rescale(rowScale, cSize);
  const program = { A: scaled, b: scaledB, c: scaledC, offset: offset / bSize / cSize, cones };
  return { program, xScale: columnScale, yScale: rowScale };
}

/** The largest entry of b that is not just a bound which x = 0 obeys; failing that, the tightest such bound. */
export function demandedSize({ b, cones }: ConeProgram): number {
  let demanded = 0;
  let tightest = 1;
  for (let i = 0; i < b.length; i++) {
    if (b[i] > 0 && i >= cones.zero && i < cones.zero + cones.nonnegative) tightest = Math.min(tightest, b[i]);
    else demanded = Math.max(demanded, Math.abs(b[i]));
  }
  return demanded || tightest;
}

/**
 * The same program in the units of a solution of the given size, far below 1. The large entries of b are then loose
 * bounds, which have dwarfed the rest. Their rows are scaled down, so that they start with a slack like any other.
 */
export function magnified({ program, xScale, yScale }: Equilibrated, size: number): Equilibrated {
  const { A, b, offset, cones } = program;
  const rows = b.map(Math.abs);
  shareWithinCones(rows, blockStarts(cones));
  for (let i = 0; i < rows.length; i++) rows[i] = Math.min(1, size / rows[i]);
  const scaled = { ...A, values: A.values.slice() };
  scaleEntries(scaled, rows, new Float64Array(A.columns).fill(1));
  return {
    program: { ...program, A: scaled, b: multiplied(b, rows, 1 / size), offset: offset / size },
    xScale: xScale.map((scale) => scale * size),
    yScale: multiplied(yScale, rows),
  };
}

export function multiplied(v: Float64Array, factors: Float64Array, scale = 1): Float64Array {
  const out = new Float64Array(v.length);
  for (let i = 0; i < v.length; i++) out[i] = scale * v[i] * factors[i];
  return out;
}

/** Of the entries that are not zero. */
function meanMagnitude(v: Float64Array): number {
  let mean = 0;
  for (let i = 0, count = 0; i < v.length; i++) if (v[i] !== 0) mean += (Math.abs(v[i]) - mean) / ++count;
  return mean;
}

function rescale(v: Float64Array, factor: number): void {
  for (let i = 0; i < v.length; i++) v[i] *= factor;
}

function scaleEntries({ start, index, values }: SparseMatrix, rows: Float64Array, columns: Float64Array): void {
  for (let j = 0; j < columns.length; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) values[k] *= rows[index[k]] * columns[j];
  }
}

function balanceLargest(A: SparseMatrix, first: Int32Array, rowScale: Float64Array, columnScale: Float64Array): void {
  const rows = new Float64Array(A.rows);
  const columns = new Float64Array(A.columns);
  for (let pass = 0; pass < PASSES; pass++) {
    measure(A, first, rows, columns);
    const imbalance = Math.max(toFactors(rows, rowScale), toFactors(columns, columnScale));
    scaleEntries(A, rows, columns);
    if (imbalance <= BALANCED) break;
  }
}

/** The largest entry of each column, and of each row's cone. */
function measure(A: SparseMatrix, first: Int32Array, rows: Float64Array, columns: Float64Array): void {
  const { start, index, values } = A;
  rows.fill(0);
  for (let j = 0; j < A.columns; j++) {
    let largest = 0;
    for (let k = start[j]; k < start[j + 1]; k++) {
      largest = Math.max(largest, Math.abs(values[k]));
      rows[index[k]] = Math.max(rows[index[k]], Math.abs(values[k]));
    }
    columns[j] = largest;
  }
  shareWithinCones(rows, first);
}

/** Gives all the rows of a cone the largest of their sizes. */
function shareWithinCones(rows: Float64Array, first: Int32Array): void {
  for (let k = 0; k + 1 < first.length; k++) {
    let largest = 0;
    for (let i = first[k]; i < first[k + 1]; i++) largest = Math.max(largest, rows[i]);
    for (let i = first[k]; i < first[k + 1]; i++) rows[i] = largest;
  }
}

/** Turns sizes into the factors of one pass, which `total` takes on. Returns how far the worst size was from 1. */
function toFactors(sizes: Float64Array, total: Float64Array): number {
  let imbalance = 1;
  for (let i = 0; i < sizes.length; i++) {
    const size = sizes[i] || 1;
    imbalance = Math.max(imbalance, size, 1 / size);
    sizes[i] = 1 / Math.sqrt(size);
    total[i] *= sizes[i];
  }
  return imbalance;
}
