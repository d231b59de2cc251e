import { constant, scaled } from "../conic/affine.js";
import { define, magnitudeOf, straightEnd } from "./define.js";

/** Math.hypot is ten times slower. Past 1e8 the 1 is lost in rounding, long before the square overflows. */
const height = (t: number) => (Math.abs(t) < 1e8 ? Math.sqrt(1 + t * t) : Math.abs(t));

/** sqrt(1 + t^2) */
export const hyperbola = define({
  left: straightEnd(-Infinity, -1),
  right: straightEnd(Infinity, 1),
  formula: (t) => `hypot(1, ${t})`,
  value: height,
  derivative: (t) => t / height(t),
  secondDerivative(t) {
    const reciprocal = 1 / height(t);
    return reciprocal * reciprocal * reciprocal;
  },
  conjugate: (s) => (Math.abs(s) <= 1 ? -Math.sqrt((1 - s) * (1 + s)) : Infinity),
  inverseDerivative: (s) => (Math.abs(s) < 1 ? s / Math.sqrt((1 - s) * (1 + s)) : s * Infinity),
  epigraph(cones, t, y, near) {
    const m = Math.max(1, magnitudeOf(near));
    cones.secondOrder([scaled(y, 1 / m), constant(1 / m), scaled(t, 1 / m)]);
  },
});
