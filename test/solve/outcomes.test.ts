import { describe, expect, test } from "vitest";
import { fn, parseModel, separable, solve, solveSync, UnsupportedError } from "../../src/index.js";

const model = (objective, ...rows) => parseModel(`minimize ${objective}\nsubject to\n${rows.join("\n")}`);

describe.each(["auto", "barrier", "scs"])("on %s", (backend) => {
  test.each([
    ["a ball that misses a half-plane", model("-x^2", "x^2 + y^2 <= 1", "x + y >= 1.5")],
    ["a value that is only approached", model("x", "exp(x) <= 0")],
    ["a gap that the relaxation does not see", model("x", "x^2 >= 4", "-1 <= x <= 1")],
  ])("%s is infeasible", async (_, problem) => {
    expect(await solve(problem, { backend })).toMatchObject({ status: "infeasible", x: null, bound: Infinity });
  });

  test("an unbounded problem comes with a point and a direction that show it", async () => {
    const { status, x, direction } = await solve(model("-x^2 + y", "y^2 - x <= 1"), { backend });
    expect(status).toBe("unbounded");
    const [farX, farY] = x.map((t, j) => t + 1e6 * direction[j]);
    expect(farY ** 2 - farX).toBeLessThanOrEqual(1);
    expect(-(farX ** 2) + farY).toBeLessThan(-1e6);
  });

  test.each([1e-8, 1e8])("a factor of %d on the objective or a row leaves the point", async (factor) => {
    const problems = [model(`${factor}*(x - x^2)`, "x^4 <= 16"), model("x - x^2", `${factor}*x^4 <= ${16 * factor}`)];
    for (const problem of problems) {
      const { status, x } = await solve(problem, { backend });
      expect(status).toBe("optimal");
      expect(x[0]).toBeCloseTo(-2, 7);
    }
  });
});

describe("a function given by callbacks", () => {
  const quartic = fn.custom({ value: (t) => t ** 4, derivative: (t) => 4 * t ** 3 });
  const input = { objective: { linear: [1], nonlinear: [-1] }, constraints: [{ nonlinear: [1], upper: 16 }] };
  const problem = separable({ ...input, functions: quartic });

  test("is solved by the dual method", () => {
    expect(solveSync(problem)).toMatchObject({ status: "optimal", objective: expect.closeTo(-18, 7) });
  });

  test("is refused by a backend that needs cones", async () => {
    await expect(solve(problem, { backend: "scs" })).rejects.toThrow(UnsupportedError);
  });
});
