import type { Aim, ConeKind, Pair } from "./cone.js";
import { LocalBarrier } from "./local-barrier.js";
import type { Scaling } from "./scaling.js";
import type { Shape } from "./shapes.js";

/** Nearer to its central ray than this, a cone's second secant equation is mostly rounding and is left out. */
const CENTRAL = 1e-6;

/** The step to the boundary is found to a thousandth of itself; only 99% of it is taken in any case. */
const STEP_ACCURACY = 1e-3;
const BISECTIONS = 40;

/** A cone that blocks a step aims higher by this share of the current mu. */
const LIFT = 0.3;

/**
 * Exponential or power cones, the blocks `from` to `from + count - 1` of the scaling. The scaling and the corrector
 * are those of Dahl and Andersen (2022), worked out in the normal coordinates where the Hessian of the barrier is I.
 */
export class NonsymmetricCones implements ConeKind {
  readonly degree: number;
  private readonly barrier = new LocalBarrier();
  private readonly s = new Float64Array(3);
  private readonly z = new Float64Array(3);
  private readonly u = new Float64Array(3);
  private readonly v = new Float64Array(3);
  /** The lower triangle of H in normal coordinates, by columns. */
  private readonly h = new Float64Array(6);
  /** A square root F of H, by columns. */
  private readonly root = new Float64Array(9);
  private readonly firstRow: number;
  private readonly qRow: number;
  private readonly rRow: number;

  constructor(
    private readonly scaling: Scaling,
    private readonly shape: Shape,
    private readonly from: number,
    private readonly count: number,
  ) {
    this.degree = 3 * count;
    this.firstRow = scaling.first[from];
    this.qRow = shape.qRow;
    this.rRow = 3 - shape.qRow;
  }

  center(unit: Float64Array): void {
    for (let k = 0; k < this.count; k++) {
      this.shape.center(this.u, k);
      this.store(unit, this.firstRow + 3 * k, this.u);
    }
  }

  scale(point: Pair): number {
    const { shape, barrier, s, z, u: shadow } = this;
    let least = Number.POSITIVE_INFINITY;
    for (let k = 0; k < this.count; k++) {
      this.load(s, point.s, k);
      this.expand(point, k);
      if (!(shape.hasPrimal(s, k) && barrier.isInterior())) return 0;
      shape.conjugate(shadow, s, k);
      barrier.primalToNormal(s);
      barrier.dualToNormal(z);
      barrier.dualToNormal(shadow);
      least = Math.min(least, 3 / dot3(z, shadow));
      this.fitSecants();
      if (!this.writeScaling(k)) return 0;
    }
    return least;
  }

  correct(g: Float64Array, point: Pair, affine: Pair, mu: number): void {
    for (let k = 0; k < this.count; k++) this.correctCone(g, point, affine, mu, k);
  }

  /** These cones have no products to pull. Those that block take their second-order term from the step itself. */
  recenter(g: Float64Array, point: Pair, step: Pair, { length, mu, currentMu }: Aim): void {
    for (let k = 0; k < this.count; k++) {
      if (!this.allows(point, step, length, k)) this.correctCone(g, point, step, mu + LIFT * currentMu, k);
    }
  }

  stepLimit(point: Pair, step: Pair, limit: number): number {
    let longest = limit;
    for (let k = 0; k < this.count; k++) {
      if (this.allows(point, step, longest, k)) continue;
      let outside = longest;
      longest = 0;
      for (let i = 0; i < BISECTIONS && outside - longest > STEP_ACCURACY * outside; i++) {
        const middle = (longest + outside) / 2;
        if (this.allows(point, step, middle, k)) longest = middle;
        else outside = middle;
      }
    }
    return longest;
  }

  /** The second-order term is -f'''(z)[dz, f''(z)^-1 ds] / 2. */
  private correctCone(g: Float64Array, point: Pair, step: Pair, mu: number, k: number): void {
    const { barrier, s, z, u, v } = this;
    this.expand(point, k);
    this.load(u, step.z, k);
    this.load(v, step.s, k);
    barrier.primalToNormal(v);
    barrier.dualFromNormal(v);
    barrier.thirdDerivative(z, u, v);
    barrier.negativeGradient(u);
    this.load(s, point.s, k);
    for (let i = 0; i < 3; i++) s[i] += z[i] - mu * u[i];
    this.store(g, this.firstRow + 3 * k, s);
  }

