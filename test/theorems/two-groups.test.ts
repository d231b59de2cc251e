import { describe, expect, test } from "vitest";
import { analyze, solveSync } from "../../src/index.js";
import { check, expectFailure, expectSolved, model } from "./judge.js";

const EXAMPLE_2_3 = "-x1 + x2 + x2^2; a: x1 + x2 + x2^2 <= 1; b: x1 - x1^2 + x2 - x2^2 <= -1.5";

describe("Theorem 2.5", () => {
  const name = "Theorem 2.5";

  test("depends on the multipliers, and is named when one is zero", () => {
    // Of the two points x = 1 and x = -1 that the first row allows, the cut leaves one.
    const line = "-x^4 + y^2; x^4 + y^2 <= 1; x + y <= 0";
    expect(check(name, line)).toMatchObject({ verdict: "depends", detail: expect.stringContaining("multiplier") });
    expectSolved(line, -1, name);
  });

  test("is not named when both rows have multipliers, although the relaxation is exact", () => {
    const line = "-x^2 - 6*x + 4*y^2 - 4*y; x^2 + y^2 <= 2; x - y <= 0";
    expect(check(name, line).verdict).toBe("depends");
    expect(solveSync(model(line), { branch: false }).status).toBe("optimal");
    expectSolved(line, -7, null);
  });

  test("needs exactly two inequalities, and counts sides and bounds", () => {
    expect(check(name, "-x^4; x^4 <= 1; x <= 0").verdict).toBe("depends");
    for (const rows of ["x^4 <= 1", "x^4 <= 1; -5 <= x <= 0", "0.5 <= x^4 <= 1; x <= 0"]) {
      expect(check(name, `-x^4; ${rows}`)).toMatchObject({ verdict: "fails", detail: expect.stringContaining("two") });
    }
  });

  test("needs F2, which a coercive function may miss", () => {
    const line = (f: string) => `-2*x - ${f} + y^2; 2*x + ${f} + y^2 <= 5; x + y <= 1`;
    expect(check(name, line("cosh(x)")).verdict).toBe("depends");
    expectSolved(line("cosh(x)"), -5, name);
    expectFailure(name, line("sqrt(1 + x^2)"), null, "x");
    expect(analyze(model(line("sqrt(1 + x^2)"))).functions[0].classes).toMatchObject({ coercive: true, f2: false });
    expectSolved(line("sqrt(1 + x^2)"), -4.527270342, null);
  });

  test("fails in Example 2.3, whose relaxation has the value -3/2 and a zero multiplier", () => {
    expectFailure(name, EXAMPLE_2_3, "b", "x1");
    expect(solveSync(model(EXAMPLE_2_3), { branch: false }).bound).toBeCloseTo(-1.5, 6);
    const result = solveSync(model(EXAMPLE_2_3));
    expect(result).toMatchObject({ status: "optimal", guarantee: null });
    expect(result.objective).toBeGreaterThan(-1.4);
  });

  test("applies to a quadratic block after a change of basis", () => {
    const line = "-(x^2 + x*y + y^2) + z^2; x^2 + x*y + y^2 + z^2 <= 4; x + 2*y + z + 2*z^2 <= 1";
    expect(check(name, line)).toMatchObject({ verdict: "depends", detail: expect.stringContaining("change of basis") });
    expectSolved(line, -4, name);
  });
});

describe("condition (30)", () => {
  test("fails in Example 2.3, and holds once anything holds x1^2 down", () => {
    expectFailure("Condition (30)", EXAMPLE_2_3, "b", "x1");
    expect(check("Condition (30)", `1e-9*x1^2 ${EXAMPLE_2_3}`).verdict).toBe("holds");
    expect(check("Condition (30)", EXAMPLE_2_3.replace("a: ", "a: 1e-9*x1^2 + ")).verdict).toBe("holds");
  });
});

