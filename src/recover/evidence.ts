import { ROUNDING } from "../dual/bound.js";
import type { Box, Range } from "../model/form.js";
import type { Measured } from "../model/measure.js";

/** The user's own problem, on which every point is judged. */
export interface Original {
  readonly rows: readonly Range[];
  readonly box: Box | null;
  /** The objective, as one to minimize, then each row. */
  measure(x: Float64Array): readonly Measured[];
}

/**
 * A sum is known to a relative accuracy only while it does not cancel. One that is smaller than this fraction of its
 * terms, an optimum or a right side of zero for instance, is judged as if it had that size.
 */
const SMALLEST_SHARE = 1e-4;

/** A point that uses up the tolerance on the rows must be this many tolerances better than one that does not. */
const VIOLATION_PRICE = 100;

/** A new point must gain this fraction of the allowed gap, or the earlier, more polished one stays. */
const LEAST_GAIN = 1e-4;

export interface Candidate {
  readonly x: Float64Array;
  /** The size of the objective's terms where the bound is computed, if not in the user's own variables. */
  readonly size?: number;
  /** Whether the point is so far out that its terms dwarf the data, and would excuse any violation. */
  readonly remote?: boolean;
  multipliers(): Float64Array;
}

export interface Incumbent extends Candidate {
  readonly objective: number;
  /** The largest relative violation of a row. */
  readonly violation: number;
  readonly size: number;
}

export type Verdict = "optimal" | "feasible" | "infeasible" | "unbounded" | "unknown";

/** Everything that has been verified about a problem. The status is read from here, and from nowhere else. */
export class Evidence {
  incumbent: Incumbent | undefined;
  /** No feasible point has a smaller objective. Infinity if there is no feasible point. */
  bound = -Infinity;
  /** Multipliers that exclude every point, where the proof has that form. */
  exclusion: Float64Array | undefined;
  /** A feasible point, and a direction in which the objective falls without limit. */
  escape: { readonly from: Incumbent; readonly direction: Float64Array } | undefined;
  /** Stands in for the size of the objective's terms at a point where all of them vanish. */
  leastSize = 0;

  constructor(
    private readonly original: Original,
    readonly tolerance: number,
  ) {}

  get verdict(): Verdict {
    if (this.escape) return "unbounded";
    if (this.bound === Infinity) return "infeasible";
    if (!this.incumbent) return "unknown";
    return this.isWithin(1) ? "optimal" : "feasible";
  }

  get isSettled(): boolean {
    return this.verdict !== "feasible" && this.verdict !== "unknown";
  }

  /** A part of the problem whose bound reaches this holds nothing that would matter. */
  get cutoff(): number {
    return this.incumbent ? this.incumbent.objective - this.allowedGap(this.incumbent) / 2 : Infinity;
  }

  /** Whether the gap and the violation are both within a fraction of what is allowed. */
  isWithin(fraction: number): boolean {
    const { incumbent } = this;
    if (!incumbent || incumbent.violation > fraction * this.tolerance) return false;
    // An objective below the bound owes that to the violation, and proves nothing either.
    return Math.abs(incumbent.objective - this.bound) <= fraction * this.allowedGap(incumbent);
  }

  closesGap(bound: number): boolean {
    return this.incumbent !== undefined && this.incumbent.objective - bound <= this.allowedGap(this.incumbent);
  }

  offerBound(bound: number): void {
    if (bound > this.bound) this.bound = bound;
  }

  /** Keeps the point if it is feasible and the best so far. Returns it, measured, if it is feasible. */
  offerPoint(candidate: Candidate): Incumbent | undefined {
    const point = this.verify(candidate);
    const { incumbent } = this;
    if (!point) return undefined;
    if (!incumbent || this.merit(point) < this.merit(incumbent) - LEAST_GAIN * this.allowedGap(point)) {
      this.incumbent = point;
    }
    return point;
  }

  private allowedGap({ objective, size }: Incumbent): number {
    return this.tolerance * Math.max(Math.abs(objective), SMALLEST_SHARE * Math.max(size, this.leastSize));
  }

  private merit(point: Incumbent): number {
    const belowBound = Math.max(0, this.bound - point.objective);
    const violation = (VIOLATION_PRICE * this.allowedGap(point) * point.violation) / this.tolerance;
    return point.objective + 2 * belowBound + violation;
  }

  /** The point, measured, if it is feasible. */
  verify(candidate: Candidate): Incumbent | undefined {
    const { x } = candidate;
    const { box } = this.original;
    if (box && !x.every((t, j) => box.lower[j] <= t && t <= box.upper[j])) return undefined;
    const measured = this.original.measure(x);
    const [objective] = measured;
    if (!Number.isFinite(objective.value)) return undefined;
    let violation = this.violationOf(measured, candidate);
    if (violation > this.tolerance) violation = this.violationOf(this.withSensitivity(measured, x), candidate);
    if (!(violation <= this.tolerance)) return undefined;
    return { ...candidate, objective: objective.value, violation, size: candidate.size ?? objective.size };
  }

  private violationOf(measured: readonly Measured[], { remote }: Candidate): number {
    let worst = 0;
    this.original.rows.forEach(({ lower, upper }, l) => {
      const { value, size } = measured[l + 1];
      for (const [side, excess] of [
        [lower, lower - value],
        [upper, value - upper],
      ]) {
        if (excess <= 0) continue;
        const scale = remote
          ? Math.abs(side) || (ROUNDING * size) / this.tolerance
          : Math.max(Math.abs(side), SMALLEST_SHARE * size);
        worst = Math.max(worst, excess / scale);
      }
    });
    return worst;
  }

  /**
   * Terms can cancel inside a function, as in log(x) >= 0 at x = 1. How a row responds to a small relative change of
   * the variables shows their size all the same. Unequal changes keep a difference such as x - y from hiding.
   */
  private withSensitivity(measured: readonly Measured[], x: Float64Array): Measured[] {
    const step = 1e-9;
    const nearby = [step, -step].map((h) =>
      this.original.measure(x.map((t, j) => t * (1 + h * ((j * 0.618) % 1) + h))),
    );
    return measured.map(({ value, size }, l) => {
      const changes = nearby.map((rows) => Math.abs(rows[l].value - value)).filter(Number.isFinite);
      return { value, size: changes.length > 0 ? Math.max(size, Math.min(...changes) / step) : size };
    });
  }
}
