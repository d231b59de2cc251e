import type { ConeProgram } from "../../src/conic/program.js";
import type { SparseMatrix } from "../../src/linalg/sparse.js";
import { maxNorm } from "../../src/linalg/vector.js";
import { blockStarts } from "./scaling.js";

/** Each pass halves the exponent of the imbalance. */
const PASSES = 10;
/** Rows and columns whose sizes are within this factor of 1 are balanced enough. */
const BALANCED = 2;

/** The start has size 1, and the path is shorter from a start that is larger than the solution than from a smaller. */
const B_MARGIN = 3;
const C_MARGIN = 2;

/** A program with entries near 1. Multiplying its x and y by the scales, entry by entry, gives those of the original. */
export interface Equilibrated {
  readonly program: ConeProgram;
  readonly xScale: Float64Array;
  readonly yScale: Float64Array;
}

/** Ruiz's iteration, with one factor for all the rows of a cone; then b and c are each brought to size 1. */
export function equilibrate({ A, b, c, offset, cones }: ConeProgram): Equilibrated {
  const scaled = { ...A, values: A.values.slice() };
  const { rowScale, columnScale } = balance(scaled, blockStarts(cones));
  const scaledB = multiplied(b, rowScale);
  const scaledC = multiplied(c, columnScale);
  const bSize = B_MARGIN * meanMagnitude(scaledB) || 1;
  const cSize = C_MARGIN * Math.sqrt(maxNorm(scaledC)) * Math.sqrt(meanMagnitude(scaledC)) || 1;
  rescale(scaledB, 1 / bSize);
  rescale(scaledC, 1 / cSize);
  rescale(columnScale, bSize);
  rescale(rowScale, cSize);
  const program = { A: scaled, b: scaledB, c: scaledC, offset: offset / bSize / cSize, cones };
  return { program, xScale: columnScale, yScale: rowScale };
}

export function multiplied(v: Float64Array, factors: Float64Array, scale = 1): Float64Array {
  const out = new Float64Array(v.length);
  for (let i = 0; i < v.length; i++) out[i] = scale * v[i] * factors[i];
  return out;
}

function meanMagnitude(v: Float64Array): number {
  let mean = 0;
  for (let i = 0; i < v.length; i++) mean += Math.abs(v[i]) / v.length;
  return mean;
}

function rescale(v: Float64Array, factor: number): void {
  for (let i = 0; i < v.length; i++) v[i] *= factor;
}

function balance(A: SparseMatrix, first: Int32Array): { rowScale: Float64Array; columnScale: Float64Array } {
  const { start, index, values } = A;
  const rowScale = new Float64Array(A.rows).fill(1);
  const columnScale = new Float64Array(A.columns).fill(1);
  const rows = new Float64Array(A.rows);
  const columns = new Float64Array(A.columns);
  for (let pass = 0; pass < PASSES; pass++) {
    measure(A, first, rows, columns);
    const imbalance = Math.max(toFactors(rows, rowScale), toFactors(columns, columnScale));
    for (let j = 0; j < A.columns; j++) {
      for (let k = start[j]; k < start[j + 1]; k++) values[k] *= rows[index[k]] * columns[j];
    }
    if (imbalance <= BALANCED) break;
  }
  return { rowScale, columnScale };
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
