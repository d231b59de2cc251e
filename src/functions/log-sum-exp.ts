import { combine, ONE, scaled } from "../conic/affine.js";
import { maximum } from "./max.js";
import { outerProduct } from "./norm.js";
import type { VectorFunction } from "./types.js";
import { xlogx } from "./xlogx.js";

function value(z: Float64Array): number {
  const top = maximum.value(z);
  return Number.isFinite(top) ? top + Math.log(z.reduce((sum, entry) => sum + Math.exp(entry - top), 0)) : top;
}

function gradient(z: Float64Array): Float64Array {
  const top = maximum.value(z);
  const weights = z.map((entry) => Math.exp(entry - top));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

/** log(sum of e^z_i). It is within a constant of the maximum, so their conjugates have the same domain. */
export const logSumExp: VectorFunction = {
  ...maximum,
  shape: { kind: "logSumExp" },
  polyhedral: false,
  formula: (args) => `logsumexp(${args.join(", ")})`,
  value,
  gradient,
  hessian(z) {
    const g = gradient(z);
    const hessian = outerProduct(g, -1);
    for (let i = 0; i < g.length; i++) hessian[i * g.length + i] += g[i];
    return hessian;
  },
  conjugate: (s, slack) => s.reduce((sum, entry) => sum + xlogx.value(Math.max(entry, 0)), maximum.conjugate(s, slack)),
  // e^(z_i - y) <= share_i, where the shares add up to at most 1.
  epigraph(cones, z, y) {
    const shares = z.map(() => cones.variable());
    for (const [i, share] of shares.entries()) cones.exponential(combine([z[i], y], [1, -1]), ONE, share);
    cones.nonnegative(scaled(combine(shares), -1, 1));
  },
};
