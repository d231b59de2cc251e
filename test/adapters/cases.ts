import { combine, ONE, scaled } from "../../src/conic/affine.js";
import { ConeBuilder } from "../../src/conic/builder.js";
import type { ConeProgram } from "../../src/conic/program.js";
import { denseProgram, denseRows, plantedProgram } from "../support/cone-programs.js";

export interface Case {
  readonly program: ConeProgram;
  readonly expected: number | "infeasible" | "unbounded";
  /** Given where they are unique. */
  readonly multipliers?: number[];
}

/** Rows are separated by semicolons; "2 -1 5" stands for 2 x0 - x1 + 5. */
function of(cost: number[], rows: string, cones, expected: Case["expected"], multipliers?: number[]): Case {
  const table = rows ? rows.split(";").map((row) => row.trim().split(" ").map(Number)) : [];
  return { program: denseProgram(cost, table, cones), expected, multipliers };
}

const linear = (nonnegative: number, zero = 0) => ({ zero, nonnegative });

function planted(seed: number, columns: number, shape): Case {
  const { program, optimum } = plantedProgram(seed, columns, shape);
  return { program, expected: optimum - program.offset };
}

/** The same program with its cost, its right side, its first row or its first column multiplied by a factor. */
function stretched(part: "cost" | "right side" | "row" | "column", factor: number, { program, expected }: Case): Case {
  const n = program.c.length;
  const hit = (i: number, j: number) => ({ cost: i < 0, "right side": j === n, row: i === 0, column: j === 0 })[part];
  const stretch = (row: number[], i: number) => row.map((value, j) => (hit(i, j) ? factor * value : value));
  return {
    program: denseProgram(stretch(Array.from(program.c), -1), denseRows(program).map(stretch), program.cones),
    expected: Number(expected) * (part === "cost" || part === "right side" ? factor : 1),
  };
}

/** Minimize the sum of (j + 1) x_j under sum x_j^2 <= 1, with a small cone for each square. */
export function sumOfSquares(n: number): Case {
  const cones = new ConeBuilder();
  const x = Array.from({ length: n }, () => cones.variable());
  const y = x.map(() => cones.variable());
  for (let j = 0; j < n; j++) cones.secondOrder([scaled(y[j], 1, 1), scaled(y[j], 1, -1), scaled(x[j], 2)]);
  cones.nonnegative(combine([ONE, combine(y)], [1, -1]));
  const cost = x.map((_, j) => j + 1);
  return { program: cones.build(combine(x, cost)), expected: -Math.hypot(...cost) };
}

const MIXED = { zero: 1, nonnegative: 4, secondOrder: [3, 5], exponential: 2, power: [0.3] };

const STRETCHED = (["cost", "right side", "row", "column"] as const).flatMap((part) =>
  [1e-8, 1e8].flatMap((factor) => [
    [`linear, ${part} times ${factor}`, stretched(part, factor, planted(2, 5, linear(10, 1)))],
    [`conic, ${part} times ${factor}`, stretched(part, factor, planted(3, 9, MIXED))],
  ]),
);

