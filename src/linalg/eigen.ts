// Written here because ml-matrix, which walks down the columns of nested arrays, takes 10 s at order 1000.
// Every inner loop below runs along a row.
import { LimitError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { diagonalizeTridiagonal, type Tridiagonal } from "./tridiagonal.js";
import { dot, maxNorm } from "./vector.js";

export interface Eigensystem {
  /** Ascending. */
  readonly values: Float64Array;
  /** Row-major and orthonormal: row k belongs to `values[k]`. */
  readonly vectors: Float64Array;
}

/** The eigensystem of a dense symmetric matrix, by Householder's reduction and the QR iteration. */
export function symmetricEigen(values: Float64Array, size: number): Eigensystem {
  if (size > LIMITS.eigenDimension) {
    throw new LimitError(
      `the eigenvectors of a matrix of order ${size} are needed, and the limit is ${LIMITS.eigenDimension}`,
    );
  }
  // A power of two scales without rounding, and keeps every square below within range.
  const scale = 2 ** Math.floor(Math.log2(maxNorm(values) || 1) - 0.5) || Number.MIN_VALUE;
  const work = values.map((value) => value / scale);
  const reduced = tridiagonalize(work, size);
  const rows = multiplyReflections(work, size);
  diagonalizeTridiagonal(reduced, rows);
  const { diagonal } = reduced;
  const order = Array.from(diagonal.keys()).sort((i, j) => diagonal[i] - diagonal[j]);
  for (const [k, from] of order.entries()) work.set(rows.subarray(from * size, (from + 1) * size), k * size);
  return { values: Float64Array.from(order, (from) => diagonal[from] * scale), vectors: work };
}

/** Clears the rows from the last up. Row i keeps, left of the diagonal, the u of its reflection I - uu'. */
function tridiagonalize(work: Float64Array, size: number): Tridiagonal {
  const diagonal = new Float64Array(size);
  const beside = new Float64Array(size);
  const scratch = new Float64Array(size);
  for (let i = size - 1; i >= 0; i--) {
    diagonal[i] = work[i * size + i];
    if (i === 0) break;
    const u = work.subarray(i * size, i * size + i);
    beside[i - 1] = makeReflection(u);
    if (u[i - 1] !== 0) reflectBothSides(work, size, u, scratch);
  }
  return { diagonal, beside };
}

/** Replaces a vector by the u for which I - uu' maps it onto the last axis, and returns where on that axis. */
function makeReflection(u: Float64Array): number {
  const last = u[u.length - 1];
  const head = u.subarray(0, -1);
  const rest = dot(head, head);
  if (rest < Number.EPSILON ** 4) {
    u.fill(0);
    return last;
  }
  const image = (last > 0 ? -1 : 1) * Math.sqrt(rest + last * last);
  u[u.length - 1] -= image;
  const scale = 1 / Math.sqrt(image * (image - last));
  for (let j = 0; j < u.length; j++) u[j] *= scale;
  return image;
}

/** A -= uw' + wu' with w = Au - (u'Au / 2) u, on the lower triangle of the leading block that u spans. */
function reflectBothSides(work: Float64Array, size: number, u: Float64Array, w: Float64Array): void {
  for (let i = 0; i < u.length; i++) {
    const row = i * size;
    const weight = u[i];
    let sum = work[row + i] * weight;
    for (let j = 0; j < i; j++) {
      const entry = work[row + j];
      sum += entry * u[j];
      w[j] += entry * weight;
    }
    w[i] = sum;
  }
  const half = dot(u, w) / 2;
  for (let i = 0; i < u.length; i++) {
    const row = i * size;
    const ui = u[i];
    const wi = w[i] - half * ui;
    w[i] = wi;
    for (let j = 0; j <= i; j++) work[row + j] -= ui * w[j] + wi * u[j];
  }
}

/** The product of the reflections, smallest first, so that each touches only a leading block. */
function multiplyReflections(work: Float64Array, size: number): Float64Array {
  const rows = new Float64Array(size * size);
  for (let i = 0; i < size; i++) rows[i * size + i] = 1;
  for (let i = 2; i < size; i++) {
    const u = work.subarray(i * size, i * size + i);
    if (u[i - 1] === 0) continue;
    for (let row = 0; row < i * size; row += size) {
      let along = 0;
      for (let j = 0; j < i; j++) along += rows[row + j] * u[j];
      for (let j = 0; j < i; j++) rows[row + j] -= along * u[j];
    }
  }
  return rows;
}
