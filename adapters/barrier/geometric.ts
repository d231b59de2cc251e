import type { ConeProgram } from "../../src/conic/program.js";

/** Alternating means converge slowly, but it is enough to come within a decade or so. */
const PASSES = 30;

/** The entries of [A, b; c', 0] that are not zero. Each cone is one row, which bears the number of its first. */
interface Logarithms {
  readonly row: number[];
  readonly column: number[];
  readonly value: number[];
}

/**
 * Writes the scales that bring the entries of A, b and c nearest to 1, by least squares on their logarithms
 * (Curtis and Reid, 1972). `first` has the first row of each cone that must be scaled as one.
 */
export function geometricScales(
  program: ConeProgram,
  first: Int32Array,
  rowScale: Float64Array,
  columnScale: Float64Array,
): void {
  const leader = Int32Array.from(rowScale, (_, i) => i);
  for (let k = 0; k + 1 < first.length; k++) leader.fill(first[k], first[k], first[k + 1]);
  const { row, column, value } = logarithms(program, leader);
  const ofRow = new Float64Array(rowScale.length + 1);
  const ofColumn = new Float64Array(columnScale.length + 1);
  for (let pass = 0; pass < PASSES; pass++) {
    removeMeans(value, row, ofRow);
    removeMeans(value, column, ofColumn);
  }
  for (let i = 0; i < rowScale.length; i++) rowScale[i] = Math.exp(-ofRow[leader[i]]);
  for (let j = 0; j < columnScale.length; j++) columnScale[j] = Math.exp(-ofColumn[j]);
}

function logarithms({ A, b, c }: ConeProgram, leader: Int32Array): Logarithms {
  const entries: Logarithms = { row: [], column: [], value: [] };
  const add = (i: number, j: number, value: number) => {
    if (value === 0) return;
    entries.row.push(i);
    entries.column.push(j);
    entries.value.push(Math.log(Math.abs(value)));
  };
  for (let j = 0; j < A.columns; j++) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) add(leader[A.index[k]], j, A.values[k]);
    add(A.rows, j, c[j]);
  }
  for (let i = 0; i < A.rows; i++) add(leader[i], A.columns, b[i]);
  return entries;
}

/** Takes from each value the mean of its group, and adds the means to `removed`. */
function removeMeans(value: number[], group: number[], removed: Float64Array): void {
  const mean = new Float64Array(removed.length);
  const count = new Int32Array(removed.length);
  for (let k = 0; k < value.length; k++) mean[group[k]] += (value[k] - mean[group[k]]) / ++count[group[k]];
  for (let k = 0; k < value.length; k++) value[k] -= mean[group[k]];
  for (let g = 0; g < mean.length; g++) removed[g] += mean[g];
}
