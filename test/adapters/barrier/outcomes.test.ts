import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, maxNorm } from "../../../src/linalg/vector.js";
import { brokenConditions, denseProgram, denseRows } from "../../support/cone-programs.js";
import { planted } from "./planted.js";
import { solve } from "./solve.js";

const ACCURACY = 1e-7;

/** Checks the answer against the program as it was before its rows and columns were scaled. */
function expectPlanted(seed: number, options) {
  const { program, restore, optimum, unit } = planted(seed, options);
  const solution = solve(program);
  expect(solution.status, solution.reason).toBe(options.outcome ?? "solved");
  const plain = planted(seed, { ...options, spread: 0 }).program;
  const answer = restore(solution);
  if (solution.status === "infeasible") return expectContradiction(plain, answer.y);
  if (solution.status === "solved")
    expect(Math.abs(dot(program.c, solution.x) - optimum) / unit).toBeLessThan(ACCURACY);
  expect(brokenConditions(plain, answer, options.spread ? 100 * ACCURACY : ACCURACY)).toEqual([]);
}

/** With y in the dual cone, any feasible x has 0 <= b'y - x'A'y. So the residual A'y is judged against -b'y. */
function expectContradiction(program, y) {
  const rows = denseRows(program);
  const residual = program.c.map((_, j) => rows.reduce((sum, row, i) => sum + row[j] * y[i], 0));
  expect(maxNorm(residual)).toBeLessThan(-ACCURACY * dot(program.b, y));
  expect(brokenConditions(program, { y }, ACCURACY).filter((broken) => broken.includes("cone"))).toEqual([]);
}

describe.each(["solved", "infeasible", "unbounded"])("a program planted to be %s", (outcome) => {
  it.each([
    ["linear", { kinds: "zl" }],
    ["with second-order cones", { kinds: "zlq" }],
    ["with exponential cones", { kinds: "zle" }],
    ["with power cones", { kinds: "zlp" }],
    ["with all cones", { size: 12 }],
    ["degenerate, with redundant equalities", { degenerate: true }],
    ["with dense rows and a dense column", { dense: true }],
    ["with rows and columns scaled by up to 1e3", { degenerate: true, spread: 3 }],
  ])("%s", (_, options) => {
    fc.assert(
      fc.property(fc.nat(), (seed) => expectPlanted(seed, { ...options, outcome })),
      { numRuns: 40 },
    );
  });
});

describe("loose bounds", () => {
  it.each([{ box: 1e4 }, { box: 1e9 }, { box: 1e20 }, { noise: 1e-16 }])("leave the optimum alone: %o", (options) => {
    for (let seed = 1; seed <= 40; seed++) expectPlanted(seed, options);
  });

  it("do not hide a contradiction, even where the cost leads out to them", () => {
    for (let seed = 1; seed <= 40; seed++) expectPlanted(seed, { kinds: "zlq", box: 1e9, outcome: "infeasible" });
  });

  it("are reached when nothing else stops the descent", () => {
    const rows = [
      [1, -1],
      [-1, 1e20],
    ];
    const solution = solve(denseProgram([-1], rows, { nonnegative: 2 }));
    expect(solution.status).toBe("solved");
    expect(solution.x[0] / 1e20).toBeCloseTo(1, 8);
  });

  it("are not assumed where the small entries of b are rounding", () => {
    const rows = [
      [1, 1, 0.1 + 0.2 - 0.3],
      [1, 1, 0],
      [-1, 0, 1],
    ];
    const solution = solve(denseProgram([-1, 0], rows, { zero: 2, nonnegative: 1 }));
    expect(solution.status).toBe("solved");
    expect(solution.x[0]).toBeCloseTo(1, 8);
  });
});

describe("hard cases", () => {
  it.each([
    [101, { kinds: "zlq", degenerate: true }],
    [15, { size: 15 }],
    [45, { size: 15 }],
  ])("finds a ray that runs along the boundary of its cones (seed %i)", (seed, options) => {
    expectPlanted(seed, { ...options, outcome: "unbounded" });
  });

  it.each([15, 34, 45])("undoes a scaling by 1e6 that the largest entries do not reveal (seed %i)", (seed) => {
    expectPlanted(seed, { size: 15, degenerate: true, spread: 6, outcome: "unbounded" });
  });
});
