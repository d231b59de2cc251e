import { SparseLdl } from "../../src/linalg/ldl.js";
import type { SparseMatrix } from "../../src/linalg/sparse.js";
import { kktPattern, plainPattern } from "./kkt-pattern.js";
import { isDense, type Scaling } from "./scaling.js";

/**
 * The matrix K = [0, A'; A, -H] in the basis of the scaling, where it reads [0, (TA)'; TA, -D].
 * The unknowns are x, then z, then two for each large block, whose elimination gives back its terms p p' and q q'.
 */
export class KktMatrix {
  readonly size: number;
  private readonly columns: number;
  private readonly upper: SparseMatrix;
  /** The values of `upper` when T = I. */
  private readonly original: Float64Array;
  private readonly ldl: SparseLdl;
  private readonly signs: Int8Array;
  private readonly floors: Float64Array;

  constructor(
    A: SparseMatrix,
    private readonly scaling: Scaling,
  ) {
    this.columns = A.columns;
    this.upper = kktPattern(A, scaling.first);
    this.size = this.upper.columns;
    this.original = this.upper.values.slice();
    this.ldl = new SparseLdl(this.upper, () => plainPattern(this.upper, A.columns, scaling.first));
    this.floors = new Float64Array(this.size);
    this.signs = new Int8Array(this.size).fill(-1).fill(1, 0, A.columns);
    for (let j = A.columns + A.rows; j < this.size; j += 2) this.signs[j] = 1;
  }

  /** Takes on the current scaling, and factors K with its smallest pivots raised. False if that overflows. */
  factor(regularization: number, ratio: number): boolean {
    this.assemble();
    this.chooseFloors(regularization, ratio);
    const pivots = { signs: this.signs, threshold: 1, replacement: 1, scales: this.floors };
    return this.ldl.factor(this.upper.values, pivots) !== undefined;
  }

  /** Solves in place with the regularized K. */
  solve(rhs: Float64Array): void {
    this.ldl.solve(rhs);
  }

  /** out = K v */
  multiply(out: Float64Array, v: Float64Array): void {
    const { start, index, values } = this.upper;
    out.fill(0, 0, this.columns);
    for (let j = this.columns; j < this.size; j++) {
      const last = start[j + 1] - 1;
      const weight = v[j];
      let sum = values[last] * weight;
      for (let p = start[j]; p < last; p++) {
        sum += values[p] * v[index[p]];
        out[index[p]] += values[p] * weight;
      }
      out[j] = sum;
    }
  }

  /** out = -H z in the basis of the scaling, for the z within the unknowns v. */
  multiplyScaling(out: Float64Array, v: Float64Array): void {
    const { start, index, values } = this.upper;
    const { columns } = this;
    const { diagonal } = this.scaling;
    for (let i = 0; i < out.length; i++) out[i] = -diagonal[i] * v[columns + i];
    for (let j = columns + out.length; j < this.size; j++) {
      for (let p = start[j]; p < start[j + 1] - 1; p++) out[index[p] - columns] += values[p] * v[j];
    }
  }

  private assemble(): void {
    const { start, values } = this.upper;
    const { first, offset, basis, diagonal } = this.scaling;
    for (let i = 0; i < diagonal.length; i++) values[start[this.columns + i + 1] - 1] = -diagonal[i];
    let extra = this.columns + diagonal.length;
    for (let k = 0; k + 1 < first.length; k++) {
      const size = first[k + 1] - first[k];
      if (isDense(size)) this.changeBasis(this.columns + first[k], size, offset[k]);
      else {
        for (let from = offset[k]; from < offset[k + 1]; from += size, extra++) {
          for (let i = 0; i < size; i++) values[start[extra] + i] = basis[from + i];
          values[start[extra] + size] = this.signs[extra];
        }
      }
    }
  }

  private changeBasis(column: number, size: number, at: number): void {
    const { start, values } = this.upper;
    const { original } = this;
    const { basis } = this.scaling;
    const stride = start[column + 1] - start[column];
    for (let p = start[column], end = p + stride - 1; p < end; p++) {
      for (let i = 0, t = at; i < size; i++) {
        let sum = 0;
        for (let j = 0; j < size; j++) sum += basis[t++] * original[p + j * stride];
        values[p + i * stride] = sum;
      }
    }
  }

  private chooseFloors(regularization: number, ratio: number): void {
    const { start, index, values } = this.upper;
    const { floors, columns } = this;
    const { diagonal } = this.scaling;
    floors.fill(0);
    for (let i = 0; i < diagonal.length; i++) {
      const from = start[columns + i];
      const last = start[columns + i + 1] - 1;
      let squares = 0;
      for (let p = from; p < last; p++) squares += values[p] * values[p];
      const floor = regularization * ratio * (diagonal[i] > 0 ? Math.min(1, squares) : 1);
      const stiffness = 1 / Math.max(diagonal[i], floor);
      for (let p = from; p < last; p++) floors[index[p]] += stiffness * values[p] * values[p];
      floors[columns + i] = floor;
    }
    for (let j = 0; j < columns; j++) floors[j] = (regularization * Math.min(1, ratio * floors[j] || 1)) / ratio;
  }
}
