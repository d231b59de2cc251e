import { bisect } from "../linalg/roots.js";
import type { ConvexFunction } from "./types.js";

type Explicit = Pick<ConvexFunction, "left" | "right" | "kinks" | "value" | "derivative" | "secondDerivative">;

/** Bisection alone would find any double in fewer steps. */
const MOST_STEPS = 200;

/** The conjugate and its maximizer for a function that has no closed form for them. */
export function implicitConjugate(f: Explicit): Pick<ConvexFunction, "conjugate" | "inverseDerivative"> {
  const inverseDerivative = (s: number) => solveSlope(f, s);
  const conjugate = (s: number) => {
    const t = inverseDerivative(s);
    if (Number.isFinite(t)) return s * t - f.value(t);
    const { slope, tail } = t > 0 ? f.right : f.left;
    return s === slope && tail.kind === "asymptote" ? 0 - tail.intercept : Infinity;
  };
  return { conjugate, inverseDerivative };
}

/** Newton's method on f'(t) = s, inside a bracket that is halved whenever Newton is slow. */
function solveSlope(f: Explicit, s: number): number {
  if (Number.isNaN(s)) return s;
  if (s <= f.left.slope) return f.left.at;
  if (s >= f.right.slope) return f.right.at;
  let below = f.left.at;
  let above = f.right.at;
  for (const kink of f.kinks) {
    const beside = 4 * Number.EPSILON * Math.abs(kink) || 1e-100;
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
