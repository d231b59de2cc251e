import fc from "fast-check";
import { expect, test } from "vitest";
import { analyze, fn, separable, solveSync } from "../../src/index.js";

const coefficients = fc.array(fc.constantFrom(0, 0, 1, -1, 2, -2), { minLength: 2, maxLength: 2 });
const terms = fc.record({ linear: coefficients, nonlinear: coefficients });

/** A row that holds both functions down, so that the relaxation attains its minimum, and rows that 0 meets strictly. */
const problems = fc
  .tuple(fc.constantFrom(fn.square, fn.absPower(4), fn.abs, fn.hyperbola), terms, fc.array(terms, { maxLength: 2 }))
  .map(([functions, objective, others]) => {
    const sideOf = ([a, b]: number[]) => (a + b) * functions.value(0) + 1;
    const constraints = [{ nonlinear: [1, 1] }, ...others].map((row) => ({ ...row, upper: sideOf(row.nonlinear) }));
    return separable({ functions, objective, constraints });
  });

const EXACTNESS = /^(Convexity|Corollary|Theorem 2\.[235689])/;

test("a theorem that holds leaves no gap, and a guarantee is a theorem that does not fail", () => {
  const seen = { holds: 0, named: new Set(), gaps: 0 };
  fc.assert(
    fc.property(problems, (problem) => {
      const checks = analyze(problem).checks.filter(({ name }) => EXACTNESS.test(name));
      const { status, guarantee } = solveSync(problem, { branch: false });
      if (checks.some(({ verdict }) => verdict === "holds")) {
        seen.holds++;
        expect(status).toBe("optimal");
      }
      if (status !== "optimal") seen.gaps++;
      if (!guarantee) return;
      seen.named.add(guarantee);
      const verdict = checks.find(({ name }) => name.toLowerCase() === guarantee.toLowerCase())?.verdict;
      expect(["holds", "depends"]).toContain(verdict);
    }),
    { numRuns: 300 },
  );
  expect(seen.holds).toBeGreaterThan(100);
  expect(seen.gaps).toBeGreaterThan(0);
  expect(seen.named.size).toBeGreaterThan(4);
});
