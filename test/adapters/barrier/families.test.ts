import { describe, expect, it } from "vitest";
import { dualize } from "../../../src/conic/dualize.js";
import { dot } from "../../../src/linalg/vector.js";
import { brokenConditions } from "../../support/cone-programs.js";
import { oneRow } from "./families.js";
import { inventory } from "./inventory.js";
import { solve } from "./solve.js";

function expectOptimum({ program, optimum }, mostIterations: number) {
  const solution = solve(program);
  expect(solution.status, solution.reason).toBe("solved");
  expect(Math.abs(dot(program.c, solution.x) - optimum)).toBeLessThan(1e-8 * Math.max(1, Math.abs(optimum)));
  expect(solution.iterations).toBeLessThanOrEqual(mostIterations);
}

describe.each(["square", "exp"])("a sum of %s terms under one dense row", (name) => {
  it("takes few iterations with 20,000 terms", () => expectOptimum(oneRow(name, 20_000), 20));

  it("is solved a thousand times in a row with 20 variables", () => {
    for (let seed = 1; seed <= 1000; seed++) expectOptimum(oneRow(name, 10, seed, 2.5 + (seed % 50)), 25);
  });
});

describe("the robust inventory model", () => {
  it("has the worst-case cost that its authors give for linear rules", () => {
    const program = inventory("box");
    const solution = solve(program);
    expect(solution.status).toBe("solved");
    expect(Math.round(dot(program.c, solution.x))).toBe(44273);
  });

  it.each([
    ["box", false],
    ["ball", false],
    ["ball", true],
  ])("meets the conditions of optimality over a %s (squares: %s), in both forms", (set, squares) => {
    const program = inventory(set, { periods: 4, squares });
    const dual = dualize(program);
    for (const solution of [solve(program), dual.restore(solve(dual.program))]) {
      expect(solution.status, solution.reason).toBe("solved");
      expect(brokenConditions(program, solution, 1e-7)).toEqual([]);
    }
  });

  it("reaches 1e-11 for separable rules, whose optimum is far from unique", () => {
    const solution = solve(inventory("ball", { squares: true }), { tolerance: 1e-11 });
    expect(solution.status, solution.reason).toBe("solved");
    expect(solution.iterations).toBeLessThanOrEqual(40);
  });

  it("is infeasible when demand may double", () => {
    expect(solve(inventory("box", { periods: 10, spread: 1 })).status).toBe("infeasible");
  });
});
