import { InputError } from "../base/errors.js";
import { checkFields, expected, sideFrom } from "../base/validate.js";
import { bisect } from "../linalg/roots.js";
import { define, finiteEnd, infiniteEnd, UNKNOWN_TAIL } from "./define.js";
import { implicitConjugate } from "./implicit.js";
import type { ConvexFunction, End } from "./types.js";

/** A differentiable convex function of one variable. Proofs about it are as good as these callbacks. */
export interface Callbacks {
  readonly value: (t: number) => number;
  readonly derivative: (t: number) => number;
  /** Estimated from the derivative if it is missing. */
  readonly secondDerivative?: (t: number) => number;
  /** The whole line by default. An end belongs to it if `value` is finite there. */
  readonly domain?: { readonly lower?: number; readonly upper?: number };
  /** For messages and printed rules. */
  readonly name?: string;
}

/** The slope at an infinite end is read from the derivative at 2^k for k up to this, before squares overflow. */
const FARTHEST_EXPONENT = 480;

export function custom(callbacks: Callbacks): ConvexFunction {
  checkFields(callbacks, ["value", "derivative", "secondDerivative", "domain", "name"], "fn.custom");
  const { value, derivative, domain = {}, name = "f" } = callbacks;
  checkFields(domain, ["lower", "upper"], "fn.custom.domain");
  const lower = sideFrom(domain.lower, "fn.custom.domain.lower", -Infinity);
  const upper = sideFrom(domain.upper, "fn.custom.domain.upper", Infinity);
  const { secondDerivative = differenced(derivative, lower, upper) } = callbacks;
  for (const [field, callback] of Object.entries({ value, derivative, secondDerivative })) {
    if (typeof callback !== "function") throw expected(`fn.custom.${field}`, "a function", callback);
  }
  if (!(lower < upper)) throw new InputError("fn.custom.domain", "its lower end must be below its upper end");
  checkConvex(callbacks, lower, upper);
  const [left, right] = [endAt(callbacks, lower, upper), endAt(callbacks, upper, lower)];
  const within = (t: number) => (t > lower && t < upper ? value(t) : t === lower ? left.value : right.value);
  const explicit = {
    left,
    right,
    kinks: [],
    value: (t: number) => (t < lower || t > upper ? Infinity : within(t)),
    derivative: (t: number) => (t <= lower ? left.slope : t >= upper ? right.slope : derivative(t)),
    secondDerivative,
  };
  return define({ ...explicit, ...implicitConjugate(explicit), formula: (t) => `${name}(${t})`, epigraph: null });
}

function differenced(derivative: (t: number) => number, lower: number, upper: number): (t: number) => number {
  return (t) => {
    const step = 1e-6 * Math.min(Math.max(Math.abs(t), 1e-3), t - lower, upper - t);
    return step > 0 ? Math.max(0, (derivative(t + step) - derivative(t - step)) / (2 * step)) : 0;
  };
}

function endAt({ value, derivative }: Callbacks, at: number, other: number): End {
  const outward = Math.sign(at - other);
  if (!Number.isFinite(at))
    return infiniteEnd(at, outward * limitOf((r) => outward * derivative(outward * r), outward * other), UNKNOWN_TAIL);
  // A formula such as t log t has a limit at its end, but no value.
  const inside = at - outward * (4 * Number.EPSILON * Math.abs(at) || 1e-300);
  const [level, slope] = [value, derivative].map((f) => (Number.isNaN(f(at)) ? f(inside) : f(at)));
  return finiteEnd(at, level, slope);
}

/** The limit of a nondecreasing function of r > from: finite if its increments have died out. */
function limitOf(slope: (r: number) => number, from: number): number {
  const start = Math.max(1, 2 * from);
  const [first, middle, last] = [0, 0.5, 1].map((share) => slope(start * 2 ** (share * FARTHEST_EXPONENT)));
  const rounding = Number.EPSILON * Math.max(Math.abs(first), Math.abs(last));
  if (!(Number.isFinite(last) && Math.abs(last - middle) <= 4 * rounding)) return Infinity;
  return Math.abs(last) <= rounding ? 0 : last;
}

/** Catches the common slips, a concave function or a wrong derivative, on a few chords. It is no proof. */
function checkConvex({ value, derivative }: Callbacks, lower: number, upper: number): void {
  const middle = bisect(lower, upper);
  const steps = [-0.9, -0.5, -0.1, 0, 0.1, 0.5, 0.9];
  const points = steps.map((step) => middle + step * Math.min(3, step < 0 ? middle - lower : upper - middle));
  for (let k = 1; k < points.length; k++) {
    const [a, b] = [points[k - 1], points[k]];
    const chord = (value(b) - value(a)) / (b - a);
    const slack = (1e-9 * (Math.abs(value(a)) + Math.abs(value(b)))) / (b - a);
    if (derivative(a) <= chord + slack && chord - slack <= derivative(b)) continue;
    throw new InputError("fn.custom", `between ${a} and ${b} it is not convex, or derivative does not match value`);
  }
}
