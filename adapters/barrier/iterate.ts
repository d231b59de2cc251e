import type { ConeProgram } from "../../src/conic/program.js";
import { dot } from "../../src/linalg/vector.js";

/**
 * A point of the homogeneous embedding, or a change of one. The embedding asks for s in K, z in its dual and
 * tau, kappa >= 0 with A'z + c tau = 0, Ax + s = b tau and c'x + b'z + kappa = 0.
 * Where tau > 0, (x, z) / tau is optimal; where kappa > 0, z or x proves that there is no optimum.
 */
export class Iterate {
  readonly x: Float64Array;
  readonly s: Float64Array;
  readonly z: Float64Array;
  tau = 1;
  kappa = 1;

  constructor({ A }: ConeProgram) {
    this.x = new Float64Array(A.columns);
    this.s = new Float64Array(A.rows);
    this.z = new Float64Array(A.rows);
  }

  complementarity(): number {
    return dot(this.s, this.z) + this.tau * this.kappa;
  }

  clear(): void {
    for (const part of [this.x, this.s, this.z]) part.fill(0);
    this.tau = 0;
    this.kappa = 0;
  }

  copy({ x, s, z, tau, kappa }: Iterate): void {
    this.x.set(x);
    this.s.set(s);
    this.z.set(z);
    this.tau = tau;
    this.kappa = kappa;
  }

  /** Becomes base + length step. */
  move(base: Iterate, length: number, step: Iterate): void {
    const { x, s, z } = this;
    for (let j = 0; j < x.length; j++) x[j] = base.x[j] + length * step.x[j];
    for (let i = 0; i < s.length; i++) {
      s[i] = base.s[i] + length * step.s[i];
      z[i] = base.z[i] + length * step.z[i];
    }
    this.tau = base.tau + length * step.tau;
    this.kappa = base.kappa + length * step.kappa;
  }
}
