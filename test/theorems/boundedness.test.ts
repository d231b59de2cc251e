import { describe, expect, test } from "vitest";
import { analyze, fn, separable, solveSync } from "../../src/index.js";
import { check, expectSolved, model } from "./judge.js";

const relaxation = (line: string) => analyze(model(line)).boundedness.relaxation;

describe("Proposition 2.1", () => {
  // The weights are v - 1 for x and c - v for y, so the multipliers that work are those from 1 to c.
  const between = (c: number) => `-x^4 + ${c}*y^4; x^4 - y^4 <= 1`;

  test.each([
    [1.000001, "attained"],
    [1, "bounded"],
    [0.999999, "unbounded"],
  ])("with multipliers from 1 to %f the relaxation is %s", (c, verdict) => {
    expect(relaxation(between(c))).toBe(verdict);
  });

  test("the verdicts agree with the problem, where it has one row", () => {
    expectSolved(between(1.000001), -1, "Theorem 2.2");
    expect(solveSync(model(between(0.5))).status).toBe("unbounded");
  });

  test.each([1e-8, 1e8])("the verdict does not change when a row is scaled by %d", (scale) => {
    const scaled = (c: number) =>
      separable({
        functions: fn.absPower(4),
        objective: { nonlinear: [-1, c] },
        constraints: [{ nonlinear: [scale, -scale], upper: scale }],
      });
    expect([2, 1, 0.5].map((c) => analyze(scaled(c)).boundedness.relaxation)).toEqual([
      "attained",
      "bounded",
      "unbounded",
    ]);
  });

  test("only the lower side of a row allows a negative multiplier", () => {
    expect(relaxation("-x^4; -x^4 >= -1")).toBe("attained");
    expect(relaxation("-x^4; -x^4 <= -1")).toBe("unbounded");
  });

  test("parts (ii) and (iii) need strongly coercive functions", () => {
    expect(relaxation("cosh(x) + x")).toBe("attained");
    expect(analyze(model("exp(x) + x")).boundedness).toEqual({
      relaxation: "unknown",
      detail: expect.stringContaining("the function of x is not strongly coercive"),
    });
  });

  test("a variable without a function needs bounds", () => {
    expect(relaxation("x^4 + z; 0 <= z <= 1")).toBe("attained");
    expect(analyze(model("x^4 + z; z <= 1")).boundedness.detail).toContain("z has no function");
  });

  test("part (ii) is not claimed where a block of weight zero keeps a linear term", () => {
    const line = "-x^2 + y^2 + y; x^2 - y^2 <= 1";
    expect(relaxation(line)).toBe("unknown");
    expect(solveSync(model(line)).status).toBe("unbounded");
  });

  test("Remark 2.2: an unbounded relaxation voids the theorems, and says nothing of the problem", () => {
    const line = "x - x^2; 0 <= x <= 1";
    expect(relaxation(line)).toBe("unbounded");
    expect(check("Theorem 2.2", line)).toMatchObject({
      verdict: "fails",
      detail: expect.stringContaining("unbounded"),
    });
    expectSolved(line, 0, null);
  });

  test("part (i) assumes a feasible relaxation", () => {
    const line = "-x^4; y^4 <= -1";
    expect(relaxation(line)).toBe("unbounded");
    expect(solveSync(model(line)).status).toBe("infeasible");
  });
});

describe.each([
  ["Theorem 2.1", "x^4"],
  ["Theorem 2.4", "hypot(x, y)^4"],
])("%s", (name, f) => {
  const line = (side: number) => `-2*(${f}) + x; ${f} <= ${side}`;

  test("holds with a strictly feasible point, and is left open without one", () => {
    expect(check(name, line(1e-9)).verdict).toBe("holds");
    expect(check(name, line(0)).verdict).toBe("depends");
  });

  test("the relaxation and its dual have the same value", () => {
    for (const form of ["primal", "dual"] as const) {
      expect(solveSync(model(line(1)), { backend: "barrier", form, branch: false }).bound).toBeCloseTo(-3, 6);
    }
  });

  test("fails for a composite, which is not of the form (21)", () => {
    expect(check(name, `x + (${f} - 1)^2`)).toMatchObject({ verdict: "fails", variable: expect.stringContaining("x") });
  });
});

test("a strictly feasible point is looked for inside the domains and the bounds", () => {
  expect(check("Theorem 2.1", "x; -log(x) <= 1").verdict).toBe("holds");
  expect(check("Theorem 2.1", "-x^4; 2 <= x <= 4; x^4 <= 82").verdict).toBe("holds");
  expect(check("Theorem 2.1", "-x^4; 2 <= x <= 2; x^4 <= 82").verdict).toBe("depends");
});
