import { interruption, runAsync, type Steps } from "../../src/base/steps.js";
import type { Backend, BackendSettings, ConeSolution } from "../../src/conic/backend.js";
import type { ConeProgram } from "../../src/conic/program.js";
import { maxNorm } from "../../src/linalg/vector.js";
import { equilibrate } from "./equilibrate.js";
import { PathFollower } from "./path.js";
import { Progress } from "./progress.js";

/** Well-posed programs take 10 to 50 iterations. */
const MOST_ITERATIONS = 300;

/** A primal-dual interior-point method for all five cones. */
export const barrier: Backend = {
  name: "barrier",
  module: import.meta.url,
  solve: (program, settings) => runAsync(barrierSteps(program, settings)),
};

export default barrier;

/** Pauses after each iteration, and never waits for a promise. */
export function* barrierSteps(program: ConeProgram, settings: BackendSettings): Steps<ConeSolution> {
  const budget = { deadline: performance.now() + 1000 * settings.timeLimit, signal: settings.signal };
  if (![program.A.values, program.b, program.c].every((data) => Number.isFinite(maxNorm(data)))) {
    return { status: "failed", reason: "the program has an entry that is not finite" };
  }
  const scaled = equilibrate(program);
  const path = new PathFollower(scaled.program);
  const progress = new Progress(scaled, settings.tolerance);
  for (let iterations = 0; ; iterations++) {
    progress.record(path.point, path.errors);
    const answer = progress.answer();
    if (answer) return { ...answer, iterations };
    const reason = interruption(budget) ?? (iterations === MOST_ITERATIONS ? "the iteration limit was reached" : "");
    if (reason) return { ...progress.stop(reason), iterations };
    if (progress.hasStalled() || !path.advance()) return { ...progress.settle(), iterations };
    settings.onIteration?.(iterations + 1);
    yield;
  }
}
