import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { scs } from "../../adapters/scs.js";
import { combine, constant, scaled } from "../../src/conic/affine.js";
import { ConeBuilder } from "../../src/conic/builder.js";
import { dualize, emitDual } from "../../src/conic/dualize.js";
import { dot } from "../../src/linalg/vector.js";
import { brokenConditions, denseProgram, plantedProgram } from "../support/cone-programs.js";

async function minimize(program) {
  const solution = await scs.solve(program, { tolerance: 1e-9, timeLimit: 10 });
  if (solution.status !== "solved") throw new Error(solution.status);
  return { solution, value: dot(program.c, solution.x) + program.offset };
}

/** The minimum of cost'x over a set, where the cost is given by variables that are fixed afterwards. */
async function support(set, cost) {
  const cones = new ConeBuilder();
  const variables = cost.map(() => cones.variable());
  const { value } = emitDual(cones, set, variables);
  const { A, cones: shape } = cones.build(constant(0));
  for (const [j, variable] of variables.entries()) cones.zero(scaled(variable, 1, -cost[j]));
  const minimum = -(await minimize(cones.build(scaled(value, -1)))).value;
  return { minimum, added: A.columns - cost.length, equations: shape.zero, rows: A.rows };
}

const rows = (...lines: string[]) => lines.map((line) => line.split(" ").map(Number));

describe("emitDual", () => {
  test("a box needs one variable and two inequalities a coordinate", async () => {
    const box = denseProgram([0, 0], rows("1 0 1", "-1 0 2", "0 1 3", "0 -1 4"), { nonnegative: 4 });
    expect(await support(box, [5, -7])).toEqual({ minimum: expect.closeTo(-33, 6), added: 2, equations: 0, rows: 4 });
  });

  test("an ellipsoid needs one variable and one cone", async () => {
    const ellipse = denseProgram([0, 0], rows("0 0 1", "2 0 0", "0 0.5 0"), { secondOrder: [3] });
    expect(await support(ellipse, [6, 2])).toEqual({ minimum: expect.closeTo(-5, 6), added: 1, equations: 0, rows: 3 });
  });

  test("the epigraph of exp gives its conjugate, s log s - s", async () => {
    const epigraph = denseProgram([0, 0], rows("1 0 0", "0 0 1", "0 1 0"), { exponential: 1 });
    expect((await support(epigraph, [-3, 1])).minimum).toBeCloseTo(3 - 3 * Math.log(3), 6);
  });

  test("the epigraph of |x|^3 gives its conjugate, 2 (s / 3)^1.5", async () => {
    const epigraph = denseProgram([0, 0], rows("0 1 0", "0 0 1", "1 0 0"), { power: [1 / 3] });
    expect((await support(epigraph, [-12, 1])).minimum).toBeCloseTo(-16, 6);
  });

  test("a cost can be optimized together with the multipliers", async () => {
    // The largest over t of the least of (t - 1) x1 + (2t + 1) x2 on the unit disk is at t = -1/5.
    const disk = denseProgram([0, 0], rows("0 0 1", "1 0 0", "0 1 0"), { secondOrder: [3] });
    const cones = new ConeBuilder();
    const t = cones.variable();
    const { value } = emitDual(cones, disk, [scaled(t, 1, -1), combine([t, t], [], 1)]);
    const { solution, value: minimum } = await minimize(cones.build(scaled(value, -1)));
    expect([solution.x[0], minimum]).toEqual([expect.closeTo(-0.2, 6), expect.closeTo(Math.sqrt(1.8), 6)]);
  });

  test("a stored zero is never a pivot", async () => {
    const interval = denseProgram([0], rows("9 1", "1 1", "-1 2"), { nonnegative: 3 });
    interval.A.values[0] = 0;
    expect((await support(interval, [-3])).minimum).toBeCloseTo(-6, 6);
  });
});

describe("dualize", () => {
  test("the dual has the negated optimum, and its solution restores to an optimal pair", async () => {
    const shape = { zero: 1, nonnegative: 3, secondOrder: [3], exponential: 1, power: [0.3] };
    const agrees = async (seed, density) => {
      const { program, optimum } = plantedProgram(seed, 6, shape, density);
      const dual = dualize(program);
      const solution = await scs.solve(dual.program, { tolerance: 1e-9, timeLimit: 10 });
      // A sparse draw can leave a cone without interior points, and then the dual need not be attained.
      fc.pre(solution.status === "solved");
      expect(dot(dual.program.c, solution.x) + dual.program.offset).toBeCloseTo(-optimum, 3);
      expect(brokenConditions(program, dual.restore(solution), 1e-6)).toEqual([]);
    };
    const property = fc.asyncProperty(fc.nat(), fc.constantFrom(0.25, 0.4, 1), agrees);
    await fc.assert(property, { numRuns: 30, maxSkipsPerRun: 1 });
  });

  test("verdicts without certificates are swapped, and a failure stays one", () => {
    const { restore } = dualize(denseProgram([1], [[1, 0]], { nonnegative: 1 }));
    expect(restore({ status: "infeasible", iterations: 4 })).toEqual({ status: "unbounded", iterations: 4 });
    expect(restore({ status: "unbounded" })).toEqual({ status: "infeasible" });
    expect(restore({ status: "failed", reason: "why" })).toEqual({ status: "failed", reason: "why" });
  });
});
