import type { ConeProgram } from "../../src/conic/program.js";
import { addScaled, clamp, dot } from "../../src/linalg/vector.js";
import type { Iterate } from "./iterate.js";
import { KktMatrix } from "./kkt.js";
import { type LinearSystem, Refinement } from "./krylov.js";
import type { Residuals } from "./residuals.js";
import type { Scaling } from "./scaling.js";

/** A primal or dual solution that tends to zero counts as this large, so that their ratio stays finite. */
const LEAST_SIZE = 1e-3;

/**
 * The floors under the pivots start near the square root of rounding, which balances the error of raising a pivot
 * against that of dividing by it. Then they fall to these multiples of mu. That of x falls first, or it would damp
 * every direction in which the optimum is not unique. That of the rows falls only where mu is below rounding, for its
 * reciprocal is a term of the pivots of x, and would drown the small ones. On the way to a certificate the two fall
 * together, since a damped z makes a rough one.
 */
const MOST_REGULARIZATION = 1e-7;
const LEAST_REGULARIZATION = 1e-12;
const FOLLOW = { column: 1e4, row: 1e9 };

/** The share of an entry of the border to which an equation can be trusted to hold. */
const NOISE = 1e-10;

/** Factors whose first solution has an error below this share of mu are not checked again. */
const TRUSTED = 1e-4;

/**
 * What a step is asked to do: ds + H dz = -g, kappa dtau + tau dkappa = -gKappa, and remove a share of the residuals.
 */
export interface Target {
  readonly g: Float64Array;
  readonly gKappa: number;
  readonly share: number;
}

/**
 * The Newton equations of the embedding. A step is written as theta times the iterate plus a rest (u, v) that leaves
 * tau alone. Then b and c drop out, and with them the cancellation that spoils dtau near a solution:
 *
 *   K (u, v) + theta (rd, rp - 2 s)      = (-share rd, -share rp + g)
 *   rd'u - rp'v - theta (s'z + tau kappa) = z'g + gKappa - share (s'z + tau kappa)
 *
 * for the residuals rp and rd. Regularization damps (u, v), which must therefore be small. On the way to a certificate
 * it is not, for tau falls while x and z stay. There the step is (u, v) itself, and theta is still dtau / tau:
 *
 *   K (u, v) + theta tau (c, -b)         = (-share rd, -share rp + g)
 *   tau (c'u + b'v) - theta tau kappa    = gKappa - share (x'rd - z'rp + s'z + tau kappa)
 *
 * Refinement acts on the whole system, which is regular even where K is not.
 */
export class NewtonSystem implements LinearSystem {
  private readonly kkt: KktMatrix;
  private readonly refinement: Refinement;
  private readonly columns: number;
  /** The last column and the last row of the system, and the solution of K for that column. */
  private readonly border: Float64Array;
  private readonly lastRow: Float64Array;
  private readonly solvedBorder: Float64Array;
  private lastPivot = 0;
  /** Whether the step has the first of the two forms. */
  private alongIterate = true;
  /** The error of the first solution with the current factors, before refinement. */
  private roughError: number | undefined;
  /** The residual that a share of 1 removes from each equation. */
  private readonly defect: Float64Array;
  private readonly weights: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;
  /** The parts of `rhs` and `solution` that belong to the rows. */
  private readonly rhsRows: Float64Array;
  private readonly solutionRows: Float64Array;

  constructor(
    private readonly program: ConeProgram,
    private readonly scaling: Scaling,
    private readonly residuals: Residuals,
  ) {
    const { A } = program;
    this.kkt = new KktMatrix(A, scaling);
    this.columns = A.columns;
    const unknowns = () => new Float64Array(this.kkt.size + 1);
    this.border = unknowns();
    this.lastRow = unknowns();
    this.solvedBorder = unknowns();
    this.defect = unknowns();
    this.weights = unknowns();
    this.rhs = unknowns();
    this.solution = unknowns();
    this.rhsRows = this.rhs.subarray(A.columns, A.columns + A.rows);
    this.solutionRows = this.solution.subarray(A.columns, A.columns + A.rows);
    this.refinement = new Refinement(this, this.weights);
  }

  /** Sets up the system at a point whose scaling and residuals are current. False if it cannot be factored. */
  linearize(point: Iterate, mu: number, caution: number): boolean {
    const { kkt, border, lastRow, solvedBorder, weights, defect, residuals } = this;
    const least = LEAST_SIZE * point.tau;
    const primalSize = Math.max(point.xSize, point.sSize, least);
    const dualSize = Math.max(point.zSize, least);
    const floor = (follow: number) =>
      caution * clamp((follow * mu) / (primalSize * dualSize), LEAST_REGULARIZATION, MOST_REGULARIZATION);
    this.alongIterate = point.kappa < point.tau;
    const [column, row] = [floor(FOLLOW.column), floor(this.alongIterate ? FOLLOW.row : FOLLOW.column)];
    if (!kkt.factor({ column, row, ratio: primalSize / dualSize })) return false;
    this.write(defect, residuals.dual, residuals.primal);
    if (this.alongIterate) this.borderWithResiduals(point);
    else this.borderWithData(point);
    solvedBorder.set(border);
    kkt.solve(solvedBorder);
    solvedBorder[kkt.size] = -1;
    this.lastPivot = -dot(lastRow, solvedBorder);
    weigh(weights, mu, defect, border);
    this.roughError = undefined;
    return Number.isFinite(1 / this.lastPivot);
  }

