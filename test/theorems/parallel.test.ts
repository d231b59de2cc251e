import { describe, expect, test } from "vitest";
import { analyze, fn, separable, solveSync } from "../../src/index.js";
import { check, expectFailure, expectSolved, leastOn, model } from "./judge.js";

const example21 = (c: number) =>
  `-x1^4 - 2*x2 - x2^2; cap: x1^4 + x2 + 0.5*x2^2 <= 1; floor: 2*x1^4 - ${c}*x2 - x2^2 <= -1`;

describe("termwise parallelism", () => {
  const name = "Termwise parallelism";

  test("holds in Example 2.1, and fails when one coefficient moves in its ninth digit", () => {
    expect(check(name, example21(2)).verdict).toBe("holds");
    expectFailure(name, example21(2.00000001), "floor", "x2");
  });

  test("allows for the rounding of multiplied coefficients", () => {
    expect(check(name, "-x^4; 0.1*x + 0.3*x^4 <= 1; 0.7*(0.1*x + 0.3*x^4)/3 >= -1").verdict).toBe("holds");
  });

  test("holds for the two sides of a row, and for rows without linear terms", () => {
    expect(check(name, "-x^4; 1 <= x + x^4 + y^2 <= 2").verdict).toBe("holds");
    expect(check(name, "-x^4 + x; x^4 + y^2 <= 2; 3*x^4 - y^2 == 1").verdict).toBe("holds");
  });

  test("counts a bound as a linear row, on a variable with a function only", () => {
    expectFailure(name, "-x^4; x^4 + z <= 2; x <= 1", "the bounds of x", "x");
    expect(check(name, "-x^4; x^4 + z <= 2; z >= 1").verdict).toBe("holds");
  });

  test("asks one multiple for all the variables of a block", () => {
    const line = (c: number) => `-hypot(x, y); a: hypot(x, y) + x + y <= 2; b: 2*hypot(x, y) + 2*x + ${c}*y >= 1`;
    expect(check(name, line(2)).verdict).toBe("holds");
    expectFailure(name, line(3), "b", "(x, y)");
  });

  test("names the places in a problem given as arrays", () => {
    const constraints = [
      { linear: [1, 1], nonlinear: [1, 1], upper: 1 },
      { linear: [2, 1], nonlinear: [2, 3], upper: 1 },
    ];
    const { checks } = analyze(separable({ functions: fn.cosh, objective: { nonlinear: [-1, 1] }, constraints }));
    expect(checks.find((entry) => entry.name === name)).toMatchObject({ row: "constraints[1]", variable: "x[1]" });
  });
});

describe("Theorem 2.2", () => {
  test("explains Example 2.1", () => {
    expect(check("Theorem 2.2", example21(2)).verdict).toBe("holds");
    expectSolved(example21(2), -2, "Theorem 2.2");
  });

  test("is not named once the rows are not parallel", () => {
    expectFailure("Theorem 2.2", example21(2.001), "floor", "x2");
    expect(solveSync(model(example21(2.001))).guarantee).not.toBe("Theorem 2.2");
  });

  test("explains the hard case, where a block has weight zero", () => {
    expectSolved("-x^2 + 0.5*y^2 + y; x^2 + y^2 <= 1", -7 / 6, "Theorem 2.2");
  });

  test("needs functions in F1, which -log(t) is and -sqrt(t) is not", () => {
    expect(check("Theorem 2.2", "log(x); -log(x) <= 1").verdict).toBe("holds");
    expectSolved("log(x); -log(x) <= 1", -1, "Theorem 2.2");
    expectFailure("Theorem 2.2", "sqrt(x); -sqrt(x) <= 1", null, "x");
    expectSolved("sqrt(x); -sqrt(x) <= 1", 0, null);
  });

  test("needs one function for each variable", () => {
    expectFailure("Theorem 2.2", "-x^4 + exp(x); x^4 + exp(x) <= 2", null, "x");
    expect(check("Theorem 2.2", "-x^4 - exp(x); x^4 + exp(x) <= 2").verdict).toBe("holds");
  });

  test("on a domain with a closed end it depends on the solution", () => {
    const [inside, pressed] = ["-xlogx(x); xlogx(x) <= 1", "x; xlogx(x) >= 1"];
    for (const line of [inside, pressed]) expect(check("Theorem 2.2", line).verdict).toBe("depends");
    expectSolved(inside, -1, "Theorem 2.2");
    // The relaxation has its minimum at (x, y) = (0, 1). The problem's is 1 / W(1).
    expectSolved(pressed, 1.7632228343518968, null);
  });
});

