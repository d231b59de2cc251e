import { runAsync, type Steps } from "../../src/base/steps.js";
import type { Backend, BackendSettings, ConeSolution } from "../../src/conic/backend.js";
import type { ConeProgram } from "../../src/conic/program.js";
import { maxNorm } from "../../src/linalg/vector.js";
import { Runs } from "./runs.js";

/** A primal-dual interior-point method for all five cones. */
export const barrier: Backend = {
  name: "barrier",
  module: import.meta.url,
  solve: (program, settings) => runAsync(barrierSteps(program, settings)),
};

export default barrier;

/** Pauses after each iteration, and never waits for a promise. */
export function* barrierSteps(program: ConeProgram, settings: BackendSettings): Steps<ConeSolution> {
  if (![program.A.values, program.b, program.c].every((data) => Number.isFinite(maxNorm(data)))) {
    return { status: "failed", reason: "the program has an entry that is not finite" };
  }
  return yield* new Runs(settings).solve(program);
}
