import type { Steps } from "../base/steps.js";
import type { Affine } from "../conic/affine.js";
import type { Incumbent, Tally } from "../recover/tally.js";
import type { Pressure } from "./counterpart.js";
import type { RobustModel } from "./model.js";
import { decisionsAt, type Policy, policyOf } from "./policy.js";
import type { Requirement } from "./system.js";
import type { Adversary, WorstCase } from "./worst-case.js";

/** A value up to this many times what the data suggest counts in full towards the size of a sum. */
const CREDIBLE = 10;

/** A direction must keep each row to this fraction of the row's own terms along it. */
const RECESSION = 1e-9;

/** Checks policies against the worst case of every row, and keeps the best. */
export class Audit {
  /** The best policy offered here. The tally may hold a better one, from the same model in other units. */
  best: { readonly point: Incumbent; readonly x: Float64Array; readonly worst: readonly WorstCase[] } | undefined;

  constructor(
    private readonly model: RobustModel,
    private readonly adversary: Adversary,
    readonly tally: Tally,
  ) {
    // An objective without decisions, as in a question of feasibility, has no terms to be judged by.
    const [{ base, slopes }] = model.system.requirements;
    if ([base, ...slopes.values()].flatMap((e) => e.variables).length === 1) tally.leastSize = model.goalUnit;
  }

  /** Returns whether the policy is feasible. */
  *offer(given: Float64Array, pressures: readonly Pressure[] = []): Steps<boolean> {
    const x = this.withinBounds(given.slice(0, this.model.system.size));
    return this.offerChecked(x, yield* this.worstCases(this.model.system.requirements, x), pressures);
  }

  offerChecked(x: Float64Array, worst: readonly WorstCase[], pressures: readonly Pressure[] = []): boolean {
    const { model, tally } = this;
    const { nominal } = this.adversary;
    const { goal, requirements } = model.system;
    const magnitudes = this.magnitudes(x, Infinity);
    const sizes = requirements.map((requirement) => sizeOf(requirement, magnitudes));
    const violation = requirements.reduce(
      (most, r, k) => (k === 0 ? 0 : Math.max(most, shortfall(r, worst[k]) / sizes[k] || 0)),
      0,
    );
    const objective = model.goalUnit * x[goal] - model.origins[0].unit * worst[0].least;
    if (!(nominal && violation <= tally.tolerance && Number.isFinite(objective))) return false;
    const point: Incumbent = {
      x: decisionsAt(model, x, nominal),
      objective,
      violation,
      size: model.origins[0].unit * sizeOf(requirements[0], this.magnitudes(x, CREDIBLE)),
      multipliers: () => this.multipliers(pressures),
    };
    tally.keep(point);
    if (tally.incumbent === point || !this.best) this.best = { point, x, worst };
    return true;
  }

  /** Proves the model unbounded if the incumbent can follow a direction that meets the given requirements. */
  *offerDirection(requirements: readonly Requirement[], rough: Float64Array): Steps<void> {
    const { model, tally } = this;
    const largest = rough.reduce((most, d) => Math.max(most, Math.abs(d)), 0);
    for (const noise of [1e-7, 1e-4]) {
      const d = rough.slice(0, model.system.size).map((entry) => (Math.abs(entry) < noise * largest ? 0 : entry));
      // The goal may rise by half of its fall, which leaves the objective's own row some room.
      d[model.system.goal] /= 2;
      const rows = requirements.slice(0, model.system.requirements.length);
      const worst = yield* this.worstCases(rows, d);
      const holds = rows.every((r, k) => shortfall(r, worst[k]) <= (k === 0 ? 0 : RECESSION * sizeOf(r, d)));
      const { nominal } = this.adversary;
      if (!(holds && d[model.system.goal] < 0 && tally.incumbent && nominal)) continue;
      tally.escape = { from: tally.incumbent, direction: decisionsAt(model, d, nominal) };
      return;
    }
  }

  /** That of the incumbent, if it was offered here. */
  policy(): Policy | null {
    const [{ best }, { nominal }] = [this, this.adversary];
    const isIncumbent = best && best.point === this.tally.incumbent;
    return isIncumbent && nominal ? policyOf(this.model, best.x, best.worst, nominal) : null;
  }

  /**
   * The magnitude on which each unknown is judged. Huge values that cancel, as the coefficients of a and b can where
   * a + b = 1, must not excuse a violation or a gap.
   * @param most The largest multiple of its typical size that the constant of a rule counts for.
   */
  private magnitudes(x: Float64Array, most: number): Float64Array {
    const magnitudes = new Float64Array(x.length);
    for (const { first, features, unit, typical, least } of this.model.decisions.values()) {
      magnitudes[first] = Math.max(least / unit, Math.min(Math.abs(x[first]), (most * typical) / unit));
      const cap = CREDIBLE * Math.max(magnitudes[first], typical / unit);
      for (let i = first + 1; i <= first + features.length; i++) magnitudes[i] = Math.min(Math.abs(x[i]), cap);
    }
    return magnitudes;
  }

  private *worstCases(requirements: readonly Requirement[], x: Float64Array): Steps<WorstCase[]> {
    const worst: WorstCase[] = [];
    for (const requirement of requirements) worst.push(yield* this.adversary.worstCase(requirement, x));
    return worst;
  }

  /** Plain bounds are met exactly. */
  private withinBounds(x: Float64Array): Float64Array {
    for (const { base, slopes, equality } of this.model.system.requirements) {
      const [[i], [weight]] = [base.variables, base.weights];
      const isBound = slopes.size === 0 && base.variables.length === 1;
      if (isBound && (equality || weight * x[i] + base.constant < 0)) x[i] = (0 - base.constant) / weight + 0;
    }
    return x;
  }

  private multipliers(pressures: readonly Pressure[]): Float64Array {
    const { origins, goalUnit, problem } = this.model;
    const multipliers = new Float64Array(problem.constraints.length);
    for (const [r, { constraint, sign, unit }] of origins.entries()) {
      if (constraint >= 0) multipliers[constraint] += (sign * (pressures[r]?.weight ?? 0) * goalUnit) / unit;
    }
    return multipliers;
  }
}

function shortfall({ equality }: Requirement, { least }: WorstCase): number {
  return Number.isNaN(least) ? Infinity : equality ? Math.abs(least) : Math.max(0, -least);
}

/** The sum of the magnitudes of a requirement's terms, over a set whose coordinates are of order 1. */
function sizeOf({ base, slopes }: Requirement, x: Float64Array): number {
  const size = ({ variables, weights, constant }: Affine) =>
    variables.reduce((sum, i, k) => sum + Math.abs(weights[k] * x[i]), Math.abs(constant));
  return [...slopes.values()].reduce((sum, slope) => sum + size(slope), size(base));
}
