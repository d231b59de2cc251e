import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { barrier } from "../../adapters/barrier/index.js";
import { glpk } from "../../adapters/glpk.js";
import { highs } from "../../adapters/highs.js";
import { scs } from "../../adapters/scs.js";
import { dualize } from "../../src/conic/dualize.js";
import { dot } from "../../src/linalg/vector.js";
import { brokenConditions, plantedProgram } from "../support/cone-programs.js";
import { CASES, type Case } from "./cases.js";

const SETTINGS = { tolerance: 1e-9, timeLimit: 30 };
/** The gap that the core has to prove. */
const ACCURACY = 1e-7;

/** The cases on which an adapter falls short of that accuracy. Even these it must not call infeasible or unbounded. */
const BEYOND: Record<string, string[]> = {
  "scs primal": ["a large second-order cone", "a steep exponential"],
  "scs dual": [
    "an optimum far beyond the first cuts",
    "a steep exponential",
    "a loose bound",
    "conic, right side times 100000000",
  ],
};
/** SCS's binding drops the certificate of an infeasible or unbounded program. */
const WITHOUT_CERTIFICATES = ["scs"];

async function solveIn(form: string, backend, program) {
  if (form === "primal") return backend.solve(program, SETTINGS);
  const dual = dualize(program);
  return dual.restore(await backend.solve(dual.program, SETTINGS));
}

function expectOptimal({ program, expected, multipliers }: Case, solution) {
  expect(solution.status, solution.reason).toBe("solved");
  const size = Math.abs(Number(expected)) || 1;
  expect(Math.abs(dot(program.c, solution.x) - Number(expected)) / size).toBeLessThan(ACCURACY);
  expect(brokenConditions(program, solution, ACCURACY)).toEqual([]);
  // On a curved boundary, an error e in the value leaves the multipliers uncertain by its square root.
  const errors = (multipliers ?? []).map((value, i) => Math.abs(solution.y[i] - value) / Math.hypot(...multipliers));
  expect(Math.max(0, ...errors)).toBeLessThan(Math.sqrt(ACCURACY));
}

describe.each([scs, highs, glpk, barrier].map((backend) => [backend.name, backend]))("%s", (name, backend) => {
  describe.each(["primal", "dual"])("%s form", (form) => {
    const beyond = BEYOND[`${name} ${form}`] ?? [];

    test.each(Object.keys(CASES).filter((title) => !beyond.includes(title)))("%s", async (title) => {
      const { program, expected } = CASES[title];
      const before = structuredClone(program);
      const solution = await solveIn(form, backend, program);
      expect(structuredClone(program)).toEqual(before);
      if (typeof expected === "number") return expectOptimal(CASES[title], solution);
      expect(solution.status, solution.reason).toBe(expected);
      const certificate = expected === "infeasible" ? solution.y : solution.x;
      expect(certificate === undefined).toBe(WITHOUT_CERTIFICATES.includes(name));
      if (certificate) expect(brokenConditions(program, solution, ACCURACY)).toEqual([]);
    });

    test.each(beyond)(`falls short on ${beyond.length} of ${Object.keys(CASES).length} cases: %s`, async (title) => {
      const solution = await solveIn(form, backend, CASES[title].program);
      expect(["solved", "stopped", "failed"]).toContain(solution.status);
      expect(() => expectOptimal(CASES[title], solution)).toThrow();
    });

    test("planted optima", async () => {
      const shape = { zero: 1, nonnegative: 3, secondOrder: [3, 4], exponential: 1, power: [0.7] };
      const agrees = async (seed: number) => {
        const { program, optimum } = plantedProgram(seed, 8, shape);
        const solution = await solveIn(form, backend, program);
        expect(solution.status, solution.reason).toBe("solved");
        expect(dot(program.c, solution.x) + program.offset).toBeCloseTo(optimum, 6);
        expect(brokenConditions(program, solution, ACCURACY)).toEqual([]);
      };
      await fc.assert(fc.asyncProperty(fc.nat(), agrees), { numRuns: 8 });
    });
  });
});
