import { combine, ONE, scaled } from "../conic/affine.js";
import { define, straightEnd } from "./define.js";
import { xlogx } from "./xlogx.js";

const logistic = (t: number) => (t >= 0 ? 1 / (1 + Math.exp(-t)) : Math.exp(t) / (1 + Math.exp(t)));

/** log(1 + e^t) */
export const softplus = define({
  left: straightEnd(-Infinity, 0),
  right: straightEnd(Infinity, 1),
  formula: (t) => `softplus(${t})`,
  value: (t) => Math.max(t, 0) + Math.log1p(Math.exp(-Math.abs(t))),
  derivative: logistic,
  secondDerivative(t) {
    const small = Math.exp(-Math.abs(t));
    return small / ((1 + small) * (1 + small));
  },
  conjugate: (s) => (s > 0 && s < 1 ? xlogx.value(s) + (1 - s) * Math.log1p(-s) : s === 0 || s === 1 ? 0 : Infinity),
  inverseDerivative: (s) => (s <= 0 ? -Infinity : s >= 1 ? Infinity : Math.log(s / (1 - s))),
  // e^(t - y) <= z and e^-y <= 1 - z
  epigraph(cones, t, y) {
    const z = cones.variable();
    cones.exponential(combine([t, y], [1, -1]), ONE, z);
    cones.exponential(scaled(y, -1), ONE, scaled(z, -1, 1));
  },
});
