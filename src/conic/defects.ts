import type { SparseMatrix } from "../linalg/sparse.js";
import type { ConeProgram, Cones } from "./program.js";

/** What makes a program malformed, if anything does. Solvers misread such data or trap on it. */
export function defectOf({ c, offset, A, b, cones }: ConeProgram): string | undefined {
  if (c.length !== A.columns) return `c has ${c.length} entries, but A has ${A.columns} columns`;
  if (b.length !== A.rows) return `b has ${b.length} entries, but A has ${A.rows} rows`;
  for (const [name, values] of Object.entries({ c, b, "A.values": A.values })) {
    const k = values.findIndex((value) => !Number.isFinite(value));
    if (k >= 0) return `${name}[${k}] is ${values[k]}`;
  }
  if (!Number.isFinite(offset)) return `the offset is ${offset}`;
  return coneDefect(cones, A.rows) ?? patternDefect(A);
}

function coneDefect({ zero, nonnegative, secondOrder, exponential, power }: Cones, rows: number): string | undefined {
  const counts = [zero, nonnegative, exponential, ...secondOrder.map((size) => size - 1)];
  if (!counts.every((count) => Number.isInteger(count) && count >= 0)) return "a cone has an impossible size";
  if (!power.every((a) => a > 0 && a < 1)) return "the exponent of a power cone is not between 0 and 1";
  const total = secondOrder.reduce((sum, size) => sum + size, zero + nonnegative + 3 * (exponential + power.length));
  return total === rows ? undefined : `the cones take ${total} rows, but A has ${rows}`;
}

function patternDefect({ rows, columns, start, index, values }: SparseMatrix): string | undefined {
  if (start[0] !== 0 || start[columns] !== index.length || values.length !== index.length) {
    return "the arrays of A do not match in length";
  }
  for (let j = 0; j < columns; j++) {
    if (start[j] > start[j + 1]) return `column ${j} of A ends before it starts`;
    for (let k = start[j], previous = -1; k < start[j + 1]; previous = index[k++]) {
      if (!(index[k] > previous && index[k] < rows)) return `column ${j} of A has a repeated or misplaced row`;
    }
  }
  return undefined;
}
