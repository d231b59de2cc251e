import type { SparseMatrix } from "../../src/linalg/sparse.js";
import { blockLeaders, sharedRows } from "./kkt-pattern.js";
import { ReducedKkt, type Regularization } from "./reduced.js";
import type { Scaling } from "./scaling.js";

/**
 * The matrix K = [0, A'; A, -H] in the basis of the scaling, where it reads [0, (TA)'; TA, -D].
 * The unknowns are x, then z, then two for each large block, whose elimination gives back its terms p p' and q q'.
 */
export class KktMatrix {
  readonly size: number;
  private readonly columns: number;
  /** The transpose of T A, and its values when T = I. */
  private readonly rows: SparseMatrix;
  private readonly original: Float64Array;
  private readonly factors: ReducedKkt;

  constructor(
    A: SparseMatrix,
    private readonly scaling: Scaling,
  ) {
    const leader = blockLeaders(scaling.first);
    this.size = A.columns + A.rows + 2 * scaling.large.length;
    this.columns = A.columns;
    this.rows = sharedRows(A, leader);
    this.original = this.rows.values.slice();
    this.factors = new ReducedKkt(A, this.rows, leader, scaling);
  }

  /** Takes on the current scaling, and factors K with its smallest pivots raised. False if that overflows. */
  factor(regularization: Regularization): boolean {
    this.scaling.rowsToBasis(this.rows, this.original);
    return this.factors.factor(regularization);
  }

  /** Solves in place with the regularized K. */
  solve(rhs: Float64Array): void {
    this.factors.solve(rhs);
  }

  /** out = K v */
  multiply(out: Float64Array, v: Float64Array): void {
    const { columns } = this;
    const { columns: count, start, index, values } = this.rows;
    const { diagonal } = this.scaling;
    out.fill(0, 0, columns);
    for (let i = 0; i < count; i++) {
      const weight = v[columns + i];
      let sum = -diagonal[i] * weight;
      for (let p = start[i], end = start[i + 1]; p < end; p++) {
        sum += values[p] * v[index[p]];
        out[index[p]] += values[p] * weight;
      }
      out[columns + i] = sum;
    }
    this.addLargeColumns(out, columns, v);
    this.multiplyLargeRows(out, v);
  }

  /** out = -H z in the basis of the scaling, for the z within the unknowns v. */
  multiplyScaling(out: Float64Array, v: Float64Array): void {
    const { columns } = this;
    const { diagonal } = this.scaling;
    for (let i = 0; i < out.length; i++) out[i] = -diagonal[i] * v[columns + i];
    this.addLargeColumns(out, 0, v);
  }

  /** The rows, which start at `at`, gain p and q times the two unknowns of their block. */
  private addLargeColumns(out: Float64Array, at: number, v: Float64Array): void {
    const { large, first, offset, basis } = this.scaling;
    for (let e = 0, j = this.size - 2 * large.length; e < large.length; e++, j += 2) {
      const k = large[e];
      const size = first[k + 1] - first[k];
      for (let i = at + first[k], p = offset[k]; i < at + first[k + 1]; i++, p++) {
        out[i] += basis[p] * v[j] + basis[p + size] * v[j + 1];
      }
    }
  }

  /** The equations of those unknowns are p'z + u = 0 and q'z - w = 0. */
  private multiplyLargeRows(out: Float64Array, v: Float64Array): void {
    const { large, first, offset, basis } = this.scaling;
    for (let e = 0, j = this.size - 2 * large.length; e < large.length; e++, j += 2) {
      const k = large[e];
      const size = first[k + 1] - first[k];
      let alongP = v[j];
      let alongQ = -v[j + 1];
      for (let i = this.columns + first[k], p = offset[k]; i < this.columns + first[k + 1]; i++, p++) {
        alongP += basis[p] * v[i];
        alongQ += basis[p + size] * v[i];
      }
      out[j] = alongP;
      out[j + 1] = alongQ;
    }
  }
}
