import { interruption, type Steps } from "../base/steps.js";
import { solveOneRow } from "../quadratic/one-row/solve.js";
import { Evidence } from "../recover/evidence.js";
import { Recovery } from "../recover/recovery.js";
import type { Context } from "../relax/context.js";
import { search } from "../search/search.js";
import { type Guarantee, guaranteeOf } from "../theorems/guarantee.js";
import type { OneRowStage, Plan } from "./plan.js";
import { type Shortfall, solveRoot, tryEscape } from "./root.js";

export interface Outcome {
  readonly evidence: Evidence;
  readonly guarantee: Guarantee | null;
  /** Why the evidence does not settle the problem; null if it does. */
  readonly reason: string | null;
  readonly nodes: number;
}

/** Tries each stage of a plan, then searches while a gap remains. */
export function* optimize(plan: Plan, context: Context): Steps<Outcome> {
  const evidence = new Evidence(plan.original, context.tolerance);
  let last: { readonly shortfall: Shortfall; readonly recovery: Recovery } | undefined;
  for (const stage of plan.stages()) {
    if (stage.kind === "one-row") {
      const guarantee = context.tuned === "never" ? null : yield* solveTuned(stage, evidence, context);
      if (evidence.isSettled) return { evidence, guarantee, reason: null, nodes: 0 };
    } else {
      const recovery = new Recovery(stage.formulation, evidence, context.budget);
      const shortfall = yield* solveRoot(recovery, context);
      if (!shortfall) return { evidence, guarantee: explain(recovery), reason: null, nodes: 0 };
      last = { shortfall, recovery };
    }
    const stop = interruption(context.budget);
    if (stop) return { evidence, guarantee: null, reason: stop, nodes: 0 };
  }
  if (last?.shortfall.failed) return { evidence, guarantee: null, reason: last.shortfall.reason, nodes: 0 };
  const known = evidence.incumbent;
  const { nodes, reason } = yield* search(new Recovery(plan.forSearch(), evidence, context.budget), context);
  if (last && !known && evidence.incumbent) yield* tryEscape(last.recovery, undefined);
  const why = [last?.shortfall.reason, reason].filter(Boolean).join(", and ");
  return { evidence, guarantee: null, reason: evidence.isSettled ? null : why, nodes };
}

function explain({ evidence, formulation, best }: Recovery): Guarantee | null {
  return evidence.verdict === "optimal" ? guaranteeOf(formulation, best) : null;
}

function* solveTuned(stage: OneRowStage, evidence: Evidence, context: Context): Steps<Guarantee | null> {
  const started = performance.now();
  const found = yield* solveOneRow(stage.problem, context);
  if (found) {
    const { x, multiplier, bound } = found;
    evidence.offerBound(bound);
    evidence.offerPoint({ x: stage.restorePoint(x), multipliers: () => stage.restoreMultipliers(multiplier, x) });
  }
  context.attempts.push({
    backend: "dual",
    outcome: found ? "solved" : "failed",
    reason: evidence.isSettled ? null : "no single factorization proved an answer, so the problem is diagonalized",
    iterations: found?.iterations ?? 0,
    seconds: (performance.now() - started) / 1000,
  });
  return "Proposition 2.2";
}
