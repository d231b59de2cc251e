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
  private error = 0;
  private regularization = T.reg;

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
    for (let attempt = 0; attempt < T.att; attempt++) {
      if (this.attempt()) return true;
      this.regularization *= T.up;
      this.centrality = this.scale(this.point);
    }
    return false;
  }

  private attempt(): boolean {
    const { point, step, newton } = this;
    const mu = point.complementarity() / this.degree;
    if (!newton.linearize(point, mu, this.regularization)) return false;
    const e1 = newton.solve(step, point, { g: point.s, gKappa: point.tau * point.kappa, share: 1 }, T.accp);
    if (T.log && !(e1 < T.bad)) console.log("retry", e1);
    if (!(e1 < T.bad)) return false;
    const affine = this.stepLimit(1);
    const sigma = Math.max(T.smin, (1 - affine) ** T.sig);
    if (affine < T.wa) step.rescale((affine / T.wa) ** T.wp);
    let length = this.correct(sigma, mu);
    for (let r = 0; r < T.rep && length < T.repg; r++) {
      const { trial } = this;
      trial.move(step, 0, step);
      if (T.reps) step.rescale(Math.min(1, length + T.reps) ** 0.5);
      const longer = this.correct(sigma, mu);
      if (longer > length) length = longer;
      else {
        step.move(trial, 0, trial);
        break;
      }
    }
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
        this.error.toExponential(1),
        T.solves,
      );
    if (this.error < T.bad && this.move(length, T.short)) return true;
    this.centrality = this.scale(point);
    step.rescale(0);
    length = this.correct(Math.max(sigma, T.safe), mu);
    if (T.log) console.log("safe", length, this.error);
    return this.error < T.bad && this.move(length, 1e-3);
  }

  private correct(sigma: number, mu: number): number {
    const { point, step, g } = this;
    for (const kind of this.kinds) kind.correct(g, point, step, sigma * mu);
    const gKappa = point.tau * point.kappa + step.tau * step.kappa - sigma * mu;
    this.error = this.newton.solve(step, point, { g, gKappa, share: 1 - sigma }, T.acc);
    return T.frac * this.stepLimit(1 / T.frac);
  }

  private move(longest: number, shortest: number): boolean {
    const { point, trial } = this;
    const needed = Math.min(T.beta, this.centrality / 2);
    for (let length = longest; length > shortest; length *= T.back) {
      trial.move(point, length, this.step);
      const centrality = this.scale(trial);
      if (!(centrality >= needed)) continue;
      this.centrality = centrality;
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
