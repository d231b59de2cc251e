import { UnsupportedError } from "../base/errors.js";
import { interruption, type Steps } from "../base/steps.js";
import type { ConeSolution } from "../conic/backend.js";
import { isLinear } from "../conic/program.js";
import type { RobustProblem } from "../model/problem.js";
import type { Outcome } from "../pipeline/optimize.js";
import type { Context } from "../relax/context.js";
import type { Engine } from "../relax/methods.js";
import type { Guarantee } from "../theorems/guarantee.js";
import { Audit } from "./audit.js";
import { type Answer, type Counterpart, counterpartOf } from "./counterpart.js";
import { exactnessCheck } from "./exactness.js";
import { exchangeScenarios } from "./exchange.js";
import type { Rule } from "./features.js";
import { lowerBound } from "./lower-bound.js";
import { RobustModel } from "./model.js";
import type { Policy } from "./policy.js";
import { Regions } from "./regions.js";
import { elastic, recession, type System } from "./system.js";
import { Adversary } from "./worst-case.js";

/** Backends aim this much below the tolerance: no polish follows them here, and the errors of many cones add up. */
const PRECISE_MARGIN = 1e-3;

export interface RobustOutcome extends Outcome {
  readonly policy: Policy | null;
}

/** Finds the best policy among the rules of one kind. */
export function* solveRobust(problem: RobustProblem, rule: Rule, context: Context): Steps<RobustOutcome> {
  if (context.tuned === "only") {
    throw new UnsupportedError('a robust model needs a conic backend, which "dual" is not; use "auto" or "barrier"');
  }
  const model = new RobustModel(problem, rule);
  const adversary = new Adversary(new Regions(model.set), context);
  yield* adversary.findNominal();
  const system = yield* adversary.withKnownScenarios(model.system);
  const counterpart = counterpartOf(system, adversary.regions);
  const built = performance.now();
  const run = new RobustRun(model, system, adversary, context);
  const reason = adversary.nominal
    ? yield* run.solve(counterpart)
    : "no scenario could be found in the uncertainty set";
  const { tally } = run.audit;
  return {
    evidence: tally,
    guarantee: tally.verdict === "optimal" ? guaranteeOf(model, adversary.regions) : null,
    reason: tally.isSettled ? null : (interruption(context.budget) ?? reason),
    nodes: 0,
    policy: run.audit.policy(),
    built,
  };
}

function guaranteeOf({ system, set }: RobustModel, regions: Regions): Guarantee | null {
  if (!isExact(system, regions)) return null;
  const usesLevels = system.requirements.some(({ slopes }) => [...slopes.keys()].some((k) => k % 2 === 1));
  return usesLevels || !set.convex ? "Theorem 3.1" : "convexity";
}

function isExact({ requirements }: System, regions: Regions): boolean {
  return requirements.every(({ slopes }) => slopes.size === 0 || regions.of(slopes.keys()).exact);
}

class RobustRun {
  readonly audit: Audit;
  /** Whether the counterpart is known to lose nothing. */
  readonly exact: boolean;
  /** Where the method of scenarios can start, if the counterpart is conservative. */
  private start: { readonly system: System; readonly x: Float64Array } | undefined;

  constructor(
    private readonly model: RobustModel,
    private readonly system: System,
    private readonly adversary: Adversary,
    private readonly context: Context,
  ) {
    this.audit = new Audit(model, adversary, context.tolerance);
    this.exact = isExact(system, adversary.regions);
  }

  /** Returns why the model is not settled, should it not be. */
  *solve(counterpart: Counterpart): Steps<string> {
    const { context } = this;
    const { tally } = this.audit;
    let reason = "";
    for (const engine of context.engines(isLinear(counterpart.program) ? "linear" : "precise")) {
      const started = performance.now();
      const solution = yield* engine.solve(counterpart.program, { tolerance: PRECISE_MARGIN * context.tolerance });
      const seconds = (performance.now() - started) / 1000;
      reason = yield* this.digest(counterpart, solution, engine);
      const iterations = solution.iterations ?? 0;
      context.attempts.push({
        backend: engine.name,
        outcome: solution.status,
        reason: tally.isSettled ? null : reason,
        iterations,
        seconds,
      });
      context.report({
        phase: "relaxation",
        objective: tally.incumbent?.objective ?? Infinity,
        bound: tally.bound,
        nodes: 0,
      });
      if (tally.isSettled || (!this.exact && this.start)) break;
    }
    if (tally.isSettled || this.exact || !this.start) return reason;
    if (context.branch) yield* this.exchange(this.start.system, this.start.x);
    const { detail } = exactnessCheck(this.model.set.formulation);
    const claim = tally.incumbent
      ? "the policy is safe, but a better one may exist"
      : "the counterpart is infeasible, but the model may not be";
    return `${claim}: Theorem 3.1 does not apply, since ${detail}`;
  }

  private *digest({ restore }: Counterpart, solution: ConeSolution, engine: Engine): Steps<string> {
    const { audit, system } = this;
    if (solution.status === "failed") return solution.reason;
    if (solution.status === "solved" || solution.status === "stopped") {
      const { x, pressures } = restore(solution);
      const feasible = yield* audit.offer(x, pressures);
      if (feasible) this.start = { system, x };
      this.offerBound(system, { x, pressures });
      if (feasible || solution.status === "solved") {
        return solution.status === "stopped" ? solution.reason : "its answer is not accurate enough to certify";
      }
    }
    const eased = elastic(system);
    const nearest = yield* this.answer(eased, engine);
    if (nearest && !(yield* audit.offer(nearest.x))) {
      this.start ??= { system: eased, x: nearest.x };
      this.offerBound(eased, nearest);
    }
    if (solution.status === "unbounded" && audit.best) {
      const directions = recession(system);
      const ray = yield* this.answer(elastic(directions), engine);
      if (ray) yield* audit.offerDirection(recession(this.model.system).requirements, ray.x);
    }
    return solution.status === "stopped"
      ? solution.reason
      : `its claim that the counterpart is ${solution.status} could not be verified`;
  }

  private *answer(system: System, engine: Engine): Steps<Answer | undefined> {
    const { program, restore } = counterpartOf(system, this.adversary.regions);
    const solution = yield* engine.solve(program, { tolerance: PRECISE_MARGIN * this.context.tolerance });
    return solution.status === "solved" || solution.status === "stopped" ? restore(solution) : undefined;
  }

  /** A bound on the system's goal; for the elastic system, one above the tolerance excludes every policy. */
  private offerBound(system: System, answer: Answer): void {
    const { tally } = this.audit;
    const { goalUnit } = this.model;
    if (system === this.system)
      tally.offerBound(goalUnit * lowerBound(system, answer, tally.tolerance, tally.cutoff / goalUnit));
    else if (lowerBound(system, answer, tally.tolerance, 2 * tally.tolerance) > tally.tolerance)
      tally.offerBound(Infinity);
  }

  private exchange(system: System, start: Float64Array): Steps<void> {
    const { audit } = this;
    return exchangeScenarios(system, start, this.adversary, this.context, ({ x, worst, pressures }) => {
      if (system === this.system) audit.offerChecked(x, worst, pressures);
      if (pressures) this.offerBound(system, { x, pressures });
      return audit.tally.isSettled;
    });
  }
}
