import type { ConeSolution } from "../../src/conic/backend.js";
import { blocksOf, type ConeBlock } from "../../src/conic/blocks.js";
import type { ConeProgram } from "../../src/conic/program.js";
import { clamp } from "../../src/linalg/vector.js";

/** A program in other units, with the way back. */
export interface Rescaled {
  readonly program: ConeProgram;
  restore(solution: ConeSolution): ConeSolution;
}

/** Calls `visit` on each nonzero of [A b; c' 0]. The rows of one cone share a line, since they must share a scale. */
type Entries = (visit: (line: number, column: number, size: number) => void) => void;

/** A bad unit in a row can hide one in a column, and the reverse; a second sweep finds it. */
const SWEEPS = 2;

/**
 * The solvers have absolute tolerances, so they need data near 1. A row or column of [A b; c' 0] is rescaled only if
 * all its entries lie on one side of 1, and no further than brings one to 1. Unlike a mean, this is not misled by a
 * loose bound or a negligible entry. Constraints then get a largest entry near 1. Powers of two keep all of this exact.
 */
export function rescale(program: ConeProgram): Rescaled {
  const blocks = blocksOf(program.cones);
  const lineOf = linesOf(blocks, program.A.rows);
  const entries = entriesOf(program, lineOf, blocks.length);
  const lines = new Float64Array(blocks.length + 1).fill(1);
  const columns = new Float64Array(program.A.columns + 1).fill(1);
  const counts = new Int32Array(lines.length);
  entries((line) => counts[line]++);
  const byLine: Entries = (visit) => entries((i, j, size) => visit(i, j, size * lines[i] * columns[j]));
  // A row with a single entry, such as x >= 0, says nothing about the unit of its column.
  const byColumn: Entries = (visit) => byLine((i, j, size) => counts[i] > 1 && visit(j, i, size));
  const withoutSide: Entries = (visit) => byLine((i, j, size) => j < program.A.columns && visit(i, j, size));
  const withoutCost: Entries = (visit) => byLine((i, j, size) => i < blocks.length && visit(i, j, size));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    divideByUnits(columns, byColumn, nearestToOne);
    divideByUnits(lines, withoutSide, nearestToOne);
  }
  // A loose bound must not set the scale of the residuals, nor hide that its variable is large.
  divideByUnits(lines, withoutCost, (_, most) => most);
  divideByUnits(columns, byColumn, nearestToOne);
  const rows = Float64Array.from(lineOf, (line) => lines[line]);
  return applyScales(program, rows, columns, lines[blocks.length]);
}

export function nearestPowerOfTwo(size: number): number {
  return 2 ** Math.round(Math.log2(size));
}

function nearestToOne(least: number, most: number): number {
  return clamp(1, least, most);
}

function linesOf(blocks: readonly ConeBlock[], rows: number): Int32Array {
  const lineOf = new Int32Array(rows);
  for (const [line, { first, size }] of blocks.entries()) lineOf.fill(line, first, first + size);
  return lineOf;
}

function entriesOf({ A, b, c }: ConeProgram, lineOf: Int32Array, costLine: number): Entries {
  return (visit) => {
    for (let j = 0; j < A.columns; j++) {
      if (c[j] !== 0) visit(costLine, j, Math.abs(c[j]));
      for (let k = A.start[j]; k < A.start[j + 1]; k++) {
        if (A.values[k] !== 0) visit(lineOf[A.index[k]], j, Math.abs(A.values[k]));
      }
    }
    for (let i = 0; i < A.rows; i++) if (b[i] !== 0) visit(lineOf[i], A.columns, Math.abs(b[i]));
  };
}

function divideByUnits(scales: Float64Array, entries: Entries, unit: (least: number, most: number) => number): void {
  const least = new Float64Array(scales.length).fill(Infinity);
  const most = new Float64Array(scales.length);
  entries((line, _, size) => {
    least[line] = Math.min(least[line], size);
    most[line] = Math.max(most[line], size);
  });
  for (let k = 0; k < scales.length; k++) if (most[k] > 0) scales[k] /= nearestPowerOfTwo(unit(least[k], most[k]));
}

/** The last entry of `columns` is the scale of b. */
function applyScales(program: ConeProgram, rows: Float64Array, columns: Float64Array, cost: number): Rescaled {
  const { A, b, c, cones } = program;
  const side = columns[A.columns];
  const values = new Float64Array(A.values.length);
  for (let j = 0; j < A.columns; j++) {
    for (let k = A.start[j]; k < A.start[j + 1]; k++) values[k] = A.values[k] * rows[A.index[k]] * columns[j];
  }
  const primal = (x: Float64Array) => x.map((value, j) => (value * columns[j]) / side);
  const dual = (y: Float64Array) => y.map((value, i) => (value * rows[i]) / cost);
  return {
    program: {
      A: { ...A, values },
      b: b.map((value, i) => value * rows[i] * side),
      c: c.map((value, j) => value * columns[j] * cost),
      offset: 0,
      cones,
    },
    restore: (solution) => ({
      ...solution,
      ...("x" in solution && solution.x && { x: primal(solution.x) }),
      ...("y" in solution && solution.y && { y: dual(solution.y) }),
    }),
  };
}
