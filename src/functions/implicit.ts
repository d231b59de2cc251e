import { bisect } from "../linalg/roots.js";
import { stepBeside } from "./define.js";
import type { ConvexFunction } from "./types.js";

type Explicit = Pick<ConvexFunction, "left" | "right" | "kinks" | "value" | "derivative" | "secondDerivative">;

/** Bisection alone would find any double in fewer steps. */
const MOST_STEPS = 200;

/** For each infinite end, a point beyond which f is a straight line; the end itself if there is none. */
export interface Straight {
  readonly left: number;
  readonly right: number;
}

/** The conjugate and its maximizer for a function that has no closed form for them. */
export function implicitConjugate(
  f: Explicit,
  straight: Straight,
): Pick<ConvexFunction, "conjugate" | "inverseDerivative"> {
  const inverseDerivative = (s: number) => {
    if (s <= f.left.slope) return s === f.left.slope ? straight.left : f.left.at;
    if (s >= f.right.slope) return s === f.right.slope ? straight.right : f.right.at;
    return Number.isNaN(s) ? s : solveSlope(f, s);
  };
  const conjugate = (s: number) => {
    const t = inverseDerivative(s);
    if (Number.isFinite(t)) return heightAbove(s, t, f.value(t));
    const { slope, tail } = t > 0 ? f.right : f.left;
    return s === slope && tail.kind === "asymptote" ? 0 - tail.intercept : Infinity;
  };
  return { conjugate, inverseDerivative };
}

/** s t - level, where either term may have overflowed. */
function heightAbove(s: number, t: number, level: number): number {
  if (level === Infinity) return Infinity;
  return Number.isFinite(s * t) ? s * t - level : t * (s - level / t);
}

/** Newton's method on f'(t) = s, inside a bracket that is halved whenever Newton is slow. */
function solveSlope(f: Explicit, s: number): number {
  let below = f.left.at;
  let above = f.right.at;
  for (const kink of f.kinks) {
    const beside = stepBeside(kink);
    if (s < f.derivative(kink - beside)) above = Math.min(above, kink);
    else if (s > f.derivative(kink + beside)) below = kink;
    else return kink;
  }
  let t = bisect(below, above);
  let lastMove = Infinity;
  for (let step = 0; step < MOST_STEPS; step++) {
    const excess = f.derivative(t) - s;
    if (excess === 0) break;
    if (excess > 0) above = t;
    else below = t;
    const newton = t - excess / f.secondDerivative(t);
    const move = Math.abs(newton - t);
    if (move > 0 && move <= Number.EPSILON * Math.abs(t)) break;
    const next = newton > below && newton < above && move <= lastMove / 2 ? newton : bisect(below, above);
    if (!(next > below && next < above)) return Number.isFinite(next) ? t : next;
    lastMove = Math.abs(next - t);
    t = next;
  }
  return t;
}
