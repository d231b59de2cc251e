import type { Cones } from "../../src/conic/program.js";
import type { SparseMatrix } from "../../src/linalg/sparse.js";

/** A change of basis costs the square of a cone's size, so larger cones take two extra unknowns instead. */
const LARGEST_DENSE = 6;

export function isDense(size: number): boolean {
  return size <= LARGEST_DENSE;
}

/** The first row of each cone that is not zero or nonnegative, and then the number of rows. */
export function blockStarts({ zero, nonnegative, secondOrder, exponential, power }: Cones): Int32Array {
  const first = new Int32Array(secondOrder.length + exponential + power.length + 1);
  first[0] = zero + nonnegative;
  for (let k = 1; k < first.length; k++) first[k] = first[k - 1] + (k <= secondOrder.length ? secondOrder[k - 1] : 3);
  return first;
}

/**
 * The block-diagonal scaling H. Near a solution the eigenvalues of one block range from mu to 1 / mu, so that its
 * entries would lose the small ones at mu = 1e-8. It is therefore never multiplied out:
 * a dense block is kept as T H T' = D with D diagonal, and a large one as H = D + p p' - q q' with T = I.
 */
export class Scaling {
  /** The number of leading rows at which H is zero. */
  readonly zeroRows: number;
  readonly first: Int32Array;
  /** The blocks that are not dense. */
  readonly large: number[] = [];
  /** Where each block starts in `basis` and `inverse`. */
  readonly offset: Int32Array;
  readonly diagonal: Float64Array;
  /** T by rows, always well conditioned; for a large block, p and then q. */
  readonly basis: Float64Array;
  /**
   * The inverse of T, by columns. That is `basis` itself if all blocks are second-order, since their T is orthogonal.
   */
  readonly inverse: Float64Array;
  private readonly work = new Float64Array(LARGEST_DENSE);

  constructor(cones: Cones) {
    const first = blockStarts(cones);
    const blocks = first.length - 1;
    this.zeroRows = cones.zero;
    this.first = first;
    this.offset = new Int32Array(blocks + 1);
    for (let k = 0; k < blocks; k++) {
      const size = first[k + 1] - first[k];
      this.offset[k + 1] = this.offset[k] + size * (isDense(size) ? size : 2);
      if (!isDense(size)) this.large.push(k);
    }
    this.diagonal = new Float64Array(first[blocks]);
    this.basis = new Float64Array(this.offset[blocks]);
    this.inverse = blocks === cones.secondOrder.length ? this.basis : new Float64Array(this.offset[blocks]);
  }

  /**
   * Sets block k, of size 3, to F F' for the F given by columns, which is overwritten. Orthogonalizing the rows of F,
   * longest first, gives F F' = L D L' with no entry of L above 1, and T is the inverse of L.
   */
  setTriple(k: number, F: Float64Array): void {
    const { basis, inverse, diagonal } = this;
    const row = this.first[k];
    const at = this.offset[k];
    const a = longerRow(F, longerRow(F, 0, 1), 2);
    diagonal[row] = rowProduct(F, a, a);
    const next = a === 2 ? 0 : a + 1;
    const other = 3 - a - next;
    inverse[at + a] = 1;
    inverse[at + next] = project(F, next, a, diagonal[row]);
    inverse[at + other] = project(F, other, a, diagonal[row]);
    const b = longerRow(F, next, other);
    const c = 3 - a - b;
    diagonal[row + 1] = rowProduct(F, b, b);
    const cb = project(F, c, b, diagonal[row + 1]);
    diagonal[row + 2] = rowProduct(F, c, c);
    inverse[at + 3 + a] = inverse[at + 6 + a] = inverse[at + 6 + b] = 0;
    inverse[at + 3 + b] = inverse[at + 6 + c] = 1;
    inverse[at + 3 + c] = cb;
    basis[at + b] = basis[at + c] = basis[at + 3 + c] = 0;
    basis[at + a] = basis[at + 3 + b] = basis[at + 6 + c] = 1;
    basis[at + 3 + a] = -inverse[at + b];
    basis[at + 6 + a] = cb * inverse[at + b] - inverse[at + c];
    basis[at + 6 + b] = -cb;
  }

  /** s becomes T s. */
  slacksToBasis(s: Float64Array): void {
    this.multiply(s, this.basis, false);
  }

  /** s becomes the inverse of T times s. */
  slacksFromBasis(s: Float64Array): void {
    this.multiply(s, this.inverse, true);
  }

