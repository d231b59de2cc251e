import { SparseLdl } from "./ldl.js";
import type { SparseMatrix } from "./sparse.js";

/**
 * Added to both diagonal blocks, which lets the factorization go without pivoting and makes a singular system give
 * the least step. Near the square root of the unit roundoff, it balances the error that it causes against the growth
 * that it allows. Callers scale their data to order 1 and iterate.
 */
export const REGULARIZATION = 3e-8;

/** Systems [H + dI, J'; J, -dI] of one pattern, where H is block diagonal and J has one sparse row a constraint. */
export class SaddleSystem {
  /** The upper triangle. The caller writes H and J into `values`; the diagonal entry ends each column. */
  readonly upper: SparseMatrix;
  private readonly ldl: SparseLdl;

  /**
   * @param blockStart For each unknown, the first unknown of its dense block of H.
   * @param rows The unknowns in each row of J, ascending.
   */
  constructor(
    private readonly blockStart: Int32Array,
    rows: readonly ArrayLike<number>[],
  ) {
    const n = blockStart.length;
    const size = n + rows.length;
    const start = new Int32Array(size + 1);
    for (let j = 0; j < size; j++) start[j + 1] = start[j] + 1 + (j < n ? j - blockStart[j] : rows[j - n].length);
    const index = new Int32Array(start[size]);
    for (let j = 0; j < size; j++) {
      if (j >= n) index.set(rows[j - n], start[j]);
      else for (let i = blockStart[j]; i < j; i++) index[start[j] + i - blockStart[j]] = i;
      index[start[j + 1] - 1] = j;
    }
    this.upper = { rows: size, columns: size, start, index, values: new Float64Array(index.length) };
    this.ldl = new SparseLdl(this.upper);
  }

  /** Where H[i, j] is stored, for i <= j in one block. */
  hessianSlot(i: number, j: number): number {
    return this.upper.start[j] + i - this.blockStart[j];
  }

  /** The stored entries of a row of J. */
  row(l: number): Float64Array {
    const column = this.blockStart.length + l;
    return this.upper.values.subarray(this.upper.start[column], this.upper.start[column + 1] - 1);
  }

  /** Returns whether H is positive definite on the null space of J. `solve` is meaningful only if it is. */
  factor(): boolean {
    const n = this.blockStart.length;
    const values = this.upper.values.slice();
    for (let j = 0; j < this.upper.columns; j++)
      values[this.upper.start[j + 1] - 1] += j < n ? REGULARIZATION : -REGULARIZATION;
    return this.ldl.factor(values)?.positive === n;
  }

  solve(rhs: Float64Array): void {
    this.ldl.solve(rhs);
  }
}
