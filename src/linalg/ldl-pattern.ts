import { LimitError } from "../base/errors.js";
import { minimumDegreeOrder } from "./ordering.js";
import type { SparseMatrix } from "./sparse.js";

const NONE = -1;

/** At 12 bytes an entry this is 1.2 GB, and above the full factor of the largest dense matrix that is accepted. */
const LARGEST_FACTOR = 100_000_000;

/** Where the entries of L lie in P A P' = L D L'. Each column starts with its diagonal, and its rows ascend. */
export interface FactorPattern {
  /** The row of A that comes k-th. */
  readonly order: Int32Array;
  readonly start: Int32Array;
  readonly index: Int32Array;
  /** The entry of L on which each stored entry of A falls. */
  readonly slot: Int32Array;
}

/** The upper triangle of P A P' by columns, rows in no order, with the place in A that each entry came from. */
interface Permuted {
  readonly start: Int32Array;
  readonly index: Int32Array;
  readonly source: Int32Array;
}

export function factorPattern(upper: SparseMatrix): FactorPattern {
  const order = minimumDegreeOrder(upper);
  const permuted = permute(upper, order);
  const { parent, start } = eliminationTree(permuted);
  return { order, start, ...fillColumns(permuted, parent, start) };
}

function permute(upper: SparseMatrix, order: Int32Array): Permuted {
  const n = upper.columns;
  const rank = new Int32Array(n);
  for (let k = 0; k < n; k++) rank[order[k]] = k;
  const start = new Int32Array(n + 1);
  for (let j = 0; j < n; j++) {
    for (let k = upper.start[j]; k < upper.start[j + 1]; k++) start[Math.max(rank[upper.index[k]], rank[j])]++;
  }
  for (let j = 0; j < n; j++) start[j + 1] += start[j];
  const index = new Int32Array(start[n]);
  const source = new Int32Array(start[n]);
  for (let j = 0; j < n; j++) {
    for (let k = upper.start[j]; k < upper.start[j + 1]; k++) {
      const i = rank[upper.index[k]];
      const place = --start[Math.max(i, rank[j])];
      index[place] = Math.min(i, rank[j]);
      source[place] = k;
    }
  }
  return { start, index, source };
}

/** Row i of L holds the nodes on the paths of this tree that lead from the entries of column i of A up to i. */
function eliminationTree(matrix: Permuted): { parent: Int32Array; start: Int32Array } {
  const n = matrix.start.length - 1;
  const parent = new Int32Array(n).fill(NONE);
  const lastRow = new Int32Array(n);
  const start = new Int32Array(n + 1);
  let entries = 0;
  for (let i = 0; i < n; i++) {
    lastRow[i] = i;
    for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++) {
      for (let j = matrix.index[k]; lastRow[j] !== i; j = parent[j]) {
        if (parent[j] === NONE) parent[j] = i;
        lastRow[j] = i;
        start[j + 1]++;
        entries++;
      }
    }
    if (entries > LARGEST_FACTOR) {
      throw new LimitError(`the factor of a sparse matrix of order ${n} has more than ${LARGEST_FACTOR} entries`);
    }
  }
  for (let j = 0; j < n; j++) start[j + 1] += start[j] + 1;
  return { parent, start };
}

function fillColumns(matrix: Permuted, parent: Int32Array, start: Int32Array): Pick<FactorPattern, "index" | "slot"> {
  const n = parent.length;
  const index = new Int32Array(start[n]);
  const slot = new Int32Array(matrix.index.length);
  const last = start.slice();
  for (let i = 0; i < n; i++) {
    index[last[i]] = i;
    for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++) {
      for (let j = matrix.index[k]; index[last[j]] !== i; j = parent[j]) index[++last[j]] = i;
      slot[matrix.source[k]] = last[matrix.index[k]];
    }
  }
  return { index, slot };
}
