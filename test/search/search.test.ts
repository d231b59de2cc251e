import { describe, expect, test } from "vitest";
import { fn, parseModel, separable, solve } from "../../src/index.js";
import { boxedModel, refutation } from "../support/boxed.js";
import { forRandomData } from "../support/property.js";
import { randomSource } from "../support/random.js";

test("brute force refutes nothing on small boxed problems, and feasible ones are solved", () =>
  forRandomData(40, async (random) => {
    const shift = random.pick([0, 0, 2]);
    const model = boxedModel(random, { size: random.integer(1, 3), rows: random.integer(0, 2), shift });
    const result = await solve(parseModel(model.text), { tolerance: 1e-6 });
    expect(refutation(result, model), model.text).toBeUndefined();
    if (shift === 0) expect(result.status, model.text).toBe("optimal");
  }));

test("a problem that is exact at the root has no nodes", async () => {
  expect(await solve(parseModel("minimize x - x^2\nsubject to\nx^2 <= 4"))).toMatchObject({
    status: "optimal",
    nodes: 0,
  });
});

test("bounds that only the rows imply are enough", async () => {
  const problem = parseModel("minimize -x^2 - 2*y^2\nsubject to\nx + y <= 2\nx - y <= 1\n-2*x + y <= 2\n-x - 3*y <= 3");
  // The vertices are (1.5, 0.5), (0, 2), (-9/7, -4/7) and (0, -1).
  expect(await solve(problem)).toMatchObject({ status: "optimal", objective: expect.closeTo(-8, 6) });
});

describe("a search that is cut short", () => {
  const random = randomSource(6);
  const size = 24;
  const problem = separable({
    functions: fn.square,
    objective: { linear: random.vector(size), nonlinear: random.vector(size, -10, -1) },
    constraints: [1, 2, 3].map(() => ({ linear: random.vector(size, 1, 10), upper: 1.8 * size })),
    bounds: { lower: 0, upper: 1 },
  });

  async function expectValidStop(options, reason) {
    const [result, { objective }] = [await solve(problem, options), await solve(problem)];
    expect(result).toMatchObject({ status: "feasible", reason: expect.stringContaining(reason) });
    expect(result.bound).toBeLessThan(objective);
    expect(result.bound).toBeGreaterThan(1.2 * objective);
    expect(result.objective).toBeGreaterThanOrEqual(objective - 1e-6);
  }

  test("by the node limit keeps a point and a bound", () => expectValidStop({ nodeLimit: 2 }, "node limit"));

  test("by branch: false does too", () => expectValidStop({ branch: false }, "turned off"));

  test("by a signal does too", () => {
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === "search" && controller.abort();
    return expectValidStop({ signal: controller.signal, onProgress }, "aborted");
  });

  test("by a time limit of zero claims nothing", async () => {
    expect(await solve(problem, { timeLimit: 0 })).toMatchObject({ status: "unknown", bound: -Infinity });
  });
});