  /** z becomes T'z. */
  multipliersFromBasis(z: Float64Array): void {
    this.multiply(z, this.basis, true);
  }

  /** Writes the values of T A, stored by rows, from those of A. The rows of a dense block have the same columns. */
  rowsToBasis({ start, values }: SparseMatrix, original: Float64Array): void {
    const { first, offset, basis } = this;
    for (let k = 0; k + 1 < first.length; k++) {
      const size = first[k + 1] - first[k];
      const from = start[first[k]];
      const width = start[first[k] + 1] - from;
      if (size === 3) combineTriple(values, original, from, width, basis, offset[k]);
      else if (isDense(size)) this.combineBlock(values, original, from, width, k);
    }
  }

  private combineBlock(out: Float64Array, rows: Float64Array, from: number, width: number, k: number): void {
    const { first, offset, basis } = this;
    const size = first[k + 1] - first[k];
    for (let p = from; p < from + width; p++) {
      for (let i = 0; i < size; i++) out[p + i * width] = 0;
      for (let j = 0; j < size; j++) {
        const entry = rows[p + j * width];
        if (entry !== 0) for (let i = 0; i < size; i++) out[p + i * width] += basis[offset[k] + i * size + j] * entry;
      }
    }
  }

  private multiply(v: Float64Array, matrices: Float64Array, byColumns: boolean): void {
    const { first, offset } = this;
    for (let k = 0; k + 1 < first.length; k++) {
      const size = first[k + 1] - first[k];
      if (size === 3) multiplyTriple(v, first[k], matrices, offset[k], byColumns ? 1 : 3);
      else if (isDense(size)) this.multiplyBlock(v, k, matrices, byColumns);
    }
  }

  private multiplyBlock(v: Float64Array, k: number, matrices: Float64Array, byColumns: boolean): void {
    const { first, offset, work } = this;
    const row = first[k];
    const size = first[k + 1] - row;
    const down = byColumns ? 1 : size;
    const across = byColumns ? size : 1;
    for (let j = 0; j < size; j++) work[j] = v[row + j];
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0, p = offset[k] + i * down; j < size; j++, p += across) sum += matrices[p] * work[j];
      v[row + i] = sum;
    }
  }
}

/** Nearly all blocks have three rows, and loops that short take twice the time of their arithmetic. */
function multiplyTriple(v: Float64Array, row: number, matrix: Float64Array, at: number, down: number): void {
  const across = 4 - down;
  const v0 = v[row];
  const v1 = v[row + 1];
  const v2 = v[row + 2];
  const second = at + down;
  const third = second + down;
  v[row] = matrix[at] * v0 + matrix[at + across] * v1 + matrix[at + 2 * across] * v2;
  v[row + 1] = matrix[second] * v0 + matrix[second + across] * v1 + matrix[second + 2 * across] * v2;
  v[row + 2] = matrix[third] * v0 + matrix[third + across] * v1 + matrix[third + 2 * across] * v2;
}

/** The same for three rows of the given width. */
function combineTriple(
  out: Float64Array,
  rows: Float64Array,
  from: number,
  width: number,
  T: Float64Array,
  at: number,
) {
  for (let p = from; p < from + width; p++) {
    const v0 = rows[p];
    const v1 = rows[p + width];
    const v2 = rows[p + 2 * width];
    out[p] = T[at] * v0 + T[at + 1] * v1 + T[at + 2] * v2;
    out[p + width] = T[at + 3] * v0 + T[at + 4] * v1 + T[at + 5] * v2;
    out[p + 2 * width] = T[at + 6] * v0 + T[at + 7] * v1 + T[at + 8] * v2;
  }
}

function rowProduct(F: Float64Array, i: number, j: number): number {
  return F[i] * F[j] + F[i + 3] * F[j + 3] + F[i + 6] * F[j + 6];
}

function longerRow(F: Float64Array, i: number, j: number): number {
  return rowProduct(F, i, i) >= rowProduct(F, j, j) ? i : j;
}

/** Takes from row i its part along row j, whose squared length is given, and returns the multiple taken. */
function project(F: Float64Array, i: number, j: number, squares: number): number {
  const multiple = rowProduct(F, i, j) / squares;
  F[i] -= multiple * F[j];
  F[i + 3] -= multiple * F[j + 3];
  F[i + 6] -= multiple * F[j + 6];
  return multiple;
}
