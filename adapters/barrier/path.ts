import type { ConeProgram, Cones } from "../../src/conic/program.js";
import type { ConeKind } from "./cone.js";
import { Iterate } from "./iterate.js";
import { NewtonSystem } from "./newton.js";
import { NonnegativeCones } from "./nonnegative.js";
import { NonsymmetricCones } from "./nonsymmetric.js";
import { type Errors, Residuals } from "./residuals.js";
import { Scaling } from "./scaling.js";
import { SecondOrderCones } from "./second-order.js";
import { exponentialShape, PowerShape } from "./shapes.js";
import { T } from "./tune.js";

/** Follows the central path of the homogeneous embedding by Mehrotra's predictor-corrector steps. */
export class PathFollower {
  point: Iterate;
  errors: Errors;
  private trial: Iterate;
  private readonly step: Iterate;
  private readonly g: Float64Array;
  private readonly kinds: readonly ConeKind[];
  private readonly degree: number;
  private readonly residuals: Residuals;
  private readonly newton: NewtonSystem;
  private centrality = 1;

  constructor(program: ConeProgram) {
    const scaling = new Scaling(program.cones);
    this.kinds = coneKinds(program.cones, scaling);
    this.degree = this.kinds.reduce((sum, kind) => sum + kind.degree, 1);
    this.residuals = new Residuals(program);
    this.newton = new NewtonSystem(program, scaling, this.residuals);
    this.point = new Iterate(program);
    this.trial = new Iterate(program);
    this.step = new Iterate(program);
    this.g = new Float64Array(program.A.rows);
    for (const kind of this.kinds) kind.center(this.point.s);
    this.point.z.set(this.point.s);
    this.scale(this.point);
    this.errors = this.residuals.measure(this.point);
  }

  /** Takes one step. False if none can be taken. */
  advance(): boolean {
    const { point, step, newton, g } = this;
    const mu = point.complementarity() / this.degree;
    if (!newton.linearize(point, mu, T.reg)) return false;
    const e1 = newton.solve(step, point, { g: point.s, gKappa: point.tau * point.kappa, share: 1 }, T.accp);
    const affine = this.stepLimit(1);
    const sigma = (1 - affine) ** T.sig;
    for (const kind of this.kinds) kind.correct(g, point, step, sigma * mu);
    const gKappa = point.tau * point.kappa + step.tau * step.kappa - sigma * mu;
    const e2 = newton.solve(step, point, { g, gKappa, share: 1 - sigma }, T.acc);
    const length = T.frac * this.stepLimit(1 / T.frac);
    if (T.log)
      console.log(
        "mu",
        mu.toExponential(1),
        "aff",
        affine.toFixed(3),
        "len",
        length.toFixed(3),
        "cent",
        this.centrality.toExponential(1),
        "err",
        e1.toExponential(1),
        e2.toExponential(1),
        T.solves,
      );
    return this.move(length);
  }

  private move(longest: number): boolean {
    const { point, trial } = this;
    const needed = Math.min(T.beta, this.centrality / 2);
    for (let length = longest; length > 1e-4; length *= T.back) {
      trial.move(point, length, this.step);
      this.centrality = this.scale(trial);
      if (!(this.centrality >= needed)) continue;
      this.point = trial;
      this.trial = point;
      this.errors = this.residuals.measure(trial);
      return true;
    }
    return false;
  }

  /** Scales every cone at the point, and returns the least local mu as a share of the mean. */
  private scale(point: Iterate): number {
    let least = point.tau * point.kappa;
    for (const kind of this.kinds) least = Math.min(least, kind.scale(point));
    return (least * this.degree) / Math.abs(point.complementarity());
  }

  private stepLimit(limit: number): number {
    const { point, step } = this;
    let length = 1 / Math.max(1 / limit, -step.tau / point.tau, -step.kappa / point.kappa);
    for (const kind of this.kinds) length = kind.stepLimit(point, step, length);
    return length;
  }
}

/** Zero rows need no algebra: their s and H stay zero, and their z is free. */
function coneKinds({ zero, nonnegative, secondOrder, exponential, power }: Cones, scaling: Scaling): ConeKind[] {
  const kinds: ConeKind[] = [];
  if (nonnegative > 0) kinds.push(new NonnegativeCones(scaling, zero, zero + nonnegative));
  if (secondOrder.length > 0) kinds.push(new SecondOrderCones(scaling, secondOrder.length));
  if (exponential > 0) kinds.push(new NonsymmetricCones(scaling, exponentialShape, secondOrder.length, exponential));
  if (power.length > 0) {
    kinds.push(new NonsymmetricCones(scaling, new PowerShape(power), secondOrder.length + exponential, power.length));
  }
  return kinds;
}
