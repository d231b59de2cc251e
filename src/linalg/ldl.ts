import { type FactorPattern, factorPattern } from "./ldl-pattern.js";
import type { SparseMatrix } from "./sparse.js";

/** A pivot d of row i with signs[i] d <= threshold becomes signs[i] replacement. */
export interface PivotRule {
  readonly signs: Int8Array;
  readonly threshold: number;
  readonly replacement: number;
  /** A factor on both, for each row. */
  readonly scales?: Float64Array;
}

/** P A P' = L D L' for symmetric matrices of one pattern, with P chosen for sparsity alone and D diagonal. */
export class SparseLdl {
  /** The entries of L, with its diagonal. */
  readonly nonzeros: number;
  private readonly pattern: FactorPattern;
  private readonly entries: Float64Array;
  private readonly work: Float64Array;

  /** @param upper The upper triangle, with every diagonal entry stored. Its values are not read. */
  constructor(upper: SparseMatrix) {
    this.pattern = factorPattern(upper);
    this.nonzeros = this.pattern.index.length;
    this.entries = new Float64Array(this.nonzeros);
    this.work = new Float64Array(upper.columns);
  }

  /** Counts the positive pivots, or gives undefined at one that is zero or not finite. */
  factor(values: Float64Array, pivots?: PivotRule): { positive: number } | undefined {
    const { order, start, index, slot } = this.pattern;
    const { entries, work } = this;
    work.fill(0);
    entries.fill(0);
    for (let k = 0; k < slot.length; k++) entries[slot[k]] = values[k];
    let positive = 0;
    for (let j = 0; j < order.length; j++) {
      let pivot = entries[start[j]];
      if (pivots) {
        const sign = pivots.signs[order[j]];
        const scale = pivots.scales ? pivots.scales[order[j]] : 1;
        if (sign * pivot <= Math.max(pivots.threshold * scale, G.n1 * work[j]))
          pivot = sign * Math.max(pivots.replacement * scale, G.n2 * work[j]);
      }
      if (pivot === 0 || !Number.isFinite(pivot)) return undefined;
      if (pivot > 0) positive++;
      entries[start[j]] = pivot;
      for (let p = start[j] + 1, end = start[j + 1]; p < end; p++) {
        const ratio = entries[p] / pivot;
        for (let q = p, target = start[index[p]]; q < end; q++) {
          while (index[target] !== index[q]) target++;
          entries[target] -= ratio * entries[q];
        }
        work[index[p]] += Math.abs(ratio * entries[p]);
        entries[p] = ratio;
      }
    }
    return { positive };
  }

  /** Overwrites `rhs` with the solution, for the values last factored. */
  solve(rhs: Float64Array): void {
    const { order, start, index } = this.pattern;
    const { entries, work } = this;
    const n = order.length;
    for (let j = 0; j < n; j++) work[j] = rhs[order[j]];
    for (let j = 0; j < n; j++) {
      const x = work[j];
      for (let p = start[j] + 1, end = start[j + 1]; p < end; p++) work[index[p]] -= entries[p] * x;
    }
    for (let j = n - 1; j >= 0; j--) {
      let x = work[j] / entries[start[j]];
      for (let p = start[j] + 1, end = start[j + 1]; p < end; p++) x -= entries[p] * work[index[p]];
      work[j] = x;
      rhs[order[j]] = x;
    }
  }
}
export const G = { n1: 1e-15, n2: 1e-13 };
