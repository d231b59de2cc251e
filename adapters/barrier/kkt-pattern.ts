import { type SparseMatrix, transpose } from "../../src/linalg/sparse.js";
import { isDense } from "./scaling.js";

/**
 * The upper triangle of [0, A'; A, 0], with room for T A and for the diagonal, which ends each column.
 * So all the rows of a dense block have the same columns. Two more columns follow for each large block.
 */
export function kktPattern(A: SparseMatrix, first: Int32Array): SparseMatrix {
  const n = A.columns;
  const leader = blockLeaders(A.rows, first);
  const shared = transpose(mergeRows(A, leader));
  const large: number[] = [];
  for (let k = 0; k + 1 < first.length; k++) if (!isDense(first[k + 1] - first[k])) large.push(k, k);
  const size = n + A.rows + large.length;
  const start = new Int32Array(size + 1);
  for (let i = 0; i < A.rows; i++) start[n + i + 1] = shared.start[leader[i] + 1] - shared.start[leader[i]];
  for (const [e, k] of large.entries()) start[n + A.rows + e + 1] = first[k + 1] - first[k];
  for (let j = 0; j < size; j++) start[j + 1] += start[j] + 1;

  const index = new Int32Array(start[size]);
  for (let j = 0; j < size; j++) index[start[j + 1] - 1] = j;
  for (let i = 0; i < A.rows; i++) {
    for (let p = start[n + i], q = shared.start[leader[i]]; p < start[n + i + 1] - 1; ) index[p++] = shared.index[q++];
  }
  for (const [e, k] of large.entries()) {
    for (let i = first[k], p = start[n + A.rows + e]; i < first[k + 1]; i++) index[p++] = n + i;
  }
  const upper = { rows: size, columns: size, start, index, values: new Float64Array(index.length) };
  copyEntries(upper, A);
  return upper;
}

/**
 * The pattern that the same matrix has without a change of basis: A as it is, and H dense within each small block.
 * It still tells the rows of a cone apart, which on robust counterparts guides the ordering to 40% less arithmetic.
 */
export function plainPattern(upper: SparseMatrix, columns: number, first: Int32Array): SparseMatrix {
  const leader = blockLeaders(first[first.length - 1], first);
  const start = new Int32Array(upper.columns + 1);
  const index: number[] = [];
  for (let j = 0; j < upper.columns; j++) {
    const isRow = j >= columns && j < columns + leader.length;
    for (let p = upper.start[j]; p < upper.start[j + 1] - 1; p++) {
      if (!isRow || upper.values[p] !== 0) index.push(upper.index[p]);
    }
    for (let i = isRow ? columns + leader[j - columns] : j; i <= j; i++) index.push(i);
    start[j + 1] = index.length;
  }
  return { ...upper, start, index: Int32Array.from(index), values: new Float64Array(index.length) };
}

/** For each row, the first row of its dense block, or the row itself. */
function blockLeaders(rows: number, first: Int32Array): Int32Array {
  const leader = new Int32Array(rows);
  for (let i = 0; i < rows; i++) leader[i] = i;
  for (let k = 0; k + 1 < first.length; k++) {
    if (isDense(first[k + 1] - first[k])) for (let i = first[k]; i < first[k + 1]; i++) leader[i] = first[k];
  }
  return leader;
}

/** The pattern of A with each entry moved to the leader of its row. */
function mergeRows(A: SparseMatrix, leader: Int32Array): SparseMatrix {
  const start = new Int32Array(A.columns + 1);
  const index = new Int32Array(A.index.length);
  let kept = 0;
  for (let j = 0; j < A.columns; j++) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) {
      if (kept === start[j] || index[kept - 1] !== leader[A.index[k]]) index[kept++] = leader[A.index[k]];
    }
    start[j + 1] = kept;
  }
  return { ...A, start, index: index.subarray(0, kept), values: A.values.subarray(0, kept) };
}

function copyEntries({ start, index, values }: SparseMatrix, A: SparseMatrix): void {
  const next = start.slice(A.columns);
  for (let j = 0; j < A.columns; j++) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) {
      const i = A.index[k];
      while (index[next[i]] !== j) next[i]++;
      values[next[i]] = A.values[k];
    }
  }
}
