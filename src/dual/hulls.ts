import type { ConvexFunction, End } from "../functions/types.js";
import { clamp } from "../linalg/vector.js";
import { LINEAR, type SeparableForm } from "../model/form.js";

/**
 * The set in which each block's point (x, y) lies: the closed convex hull of the graph of f over the block's interval.
 * Below it is bounded by the graph, and above by a cap: the secant, or on a half-line the limit of secants.
 */
export class Hulls {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The limits of f at the two ends. */
  readonly atLower: Float64Array;
  readonly atUpper: Float64Array;
  /** NaN where there is no cap. */
  readonly capSlope: Float64Array;
  /** LINEAR also where no coefficient uses the function, whose y then stays 0. */
  private readonly functionOf: Int32Array;
  private readonly functions: readonly ConvexFunction[];

  /** The value of each row counts as one more block, as in `Columns`. */
  constructor(form: SeparableForm) {
    const size = form.size + form.rows.length;
    this.functions = form.functions;
    this.functionOf = new Int32Array(size).fill(LINEAR);
    this.lower = new Float64Array(size).fill(-Infinity);
    this.upper = new Float64Array(size).fill(Infinity);
    this.atLower = new Float64Array(size);
    this.atUpper = new Float64Array(size);
    this.capSlope = new Float64Array(size).fill(Number.NaN);
    if (form.box) {
      this.lower.set(form.box.lower);
      this.upper.set(form.box.upper);
    }
    for (let l = 0; l < form.rows.length; l++) {
      this.lower[form.size + l] = form.rows[l].lower;
      this.upper[form.size + l] = form.rows[l].upper;
    }
    for (let j = 0; j < form.size; j++) {
      if (form.functionOf[j] !== LINEAR) this.enclose(j, form.functions[form.functionOf[j]]);
    }
    for (const { index, nonlinear } of [form.objective, ...form.rows]) {
      for (let k = 0; k < nonlinear.length; k++) {
        const j = index ? index[k] : k;
        if (nonlinear[k] !== 0) this.functionOf[j] = form.functionOf[j];
      }
    }
  }

  private enclose(j: number, f: ConvexFunction): void {
    const { left, right } = f;
    const lower = Math.max(this.lower[j], left.at);
    const upper = Math.min(this.upper[j], right.at);
    const atLower = lower === left.at ? left.value : f.value(lower);
    const atUpper = upper === right.at ? right.value : f.value(upper);
    const hasLower = Number.isFinite(lower + atLower);
    const hasUpper = Number.isFinite(upper + atUpper);
    let slope = Number.NaN;
    if (hasLower && hasUpper) slope = lower < upper ? (atUpper - atLower) / (upper - lower) : 0;
    else if (hasLower && upper === Infinity) slope = right.slope;
    else if (hasUpper && lower === -Infinity) slope = left.slope;
    this.lower[j] = lower;
    this.upper[j] = upper;
    this.atLower[j] = atLower;
    this.atUpper[j] = atUpper;
    if (Number.isFinite(slope)) this.capSlope[j] = slope;
  }

  functionAt(j: number): ConvexFunction | undefined {
    const position = this.functionOf[j];
    return position === LINEAR ? undefined : this.functions[position];
  }

  someEmpty(): boolean {
    const { lower, upper, atLower } = this;
    for (let j = 0; j < lower.length; j++) {
      if (lower[j] > upper[j] || (lower[j] === upper[j] && atLower[j] === Infinity)) return true;
    }
    return false;
  }

  /** The height of the cap, measured from the nearer end so that it is exact at both. */
  cap(j: number, x: number): number {
    const fromLower = x - this.lower[j];
    const fromUpper = x - this.upper[j];
    return fromLower < -fromUpper
      ? this.atLower[j] + this.capSlope[j] * fromLower
      : this.atUpper[j] + this.capSlope[j] * fromUpper;
  }

  /**
   * The infimum of a x + u y over the hull of a block with a function, where u != 0 and a is known to within aError.
   */
  infimum(j: number, a: number, u: number, aError: number): number {
    const least = this.least(j, a, u, aError);
    // Anything else means that the minimizer is too far out to be represented.
    return least < Infinity ? least : -Infinity;
  }

  private least(j: number, a: number, u: number, aError: number): number {
    const f = this.functions[this.functionOf[j]];
    const lower = this.lower[j];
    const upper = this.upper[j];
    const x = u > 0 ? clamp(f.inverseDerivative(-a / u), lower, upper) : Number.NaN;
    if (x > lower && x < upper) return a * x + u * f.value(x);
    const left = lower > -Infinity ? a * lower + u * this.atLower[j] : limit(f, f.left, a, u, aError);
    const right = upper < Infinity ? a * upper + u * this.atUpper[j] : limit(f, f.right, a, u, aError);
    return u < 0 ? Math.min(left, right) : x === lower ? left : right;
  }
}

/** The limit of a x + u f(x) at an infinite end. */
function limit(f: ConvexFunction, end: End, a: number, u: number, aError: number): number {
  const rate = a + u * end.slope;
  return Math.abs(rate) <= aError ? -u * f.conjugate(end.slope) : rate * end.at;
}
