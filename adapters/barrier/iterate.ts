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
  /** s'z + tau kappa, and the largest magnitudes in x, s and z. They belong to points, and `move` measures them. */
  complementarity = Number.NaN;
  xSize = Number.NaN;
  sSize = Number.NaN;
  zSize = Number.NaN;

  constructor({ A }: ConeProgram) {
    this.x = new Float64Array(A.columns);
    this.s = new Float64Array(A.rows);
    this.z = new Float64Array(A.rows);
  }

  clear(): void {
    for (const part of [this.x, this.s, this.z]) part.fill(0);
    this.tau = 0;
    this.kappa = 0;
  }

  /** Becomes base + length step. */
  move(base: Iterate, length: number, step: Iterate): void {
    this.xSize = advance(this.x, base.x, length, step.x);
    this.sSize = advance(this.s, base.s, length, step.s);
    this.zSize = advance(this.z, base.z, length, step.z);
    this.tau = base.tau + length * step.tau;
    this.kappa = base.kappa + length * step.kappa;
    this.complementarity = dot(this.s, this.z) + this.tau * this.kappa;
  }
}

/** out = base + length step. Returns its largest magnitude. */
function advance(out: Float64Array, base: Float64Array, length: number, step: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < out.length; i++) {
    const entry = base[i] + length * step[i];
    out[i] = entry;
    largest = Math.max(largest, Math.abs(entry));
  }
  return largest;
}
