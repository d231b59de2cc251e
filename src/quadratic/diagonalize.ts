import { cholesky } from "../linalg/cholesky.js";
import { symmetricEigen } from "../linalg/eigen.js";
import { independentSubset, normalized } from "../linalg/rank.js";
import { multiply, type SymmetricMatrix, toDense } from "../linalg/symmetric.js";
import { addScaled, dot, maxNorm } from "../linalg/vector.js";
import { combine, definiteCombination } from "./combination.js";

/** The columns of a nonsingular U for which every U'MU is diagonal. */
export interface CommonBasis {
  readonly columns: readonly Float64Array[];
  /** The largest relative error of a matrix that is rebuilt from its diagonal. */
  readonly error: number;
}

/** An eigenvalue within this fraction of the largest is zero. */
const NULL = 1e-12;

/** Off the diagonal, more than this fraction is not rounding. */
const DIAGONAL = 1e-7;

/** A matrix of norm 1 and order n that is definite after a shift by this, divided by n, is used without a search. */
const SAFE_SHIFT = 1e-3;

/**
 * Diagonalizes some matrices together. Given a semidefinite S among their combinations, a basis that is orthonormal
 * for S and diagonalizes one generic combination diagonalizes them all, if any basis does. That also settles repeated
 * eigenvalues, and with the identity for S it covers families that commute.
 */
export function commonBasis(given: readonly SymmetricMatrix[], size: number): CommonBasis | undefined {
  const dense = given.map(toDense);
  for (const { units, matrices, metric } of metrics(dense, size)) {
    // Square roots of distinct integers are unlikely to be matched by anything in the data.
    const generic = combine(
      matrices,
      matrices.map((_, l) => Math.sqrt(l + 2) - 0.4),
    );
    const columns = basisFor(metric, generic, size);
    const error = Math.max(...matrices.map((values) => offDiagonal(values, columns)));
    if (error <= DIAGONAL)
      return { columns: columns.map((column) => column.map((entry, i) => units[i] * entry)), error };
  }
  return undefined;
}

/** Each S worth trying, with a basis of the span of the matrices in the units that it needs. */
function* metrics(dense: readonly Float64Array[], size: number) {
  const inUnits = (units: Float64Array) => {
    const scaled = dense.map((values) =>
      values.map((entry, k) => units[Math.floor(k / size)] * entry * units[k % size]),
    );
    return { units, matrices: independentSubset(scaled).map((l) => normalized(scaled[l])) };
  };
  const balanced = inUnits(balancingUnits(dense, size));
  if (balanced.matrices.length > 1) {
    const own = balanced.matrices.flatMap((values) => [values, values.map((entry) => -entry)]);
    const safe = own.find((values) => cholesky(shifted(values, size, -SAFE_SHIFT / size), size));
    const metric = safe ?? definiteCombination(balanced.matrices, size);
    if (metric) yield { ...balanced, metric };
  }
  const identity = shifted(new Float64Array(size * size), size, 1);
  // A change of units does not keep matrices commuting, but a single matrix commutes with itself.
  yield { ...(balanced.matrices.length > 1 ? inUnits(new Float64Array(size).fill(1)) : balanced), metric: identity };
}

/** Powers of two that bring the largest entries of all rows near to each other. */
function balancingUnits(dense: readonly Float64Array[], size: number): Float64Array {
  const units = new Float64Array(size).fill(1);
  for (let sweep = 0; sweep < 6; sweep++) {
    const largest = new Float64Array(size);
    for (const values of dense) {
      const own = units.map((unit, i) => unit * maxNorm(units.map((other, j) => other * values[i * size + j])));
      const top = maxNorm(own);
      for (let i = 0; i < size && top > 0; i++) largest[i] = Math.max(largest[i], own[i] / top);
    }
    for (let i = 0; i < size; i++) if (largest[i] > 0) units[i] /= 2 ** Math.round(Math.log2(largest[i]) / 2);
  }
  return units;
}

function shifted(values: Float64Array, size: number, shift: number): Float64Array {
  return values.map((entry, k) => (k % (size + 1) === 0 ? entry + shift : entry));
}

function basisFor(metric: Float64Array, generic: Float64Array, size: number): Float64Array[] {
  const times = (z: Float64Array) => multiply({ kind: "dense", size, values: generic }, z);
  const { values, vectors } = symmetricEigen(metric, size);
  const axes = Array.from(values, (_, k) => vectors.slice(k * size, (k + 1) * size));
  const nullity = values.filter((value) => value <= NULL * maxNorm(values)).length;
  const flat = rotated(axes.slice(0, nullity), times);
  const curved = axes.slice(nullity).map((axis, k) => axis.map((entry) => entry / Math.sqrt(values[nullity + k])));
  // Where S vanishes and the generic matrix does not, completing the square removes the coupling. Where both vanish,
  // either all matrices do, or the coupling stays: the arrow of Lemma 2.1.
  for (const z of flat) {
    const image = times(z);
    const pivot = dot(z, image);
    if (Math.abs(pivot) > NULL) for (const axis of curved) addScaled(axis, -dot(axis, image) / pivot, z);
  }
  return [...rotated(curved, times), ...flat];
}

/** The rotation of some vectors that makes them conjugate for a matrix. */
function rotated(basis: readonly Float64Array[], times: (z: Float64Array) => Float64Array): Float64Array[] {
  const n = basis.length;
  const projected = new Float64Array(n * n);
  basis.map(times).forEach((image, i) => {
    for (let j = 0; j <= i; j++) projected[i * n + j] = projected[j * n + i] = dot(image, basis[j]);
  });
  const { vectors } = symmetricEigen(projected, n);
  return basis.map((_, k) => combine(basis, vectors.subarray(k * n, (k + 1) * n)));
}

/** Compares U'MU w with its diagonal times w for one irregular w, which costs n^2 where all entries would cost n^3. */
function offDiagonal(values: Float64Array, columns: readonly Float64Array[]): number {
  const matrix = { kind: "dense", size: columns.length, values } as const;
  const w = columns.map((_, k) => 1 + (((k + 1) * Math.SQRT2) % 1));
  const image = multiply(matrix, combine(columns, w));
  const diagonal = columns.map((column) => dot(column, multiply(matrix, column)));
  const errors = columns.map((column, k) => dot(column, image) - diagonal[k] * w[k]);
  return maxNorm(errors) / maxNorm(diagonal);
}
