import { LimitError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { multiplyDense } from "./dense-product.js";
import { addTransposedProduct, fromTriplets, type SparseMatrix } from "./sparse.js";
import { addScaled, dot } from "./vector.js";

/** A symmetric matrix. Dense storage is row-major, and both dense and sparse storage hold both triangles. */
export type SymmetricMatrix =
  | { readonly kind: "dense"; readonly size: number; readonly values: Float64Array }
  | { readonly kind: "diagonal"; readonly size: number; readonly values: Float64Array }
  | { readonly kind: "sparse"; readonly size: number; readonly entries: SparseMatrix };

/** One term of a linear combination. A null matrix is zero. */
export interface WeightedMatrix {
  readonly weight: number;
  readonly matrix: SymmetricMatrix | null;
}

/** Mx, written to `out` if that is given. */
export function multiply(
  matrix: SymmetricMatrix,
  x: Float64Array,
  out: Float64Array = new Float64Array(matrix.size),
): Float64Array {
  if (matrix.kind === "dense") multiplyDense(matrix.values, x, out);
  else if (matrix.kind === "sparse") addTransposedProduct(out.fill(0), matrix.entries, x);
  else for (let i = 0; i < matrix.size; i++) out[i] = matrix.values[i] * x[i];
  return out;
}

/** Writes Ax to `out`, for a symmetric A. */
export type Operator = (x: Float64Array, out: Float64Array) => void;

/** x'Mx */
export function quadraticForm(matrix: SymmetricMatrix, x: Float64Array): number {
  return dot(x, multiply(matrix, x));
}

/** Visits the nonzero entries of both triangles. */
export function forEachEntry(
  matrix: SymmetricMatrix,
  visit: (row: number, column: number, value: number) => void,
): void {
  const { size } = matrix;
  if (matrix.kind === "sparse") {
    const { start, index, values } = matrix.entries;
    for (let j = 0; j < size; j++) {
      for (let k = start[j]; k < start[j + 1]; k++) if (values[k] !== 0) visit(index[k], j, values[k]);
    }
  } else if (matrix.kind === "diagonal") {
    for (let i = 0; i < size; i++) if (matrix.values[i] !== 0) visit(i, i, matrix.values[i]);
  } else {
    for (let i = 0, k = 0; i < size; i++) {
      for (let j = 0; j < size; j++, k++) if (matrix.values[k] !== 0) visit(i, j, matrix.values[k]);
    }
  }
}

/** The entry (i, i), where a null matrix is zero. */
export function diagonalEntry(matrix: SymmetricMatrix | null, i: number): number {
  if (!matrix) return 0;
  if (matrix.kind !== "sparse") return matrix.values[matrix.kind === "dense" ? i * matrix.size + i : i];
  const { start, index, values } = matrix.entries;
  for (let k = start[i]; k < start[i + 1]; k++) if (index[k] === i) return values[k];
  return 0;
}

/** A new row-major array of the entries. */
export function toDense(matrix: SymmetricMatrix): Float64Array {
  return matrix.kind === "dense" ? matrix.values.slice() : denseCombination(matrix.size, [{ weight: 1, matrix }]);
}

/** The sum of the terms, as a new matrix of the sparsest kind that holds each term of nonzero weight. */
export function linearCombination(size: number, terms: readonly WeightedMatrix[]): SymmetricMatrix {
  const present = terms.filter(({ weight, matrix }) => weight !== 0 && matrix);
  if (present.some(({ matrix }) => matrix?.kind === "dense")) {
    return { kind: "dense", size, values: denseCombination(size, present) };
  }
  if (present.some(({ matrix }) => matrix?.kind === "sparse")) {
    return { kind: "sparse", size, entries: sparseCombination(size, present) };
  }
  const values = new Float64Array(size);
  for (const { weight, matrix } of present) if (matrix?.kind === "diagonal") addScaled(values, weight, matrix.values);
  return { kind: "diagonal", size, values };
}

function denseCombination(size: number, terms: readonly WeightedMatrix[]): Float64Array {
  if (size > LIMITS.denseDimension) {
    throw new LimitError(`a dense matrix of order ${size} is needed, and the limit is ${LIMITS.denseDimension}`);
  }
  const values = new Float64Array(size * size);
  for (const { weight, matrix } of terms) {
    if (matrix?.kind === "dense") addScaled(values, weight, matrix.values);
    else if (matrix) {
      forEachEntry(matrix, (i, j, entry) => {
        values[i * size + j] += weight * entry;
      });
    }
  }
  return values;
}

function sparseCombination(size: number, terms: readonly WeightedMatrix[]): SparseMatrix {
  const row: number[] = [];
  const column: number[] = [];
  const value: number[] = [];
  for (const { weight, matrix } of terms) {
    if (!matrix) continue;
    forEachEntry(matrix, (i, j, entry) => {
      row.push(i);
      column.push(j);
      value.push(weight * entry);
    });
  }
  return fromTriplets(size, size, { row, column, value });
}
