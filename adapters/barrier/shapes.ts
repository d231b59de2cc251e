import type { LocalBarrier } from "./local-barrier.js";

/** What tells the exponential cone from the power cones. Triples are in the order (p, q, r) of `LocalBarrier`. */
export interface Shape {
  /** The row of q within the cone. That of p is 0, and r has the other. */
  readonly qRow: 1 | 2;
  /** Writes the point with z = -f'(z) of cone number k. */
  center(out: Float64Array, k: number): void;
  hasPrimal(s: Float64Array, k: number): boolean;
  hasDual(z: Float64Array, k: number): boolean;
  /** Sets the public fields of `barrier` for the point z. */
  expand(barrier: LocalBarrier, z: Float64Array, k: number): void;
  /** Writes the z with -f'(z) = s. */
  conjugate(z: Float64Array, s: Float64Array, k: number): void;
}

/** Newton's method doubles the digits, so that a relative step this small leaves an error near rounding. */
const LAST_STEP = 1e-7;
const NEWTON_STEPS = 50;

/** The cone r exp(p / r) <= q. Its dual has p < 0 and phi + r >= 0, where phi = -p (1 + log(q / -p)). */
export const exponentialShape: Shape = {
  qRow: 2,

  center(out) {
    out[0] = -1.051383943750229;
    out[1] = 1.2589678864644602;
    out[2] = 0.5564096186043385;
  },

  hasPrimal: (s) => s[1] > 0 && s[2] > 0 && s[2] * Math.log(s[1] / s[2]) > s[0],

  hasDual: (z) => z[0] < 0 && z[1] > 0 && z[2] - z[0] - z[0] * Math.log(-z[1] / z[0]) > 0,

  expand(barrier, z) {
    barrier.pWeight = barrier.qWeight = barrier.share = 1;
    barrier.pSlope = -z[0] * Math.log(-z[1] / z[0]);
    barrier.qSlope = barrier.bend = -z[0];
    barrier.plus = 1 / (z[2] - z[0] + barrier.pSlope);
    barrier.minus = 0;
  },

  conjugate(z, s) {
    // With t = -1 / (z[0] s[2]) the three equations come down to t + log(1 + t) = margin.
    const logRatio = Math.log(s[1] / s[2]);
    const margin = logRatio - s[0] / s[2];
    let t = (margin * (4 + margin)) / (8 + margin);
    for (let k = 0, step = t; k < NEWTON_STEPS && Math.abs(step) > LAST_STEP * t; k++) {
      step = ((margin - t - Math.log1p(t)) * (1 + t)) / (2 + t);
      t += step;
    }
    z[0] = -1 / (t * s[2]);
    z[1] = (1 + t) / (t * s[1]);
    z[2] = z[0] * (1 - 2 * t - s[0] / s[2]);
  },
};

/** Past this margin, r changes the conjugate point by a factor exp(-2 margin) that is lost to rounding. */
const WIDE_MARGIN = 20;

/** The cones p^a q^(1 - a) >= |r|. Their duals have phi >= |r|, where phi = (p / a)^a (q / (1 - a))^(1 - a). */
export class PowerShape implements Shape {
  readonly qRow = 1;

  constructor(private readonly exponents: readonly number[]) {}

  center(out: Float64Array, k: number): void {
    out[0] = Math.sqrt(1 + this.exponents[k]);
    out[1] = Math.sqrt(2 - this.exponents[k]);
    out[2] = 0;
  }

  hasPrimal(s: Float64Array, k: number): boolean {
    return s[0] > 0 && s[1] > 0 && geometricMean(s[0], s[1], this.exponents[k]) > Math.abs(s[2]);
  }

  hasDual(z: Float64Array, k: number): boolean {
    return z[0] > 0 && z[1] > 0 && this.phi(z, k) > Math.abs(z[2]);
  }

  expand(barrier: LocalBarrier, z: Float64Array, k: number): void {
    const a = this.exponents[k];
    const phi = this.phi(z, k);
    barrier.pWeight = 1 - a;
    barrier.qWeight = barrier.share = a;
    barrier.pSlope = a * phi;
    barrier.qSlope = (1 - a) * phi;
    barrier.bend = a * (1 - a) * phi;
    barrier.plus = 1 / (phi + z[2]);
    barrier.minus = 1 / (phi - z[2]);
  }

  conjugate(z: Float64Array, s: Float64Array, k: number): void {
    const a = this.exponents[k];
    const margin = Math.log(geometricMean(s[0], s[1], a) / Math.abs(s[2]));
    const product = margin > WIDE_MARGIN ? 0 : 1 / powerRoot(a, margin);
    z[0] = (a * product + 1 + a) / s[0];
    z[1] = ((1 - a) * product + 2 - a) / s[1];
    z[2] = product > 0 ? -product / s[2] : 0;
  }

  private phi(z: Float64Array, k: number): number {
    const a = this.exponents[k];
    return geometricMean(z[0] / a, z[1] / (1 - a), a);
  }
}

function geometricMean(p: number, q: number, a: number): number {
  return q * Math.exp(a * Math.log(p / q));
}

/** The t = -1 / (z[2] s[2]) with a log(1 + u t) + (1 - a) log(1 + v t) - log(1 + 2 t) / 2 = margin. */
function powerRoot(a: number, margin: number): number {
  const u = (1 + a) / a;
  const v = (2 - a) / (1 - a);
  let t = Math.expm1(2 * margin) / 4;
  for (let k = 0, step = 1; k < NEWTON_STEPS && Math.abs(step) > LAST_STEP; k++) {
    const value = a * Math.log1p(u * t) + (1 - a) * Math.log1p(v * t) - Math.log1p(2 * t) / 2;
    const slope = (1 + a) / (1 + u * t) + (2 - a) / (1 + v * t) - 1 / (1 + 2 * t);
    // The step is taken in log t, in which the equation is nearly linear for large t.
    step = (margin - value) / (slope * t);
    t *= Math.exp(step);
  }
  return t;
}