  private allows(point: Pair, step: Pair, length: number, k: number): boolean {
    const { s, z, shape } = this;
    this.loadMoved(s, point.s, length, step.s, k);
    this.loadMoved(z, point.z, length, step.z, k);
    return shape.hasPrimal(s, k) && shape.hasDual(z, k);
  }

  private expand(point: Pair, k: number): void {
    const { barrier, z } = this;
    this.load(z, point.z, k);
    barrier.p = z[0];
    barrier.q = z[1];
    this.shape.expand(barrier, z, k);
    barrier.factor();
  }

  /**
   * The H nearest to mu I that takes z to s and the shadow, the conjugate point of s, to -f'(z), which is z here:
   * s s' / (3 mu) + e e' / e'(z - mu shadow) + mu a a', with e = s - mu z and a the unit normal to z and the shadow.
   */
  private fitSecants(): void {
    const { s, z, u: shadow, v, h } = this;
    const mu = dot3(s, z) / dot3(z, z);
    h.fill(0);
    addSquare(h, s, 1 / dot3(s, z));
    for (let i = 0; i < 3; i++) v[i] = s[i] - mu * z[i];
    const offCenter = -dot3(v, shadow);
    if (offCenter > CENTRAL && mu * dot3(z, shadow) > 3 + CENTRAL) {
      addSquare(h, v, 1 / (mu * offCenter));
      v[0] = z[1] * shadow[2] - z[2] * shadow[1];
      v[1] = z[2] * shadow[0] - z[0] * shadow[2];
      v[2] = z[0] * shadow[1] - z[1] * shadow[0];
      addSquare(h, v, mu / dot3(v, v));
    } else {
      addSquare(h, z, -mu / dot3(z, z));
      h[0] += mu;
      h[3] += mu;
      h[5] += mu;
    }
  }

  /** With H = C C' in normal coordinates, it is F F' for F = R'C. False if rounding has left H indefinite. */
  private writeScaling(k: number): boolean {
    const { h } = this;
    const c00 = Math.sqrt(h[0]);
    const c10 = h[1] / c00;
    const c20 = h[2] / c00;
    const c11 = Math.sqrt(h[3] - c10 * c10);
    const c21 = (h[4] - c10 * c20) / c11;
    const c22 = Math.sqrt(h[5] - c20 * c20 - c21 * c21);
    this.writeColumn(0, c00, c10, c20);
    this.writeColumn(3, 0, c11, c21);
    this.writeColumn(6, 0, 0, c22);
    this.scaling.setTriple(this.from + k, this.root);
    return c22 > 0;
  }

  private writeColumn(at: number, c0: number, c1: number, c2: number): void {
    set3(this.v, c0, c1, c2);
    this.barrier.primalFromNormal(this.v);
    this.store(this.root, at, this.v);
  }

  private load(triple: Float64Array, rows: Float64Array, k: number): void {
    const at = this.firstRow + 3 * k;
    set3(triple, rows[at], rows[at + this.qRow], rows[at + this.rRow]);
  }

  private loadMoved(triple: Float64Array, rows: Float64Array, length: number, step: Float64Array, k: number): void {
    const p = this.firstRow + 3 * k;
    const q = p + this.qRow;
    const r = p + this.rRow;
    set3(triple, rows[p] + length * step[p], rows[q] + length * step[q], rows[r] + length * step[r]);
  }

  private store(rows: Float64Array, at: number, triple: Float64Array): void {
    rows[at] = triple[0];
    rows[at + this.qRow] = triple[1];
    rows[at + this.rRow] = triple[2];
  }
}

function set3(out: Float64Array, a: number, b: number, c: number): void {
  out[0] = a;
  out[1] = b;
  out[2] = c;
}

function dot3(a: Float64Array, b: Float64Array): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** lower += weight v v' */
function addSquare(lower: Float64Array, v: Float64Array, weight: number): void {
  lower[0] += weight * v[0] * v[0];
  lower[1] += weight * v[0] * v[1];
  lower[2] += weight * v[0] * v[2];
  lower[3] += weight * v[1] * v[1];
  lower[4] += weight * v[1] * v[2];
  lower[5] += weight * v[2] * v[2];
}