describe("Theorem 2.3", () => {
  test.each(["hypot(x, y)", "logsumexp(x, y)", "max(x, 2*y)", "exp(x + 2*y)"])("explains a slack block %s", (f) => {
    const line = `-${f} + z^2; ${f} + z^2 <= 2`;
    expect(analyze(model(line)).form).toBe("block-separable");
    expect(check("Theorem 2.3", line).verdict).toBe("holds");
    expectSolved(line, -2, "Theorem 2.3");
  });

  test("is reported for blocks given as arrays", () => {
    const problem = separable({
      functions: fn.norm(2, 3),
      objective: { nonlinear: [-1, -2] },
      constraints: [{ nonlinear: [1, 1], upper: 4 }],
    });
    expect(analyze(problem)).toMatchObject({ form: "block-separable", variables: 4, blocks: 2 });
    expect(solveSync(problem)).toMatchObject({ objective: expect.closeTo(-8, 6), guarantee: "Theorem 2.3" });
  });

  test("fails for a row that is not parallel", () => {
    expectFailure("Theorem 2.3", "-hypot(x, y); hypot(x, y) <= 2; cut: x + y <= 1", "cut", "(x, y)");
  });

  test("fails for a log-sum-exp that is affine, and so not in F1", () => {
    const line = (second: string) => `-logsumexp(x + y, ${second}); logsumexp(x + y, ${second}) <= 2`;
    expect(check("Theorem 2.3", line("x - y + 1")).verdict).toBe("holds");
    expectFailure("Theorem 2.3", line("x + y + 1"), null, "(x, y)");
  });

  test("does not apply to Example 2.2, whose first block is not convex", () => {
    const [f, g] = ["(x1^2 - x1*x2)", "(x3^2 + 3*x4^2 - x3*x4)"];
    const line = `x1 - x2 + x3 + 2*x4 + ${f} + 2*${g}; 0.5 <= 2*x1 + 3*${f} - x4 - ${g} <= 2`;
    const { checks, boundedness } = analyze(model(line));
    // The matrices have a common basis, so the problem is read as a quadratic one.
    expect(checks.map(({ name }) => name)).not.toContain("Theorem 2.3");
    expect(boundedness.relaxation).not.toMatch(/^(attained|bounded)$/);
    expect(solveSync(model(line), { branch: false })).toMatchObject({ guarantee: null, bound: -Infinity });
  });
});

describe("condition (20)", () => {
  const name = "Condition (20)";

  test("holds while the objective or a row holds each function down", () => {
    expect(check(name, "-x^4; 1e-9*x^4 <= 1").verdict).toBe("holds");
    expect(check(name, "1e-9*x^4; x^4 >= 1").verdict).toBe("holds");
    expect(check(name, "x; x^4 == 1").verdict).toBe("holds");
  });

  test("names what gains from a function that nothing holds", () => {
    expectFailure(name, "y^2 + x; floor: x^4 >= 1", "floor", "x");
    expectFailure(name, "y^2 - x^4; x + y <= 1", "the objective", "x");
  });
});

describe("Corollary 2.1", () => {
  const name = "Corollary 2.1";
  const line = (cost: number, slope: number) => `${cost}*x - x^4; a: x^4 <= 1; b: ${slope}*x - x^4 <= 3`;

  test.each([1, -1])("holds when the linear terms share the sign %d", (sign) => {
    expect(check(name, line(sign, 0)).verdict).toBe("holds");
    expect(check(name, line(sign, 2 * sign)).verdict).toBe("holds");
    expectSolved(line(sign, 2 * sign), -2, name);
  });

  test("fails for a row against the objective, or an objective without the variable", () => {
    expectFailure(name, line(1, -1e-9), "b", "x");
    expectFailure(name, line(0, 1), "the objective", "x");
  });

  test("reads a lower side, and a bound, with the opposite sign", () => {
    expect(check(name, "x - x^4; x^4 <= 1; b: x^4 - x >= -3; x <= 0.5").verdict).toBe("holds");
    expectFailure(name, "x - x^4; x^4 <= 1; b: x^4 + x >= -3", "b", "x");
    expectFailure(name, "x - x^4; x^4 <= 1; x >= -0.5", "the bounds of x", "x");
  });

  test("needs differentiable functions, where Theorem 2.9 does not", () => {
    const kinked = "x - abs(x); abs(x) <= 1; 2*x - abs(x) <= 3";
    expectFailure(name, kinked, null, "x");
    expectSolved(kinked, -2, "Theorem 2.9");
  });

  test("depends on the solution where a domain has a closed end", () => {
    expect(check(name, "x; xlogx(x) >= 1").verdict).toBe("depends");
  });
});

describe("convexity", () => {
  test("is the guarantee of a convex problem, whatever else holds", () => {
    const line = "exp(x) - 2*x; x^4 <= 16";
    expect(check("Convexity", line).verdict).toBe("holds");
    expectSolved(
      line,
      leastOn(-2, 2, (x) => Math.exp(x) - 2 * x),
      "convexity",
    );
  });

  test("fails for a function on the wrong side of a row", () => {
    expectFailure("Convexity", "x^2 + y^2; y^4 >= 1", null, "y");
    expectFailure("Convexity", "x^2 + y^2; y^4 == 1", null, "y");
  });

  test("follows a convex function through an outer one only where that rises", () => {
    expectSolved("(x^2 + 1)^2", 1, "convexity");
    expectFailure("Convexity", "(x^2 - 1e-9)^2", null, "x");
    expect(check("Convexity", "(x^2 - 1)^2; x >= 1").verdict).toBe("holds");
  });
});
