import { type Algebra, type Joint, Sum } from "./algebra.js";
import { larger } from "./normalize.js";
import { exponential, raiseMagnitude } from "./powers.js";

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
