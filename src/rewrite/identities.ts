import { type Algebra, isSquare, type Joint, type Power, Sum, type Variable } from "./algebra.js";
import type { ConvexParts } from "./convex-parts.js";
import { larger } from "./normalize.js";
import { exponential, raise, raiseMagnitude } from "./powers.js";

/*
 * Sums that are zero at every point. As rows they change nothing in the problem, but they tie the levels of its
 * functions to each other, and so tighten the relaxation that the search works with.
 */

/** A function of several variables has no secant. This restates its value in functions of one, which have. */
export function jointIdentity(algebra: Algebra, joint: Joint): Sum {
  const { shape } = joint.function;
  const value = Sum.of(algebra.argument(Sum.of(joint)).variable);
  if (shape.kind === "logSumExp") {
    return joint.args.reduce((sum, arg) => sum.add(exponential(algebra, value.times(-1).add(arg))), new Sum(-1));
  }
  if (shape.kind === "max") return tournament(algebra, joint.args).times(1).add(value, -1);
  if (shape.p === Infinity) {
    const magnitudes = joint.args.map((arg) => raiseMagnitude(algebra, arg, 1));
    return raiseMagnitude(algebra, tournament(algebra, magnitudes), shape.power).add(value, -1);
  }
  const total = raiseMagnitude(algebra, value, shape.p / shape.power).times(-1);
  return joint.args.reduce((sum, arg) => sum.add(raiseMagnitude(algebra, arg, shape.p)), total);
}

function tournament(algebra: Algebra, args: readonly Sum[]): Sum {
  if (args.length === 1) return args[0];
  const half = args.length >> 1;
  return larger(algebra, tournament(algebra, args.slice(0, half)), tournament(algebra, args.slice(half)));
}

/**
 * |t|^d = (|t|^k)^(d / k), for the highest power d of a variable and each lower one k. Without it the relaxation of
 * x^4 - 3 x^2 does not know that the first term wins far out, and is unbounded.
 */
export function growthIdentities(algebra: Algebra, parts: ConvexParts, powers: readonly Power[]): Sum[] {
  const highest = new Map<Variable, Power>();
  for (const power of powers) {
    if (power.exponent > (highest.get(power.variable)?.exponent ?? 1)) highest.set(power.variable, power);
  }
  const lower = new Set<Power>();
  for (const power of powers) {
    const top = highest.get(power.variable);
    if (!top || power.exponent < 1 || power.exponent >= top.exponent) continue;
    // All squares of a variable share one function, so a square can take any center.
    if (isSquare(power)) lower.add(algebra.square(power.variable, top.shift));
    else if (power.shift === top.shift) lower.add(power);
  }
  return [...lower].map((power) => {
    const top = highest.get(power.variable) ?? power;
    const inner = Sum.of(algebra.argument(parts.magnitudeOf(power)).variable);
    return parts.magnitudeOf(top).add(raise(algebra, inner, top.exponent / power.exponent), -1);
  });
}
