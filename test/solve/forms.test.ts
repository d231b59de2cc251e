import { describe, expect, test } from "vitest";
import { fn, separable, solve } from "../../src/index.js";
import { plantSeparable, wrongClaim } from "../support/planted.js";
import { plantBlocks } from "../support/planted-blocks.js";
import { randomSource } from "../support/random.js";

/** Each function with a slope s, and the closed form of its conjugate there. */
const CONJUGATES = [
  ["square", fn.square, 3, 9 / 4],
  ["exp", fn.exp, 2, 2 * Math.log(2) - 2],
  ["negLog", fn.negLog, -4, -1 - Math.log(4)],
  ["xlogx", fn.xlogx, 0.5, Math.exp(-0.5)],
  ["absPower", fn.absPower(3), 3, 2],
  ["cosh", fn.cosh, 1, Math.asinh(1) - Math.SQRT2],
  ["hyperbola", fn.hyperbola, 0.6, -0.8],
  ["softplus", fn.softplus, 0.25, 0.25 * Math.log(0.25) + 0.75 * Math.log(0.75)],
];

describe.each(["barrier", "scs", "highs", "glpk"])("the dual form on %s", (backend) => {
  test.each(CONJUGATES)("gives the conjugate of %s", async (_, f, s, conjugate) => {
    const problem = separable({ functions: f, sense: "maximize", objective: { linear: [s], nonlinear: [-1] } });
    const result = await solve(problem, { backend, form: "dual" });
    expect(result.status).toBe("optimal");
    expect(result.bound).toBeCloseTo(conjugate, 7);
    expect(s * result.x[0] - f.value(result.x[0])).toBeCloseTo(conjugate, 7);
  });
});

describe.each(["barrier", "scs"])("both forms on %s", (backend) => {
  test.each([
    ["a separable problem", () => plantSeparable(randomSource(1), { size: 6, rows: 2, degenerate: 1 })],
    ["blocks", () => plantBlocks(randomSource(2), { count: 5, slack: 1 })],
  ])("reach the planted optimum of %s", async (_, plant) => {
    const planted = plant();
    for (const form of ["primal", "dual"]) {
      const result = await solve(planted.problem, { backend, form });
      expect(result.status).toBe("optimal");
      expect(wrongClaim(result, planted)).toBeUndefined();
    }
  });
});