export const CASES: Record<string, Case> = {
  "an inequality": of([1, 2], "1 1 -3; 1 -1 1; -1 0 5", linear(3), 1, [2, 0, 1]),
  "equalities with multipliers of both signs": of([1, 3], "1 1 -2; 1 -1 0", linear(0, 2), 4, [2, -1]),
  "bounds, some of them redundant": of([2, -3], "4 0 4; 1 0 5; 0 -2 6; 0 -1 9", linear(4), -11, [0.5, 0, 1.5, 0]),
  "a fixed variable": of([-3], "2 -4; 1 0", linear(1, 1), -6, [-1.5, 0]),
  "bounds that meet": of([1, 1], "1 0 -2; -1 0 2; 1 1 -1", linear(3), 1),
  "a negative optimum of a free variable": of([1, 0], "1 1 5; 1 -1 5", linear(2), -5, [0.5, 0.5]),
  "a small right side": of([1, 1], "1 1 -9e-4; 1 0 0; 0 1 0", linear(3), 9e-4),
  "a disk": of([3, 4], "0 0 1; 1 0 0; 0 1 0", { secondOrder: [3] }, -5, [5, 3, 4]),
  "second-order cones of one and two rows": of([1, 0], "0 1 -2; 1 0 0; 0 1 1", { secondOrder: [1, 2] }, 3, [1, 1, -1]),
  "a second-order cone at its apex": of([1, 0, 0], "1 0 0 1; 0 1 0 -1; 0 0 1 2", { secondOrder: [3] }, -1, [1, 0, 0]),
  "a large second-order cone": planted(1, 12, { secondOrder: [16] }),
  "many small second-order cones": sumOfSquares(12),
  "an exponential cone": of([-2, 1], "1 0 0; 0 0 1; 0 1 0", { exponential: 1 }, 2 - 2 * Math.LN2, [
    -2,
    2 * Math.LN2 - 2,
    1,
  ]),
  "an entropy": of([2, -1], "0 1 0; 1 0 0; 0 0 1", { exponential: 1 }, -Math.exp(-3)),
  "a power cone": of([12, 1], "0 1 0; 0 0 1; 1 0 0", { power: [1 / 3] }, -16, [1, 16, 12]),
  "all cones at once": planted(4, 9, MIXED),
  "an optimum far beyond the first cuts": of([-2000, 1], "0 1 1; 0 1 -1; 2 0 0", { secondOrder: [3] }, -1e6),
  "a steep exponential": of([1], "0 15; 0 1; 1 0", { exponential: 1 }, Math.exp(15)),

  "crossed bounds": of([1], "1 -2; -1 1", linear(2), "infeasible"),
  "contradictory equalities": of([1, 1], "1 1 -1; 2 2 -5; 1 0 0", linear(1, 2), "infeasible"),
  "a half-plane that misses a disk": of(
    [1, 0],
    "1 2 -2.3; 0 0 1; 1 0 0; 0 1 0",
    { nonnegative: 1, secondOrder: [3] },
    "infeasible",
  ),
  "a line below the exponential": of(
    [0, 1],
    "2 -1 0; 1 0 0; 0 0 1; 0 1 0",
    { nonnegative: 1, exponential: 1 },
    "infeasible",
  ),
  "a mean above both terms": of([1], "1 -2.1; 0 1; 0 4; 1 0", { nonnegative: 1, power: [0.5] }, "infeasible"),
  "a linear ray": of([-1, 0], "-1 1 1; 0 1 0", linear(2), "unbounded"),
  "a ray along a bound": of([-1], "1 -3", linear(1), "unbounded"),
  "a ray in a second-order cone": of([1, 1, 1], "1 0 0 1; 0 1 0 0; 0 0 1 0", { secondOrder: [3] }, "unbounded"),
  "a ray in an exponential cone": of([1, 1], "1 0 0; 0 0 1; 0 1 0", { exponential: 1 }, "unbounded"),

  "no rows and no columns": of([], "", {}, 0),
  "no rows": of([0, 0], "", {}, 0),
  "no rows and a cost": of([0, 2], "", {}, "unbounded"),
  "no columns": of([], "0; 2; 5; 3; 4", { zero: 1, nonnegative: 1, secondOrder: [3] }, 0),
  "no columns and a violated row": of([], "1; -1", linear(2), "infeasible"),
  "no columns and a violated cone": of([], "1; 1; 2.7", { exponential: 1 }, "infeasible"),
  "no entries": of([0], "0 1", linear(1), 0),
  "an empty row and an empty column": of([1, 0], "0 0 1; 1 0 -2", linear(2), 2, [0, 1]),

  "a large bound": of([1], "1 -1e7", linear(1), 1e7, [1]),
  "a loose bound": of([1], "1 -1; -1 1e9", linear(2), 1, [1, 0]),
  "a bound past 1e20": of([-1], "1 0; -1 1e25", linear(2), -1e25),
  "a large cost": of([-1e8], "-1 1", linear(1), -1e8, [1e8]),
  "a tiny coefficient": of([1, 2], "1e-10 1e-10 -1; 1 0 0; 0 1 0", linear(3), 1e10),
  "a huge coefficient": of([1, 2], "1e16 1e16 -1; 1 0 0; 0 1 0", linear(3), 1e-16),
  "a tiny coefficient beside a plain one": of([0, 1], "1e-13 1 -2; -1 0 1e13; 0 1 0", linear(3), 1),
  "a negligible coefficient": of([1, 1], "1e-30 1 -2; 1 0 -1", linear(2), 3),
  ...Object.fromEntries(STRETCHED),
};
