import { combine } from "../conic/affine.js";
import { define, straightEnd } from "./define.js";

/** |t| */
export const abs = define({
  left: straightEnd(-Infinity, -1),
  right: straightEnd(Infinity, 1),
  kinks: [0],
  polyhedral: true,
  formula: (t) => `abs(${t})`,
  value: Math.abs,
  derivative: Math.sign,
  secondDerivative: () => 0,
  conjugate: (s) => (Math.abs(s) <= 1 ? 0 : Infinity),
  inverseDerivative: (s) => (Math.abs(s) <= 1 ? 0 : s * Infinity),
  epigraph(cones, t, y, { spread }) {
    for (const sign of [1, -1]) cones.nonnegative(combine([y, t], [1 / spread, sign / spread]));
  },
});