describe("condition (35)", () => {
  // Each other split puts two of the three curved rows, which are not parallel, in one group.
  const line = (c: number) => `-x^4; a: x^4 <= 1; b: x + x^4 <= 1.5; c: ${c}*(x + x^4) <= 9; d: 3*x^4 >= 0.1`;

  test("holds for positive multiples only", () => {
    expect(check("Condition (35)", line(1e-9)).verdict).toBe("holds");
    expectFailure("Condition (35)", line(-1e-9), "c", "x");
  });

  test("fails for a row with two sides, unless that can be in the first group", () => {
    expectFailure("Condition (35)", "-x^4; a: 0.5 <= x^4 <= 1; b: -1 <= x + x^4 <= 1", "b", "x");
    expect(check("Condition (35)", "-x^4; a: x^4 <= 1; b: -1 <= x + x^4 <= 1").verdict).toBe("holds");
  });

  test("tries the bounds as the first group", () => {
    expect(check("Condition (35)", "x^4 - x; x + x^4 <= 9; -1 <= x <= 0").verdict).toBe("holds");
  });
});

describe("condition (36)", () => {
  // The equality can only be in the first group, and it keeps b in the second.
  const line = (c: string) => `y^2 - x; a: x + y + y^2 == 1; b: y - y^2 ${c} <= 3`;

  test("fails for a function that only the second group has, with a negative sign", () => {
    expectFailure("Condition (36)", line("- 1e-9*x^4"), "b", "x");
    expect(check("Condition (36)", line("+ 1e-9*x^4")).verdict).toBe("holds");
  });

  test("holds if the objective has the function", () => {
    expect(check("Condition (36)", `x^4 + ${line("- x^4")}`).verdict).toBe("holds");
  });
});

describe("Theorem 2.6", () => {
  const name = "Theorem 2.6";

  test("explains a problem with several idle rows that cut the same way", () => {
    const line = "-x^4 + y^2; 0.5 <= x^4 + y^2 <= 1; b: x + y <= 0; c: 2*x + y <= 1";
    expect(check(name, line)).toMatchObject({ verdict: "depends", detail: expect.stringContaining("(b, c)") });
    expectSolved(line, -1, name);
  });

  test("fails when they cut both ways, and then the relaxation is not exact", () => {
    const line = "-x^4; 0.01 <= x^4 <= 1; b: x + z <= 0.5; c: -x + z <= 0.5; z >= 0";
    expectFailure(name, line, "c", "x");
    expectSolved(line, -1 / 16, null);
  });

  test("holds outright when the second group is empty", () => {
    expect(check(name, "-x^4; x^4 <= 1").verdict).toBe("holds");
  });

  test("is not named when a row of the second group has a multiplier", () => {
    expectSolved("-x^2 - 6*x + 4*y^2 - 4*y; 0.5 <= x^2 + y^2 <= 2; x - y <= 0", -7, null);
  });

  const withBlock = (f: string) => `-(${f}) + z^2; 1 <= ${f} + z^2 <= 8; x + 2*y + z <= 0`;

  test.each(["hypot(x, y)^3", "(x + y)^4 + (x - y)^4", "hypot(x, y)^3 + abs(x)"])(
    "explains the strongly coercive block %s",
    (f) => {
      expect(check(name, withBlock(f)).verdict).toBe("depends");
      expectSolved(withBlock(f), -8, name);
    },
  );

  test.each(["hypot(x, y)", "(x + y)^4", "logsumexp(x, y)"])("fails for the block %s, which is not", (f) => {
    expectFailure(name, withBlock(f), null, "(x, y)");
    expectSolved(withBlock(f), -8, null);
  });

  test("fails where a closed end stops the line that its proof follows", () => {
    // The relaxation reaches -1 at the level 1 over any z <= 1, where z log z is at most 0.
    const line = "-xlogx(z) + hypot(x, y)^3; 0.1 <= xlogx(z) + hypot(x, y)^3 <= 1; z + x <= 1";
    expectFailure(name, line, null, "z");
  });
});