  /** Writes the step, and returns the error that is left in its equations, relative to mu. */
  solve(step: Iterate, point: Iterate, { g, gKappa, share }: Target, accuracy: number): number {
    const { kkt, rhs, solution, scaling } = this;
    rhs.fill(0);
    this.rhsRows.set(g);
    scaling.slacksToBasis(this.rhsRows);
    rhs[kkt.size] = this.alongIterate ? gKappa + dot(point.z, g) : gKappa;
    addScaled(rhs, -share, this.defect);
    solution.set(rhs);
    this.solveRoughly(solution);
    const error = this.refine(accuracy);
    const theta = solution[kkt.size];
    kkt.multiplyScaling(step.s, solution);
    scaling.slacksFromBasis(step.s);
    scaling.multipliersFromBasis(this.solutionRows);
    this.complete(step, point, g, this.alongIterate ? theta : 0);
    step.tau = theta * point.tau;
    step.kappa = -gKappa / point.tau - theta * point.kappa;
    return error;
  }

  multiply(out: Float64Array, v: Float64Array): void {
    const { kkt, border } = this;
    const theta = v[kkt.size];
    kkt.multiply(out, v);
    for (let i = 0; i < kkt.size; i++) out[i] += theta * border[i];
    out[kkt.size] = dot(this.lastRow, v);
  }

  solveRoughly(rhs: Float64Array): void {
    const { kkt, solvedBorder } = this;
    const last = rhs[kkt.size];
    kkt.solve(rhs);
    rhs[kkt.size] = 0;
    const theta = (last - dot(this.lastRow, rhs)) / this.lastPivot;
    for (let i = 0; i < rhs.length; i++) rhs[i] -= theta * solvedBorder[i];
  }

  private refine(accuracy: number): number {
    if (this.roughError !== undefined && this.roughError < TRUSTED) return this.roughError;
    const error = this.refinement.check(this.solution, this.rhs);
    this.roughError ??= error;
    return error > accuracy ? this.refinement.refine(this.solution, accuracy) : error;
  }

  /** From -H v in `step.s`, and (u, v) in the solution. */
  private complete(step: Iterate, point: Iterate, g: Float64Array, growth: number): void {
    const { solution, solutionRows } = this;
    const { x, s, z } = point;
    const { x: dx, s: ds, z: dz } = step;
    for (let j = 0; j < x.length; j++) dx[j] = solution[j] + growth * x[j];
    for (let i = 0; i < s.length; i++) {
      ds[i] = ds[i] - g[i] - growth * s[i];
      dz[i] = solutionRows[i] + growth * z[i];
    }
  }

  private borderWithResiduals(point: Iterate): void {
    const { kkt, border, lastRow, defect, columns } = this;
    this.write(border, this.residuals.dual, point.s);
    lastRow.set(this.residuals.dual);
    for (let i = columns, end = columns + point.s.length; i < end; i++) {
      border[i] = defect[i] - 2 * border[i];
      lastRow[i] = -defect[i];
    }
    defect[kkt.size] = point.complementarity;
    lastRow[kkt.size] = -defect[kkt.size];
  }

  private borderWithData(point: Iterate): void {
    const { kkt, border, lastRow, defect, residuals } = this;
    const { b, c } = this.program;
    this.write(lastRow, c, b);
    for (let i = 0; i < kkt.size; i++) {
      lastRow[i] *= point.tau;
      border[i] = i < this.columns ? lastRow[i] : -lastRow[i];
    }
    defect[kkt.size] = dot(point.x, residuals.dual) - dot(point.z, residuals.primal) + point.complementarity;
    lastRow[kkt.size] = -point.tau * point.kappa;
  }

  /** out = (u, T v, 0) */
  private write(out: Float64Array, u: Float64Array, v: Float64Array): void {
    out.set(u);
    out.set(v, u.length);
    out.fill(0, u.length + v.length);
    this.scaling.slacksToBasis(out.subarray(u.length));
  }
}

/** An equation need be no more exact than the residual that it removes, nor than rounding lets its border be. */
function weigh(weights: Float64Array, mu: number, defect: Float64Array, border: Float64Array): void {
  for (let i = 0; i < weights.length; i++) weights[i] = 1 / (mu + Math.abs(defect[i]) + NOISE * Math.abs(border[i]));
}
