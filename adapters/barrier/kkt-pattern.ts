import type { SparseMatrix } from "../../src/linalg/sparse.js";
import { isDense, type Scaling } from "./scaling.js";

const NONE = -1;

/** For each row, the first row of its dense block, or the row itself. */
export function blockLeaders(first: Int32Array): Int32Array {
  const leader = new Int32Array(first[first.length - 1]);
  for (let i = 0; i < leader.length; i++) leader[i] = i;
  for (let k = 0; k + 1 < first.length; k++) {
    if (isDense(first[k + 1] - first[k])) for (let i = first[k]; i < first[k + 1]; i++) leader[i] = first[k];
  }
  return leader;
}

/** The transpose of A with room for T A: all the rows of a dense block have the same columns. */
export function sharedRows(A: SparseMatrix, leader: Int32Array): SparseMatrix {
  const count = new Int32Array(A.rows);
  const opens = (j: number, k: number) => k === A.start[j] || leader[A.index[k]] !== leader[A.index[k - 1]];
  for (let j = 0; j < A.columns; j++) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) if (opens(j, k)) count[leader[A.index[k]]]++;
  }
  const start = new Int32Array(A.rows + 1);
  for (let i = 0; i < A.rows; i++) start[i + 1] = start[i] + count[leader[i]];
  const index = new Int32Array(start[A.rows]);
  const values = new Float64Array(index.length);
  for (let j = A.columns - 1; j >= 0; j--) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) {
      const lead = leader[A.index[k]];
      if (opens(j, k)) count[lead]--;
      values[start[A.index[k]] + count[lead]] = A.values[k];
      if (opens(j, k)) for (let i = lead; i < A.rows && leader[i] === lead; i++) index[start[i] + count[lead]] = j;
    }
  }
  return { rows: A.columns, columns: A.rows, start, index, values };
}

/** Which rows are eliminated ahead of the factorization, and the pattern of what is left. */
export interface Reduction {
  readonly eliminated: Int32Array;
  readonly kept: Int32Array;
  /** The upper triangle over x, the kept rows, and two unknowns for each large block. The diagonal ends each column. */
  readonly upper: SparseMatrix;
  /** From `firstSlot[i]` on, the entry of `upper` for each pair j <= k of the columns of the eliminated row i. */
  readonly slot: Int32Array;
  readonly firstSlot: Int32Array;
}

/** @param rows The result of `sharedRows`. */
export function reduction(A: SparseMatrix, rows: SparseMatrix, leader: Int32Array, scaling: Scaling): Reduction {
  const { firstSlot, slots } = allotSlots(rows, leader, scaling);
  const { eliminated, kept } = partition(firstSlot);
  const n = A.columns;
  const size = n + kept.length + 2 * scaling.large.length;
  const start = new Int32Array(size + 1);
  const slot = new Int32Array(slots);
  const forEachPair = pairVisitor(A, rows, firstSlot);
  forEachPair((_, k, isNew) => {
    if (isNew) start[k + 1]++;
  });
  const later = laterColumns(rows, kept, scaling);
  for (let j = n; j < size; j++) start[j + 1] = later(j - n).length;
  for (let j = 0; j < size; j++) start[j + 1] += start[j] + 1;

  const index = new Int32Array(start[size]);
  const next = start.slice(0, n);
  forEachPair((j, k, isNew, pair) => {
    if (isNew) index[next[k]++] = j;
    slot[pair] = j === k ? start[k + 1] - 1 : next[k] - 1;
  });
  for (let j = n; j < size; j++) index.set(later(j - n), start[j]);
  for (let j = 0; j < size; j++) index[start[j + 1] - 1] = j;
  const upper = { rows: size, columns: size, start, index, values: new Float64Array(index.length) };
  return { eliminated, kept, upper, slot, firstSlot };
}

/**
 * A block is eliminated if it has at most one column more than it has rows, so that it leaves fewer entries than it
 * takes away. Zero rows stay, for they have no pivot of their own, and so do those of large blocks. These get NONE.
 */
function allotSlots({ start }: SparseMatrix, leader: Int32Array, { zeroRows, large, first }: Scaling) {
  const firstSlot = new Int32Array(leader.length).fill(NONE, 0, zeroRows);
  for (const k of large) firstSlot.fill(NONE, first[k], first[k + 1]);
  let slots = 0;
  for (let lead = 0, end = 0; lead < leader.length; lead = end) {
    while (end < leader.length && leader[end] === lead) end++;
    const width = start[lead + 1] - start[lead];
    const goes = firstSlot[lead] !== NONE && width <= end - lead + 1;
    for (let i = lead; i < end; i++) firstSlot[i] = goes ? slots : NONE;
    if (goes) slots += (width * (width + 1)) / 2;
  }
  return { firstSlot, slots };
}

function partition(firstSlot: Int32Array): Pick<Reduction, "eliminated" | "kept"> {
  const rows = new Int32Array(firstSlot.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (firstSlot[i] !== NONE) rows[count++] = i;
  for (let i = 0, next = count; i < rows.length; i++) if (firstSlot[i] === NONE) rows[next++] = i;
  return { eliminated: rows.subarray(0, count), kept: rows.subarray(count) };
}

/**
 * Visits the pairs j <= k of columns that meet in an eliminated block, by ascending j, with the place of the pair in
 * `slot`. A pair is new if it is off the diagonal and has met in no block before.
 */
function pairVisitor(A: SparseMatrix, { start, index }: SparseMatrix, firstSlot: Int32Array) {
  const lastPartner = new Int32Array(A.columns);
  return (visit: (j: number, k: number, isNew: boolean, pair: number) => void): void => {
    lastPartner.fill(NONE);
    for (let j = 0; j < A.columns; j++) {
      lastPartner[j] = j;
      for (let e = A.start[j]; e < A.start[j + 1]; e++) {
        const i = A.index[e];
        if (firstSlot[i] === NONE || (e > A.start[j] && firstSlot[i] === firstSlot[A.index[e - 1]])) continue;
        let p = start[i];
        let pair = firstSlot[i];
        for (; index[p] < j; p++) pair += start[i + 1] - p;
        for (; p < start[i + 1]; p++) {
          visit(j, index[p], lastPartner[index[p]] !== j, pair++);
          lastPartner[index[p]] = j;
        }
      }
    }
  };
}

/** The rows above the diagonal in each column after those of x. */
function laterColumns(rows: SparseMatrix, kept: Int32Array, { large, first }: Scaling): (column: number) => Int32Array {
  let at = 0;
  const ofLarge = large.map((k) => {
    at = kept.indexOf(first[k], at);
    return new Int32Array(first[k + 1] - first[k]).map((_, i) => rows.rows + at + i);
  });
  return (column) =>
    column < kept.length
      ? rows.index.subarray(rows.start[kept[column]], rows.start[kept[column] + 1])
      : ofLarge[(column - kept.length) >> 1];
}
