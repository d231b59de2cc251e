import type { Cones } from "../../src/conic/program.js";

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
  readonly first: Int32Array;
  /** Where each block starts in `basis` and `inverse`. */
  readonly offset: Int32Array;
  readonly diagonal: Float64Array;
  /** T by rows, each of length near 1; for a large block, p and then q. */
  readonly basis: Float64Array;
  /** The inverse of T, by columns. */
  readonly inverse: Float64Array;
  private readonly work = new Float64Array(LARGEST_DENSE);

  constructor(cones: Cones) {
    const first = blockStarts(cones);
    const blocks = first.length - 1;
    this.first = first;
    this.offset = new Int32Array(blocks + 1);
    for (let k = 0; k < blocks; k++) {
      const size = first[k + 1] - first[k];
      this.offset[k + 1] = this.offset[k] + size * (isDense(size) ? size : 2);
    }
    this.diagonal = new Float64Array(first[blocks]);
    this.basis = new Float64Array(this.offset[blocks]);
    this.inverse = new Float64Array(this.offset[blocks]);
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

  private multiply(v: Float64Array, matrices: Float64Array, byColumns: boolean): void {
    const { first, offset, work } = this;
    for (let k = 0; k + 1 < first.length; k++) {
      const row = first[k];
      const size = first[k + 1] - row;
      if (!isDense(size)) continue;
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
}
