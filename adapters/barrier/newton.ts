import type { ConeProgram } from "../../src/conic/program.js";
import { dot, maxNorm } from "../../src/linalg/vector.js";
import type { Iterate } from "./iterate.js";
import { KktMatrix } from "./kkt.js";
import { type LinearSystem, Refinement } from "./krylov.js";
import type { Residuals } from "./residuals.js";
import type { Scaling } from "./scaling.js";

/** A primal or dual solution that tends to zero counts as this large, so that their ratio stays finite. */
const LEAST_SIZE = 1e-3;

/** What a step is asked to do: ds + H dz = -g, kappa dtau + tau dkappa = -gKappa, and remove a share of the residuals. */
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
 * for the residuals rp and rd. Refinement acts on this whole system, which is regular even where K is not.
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
  private readonly weights: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;
  private readonly rows: Float64Array;

  constructor(
    { A }: ConeProgram,
    private readonly scaling: Scaling,
    private readonly residuals: Residuals,
  ) {
    this.kkt = new KktMatrix(A, scaling);
    this.columns = A.columns;
    const unknowns = () => new Float64Array(this.kkt.size + 1);
    this.border = unknowns();
    this.lastRow = unknowns();
    this.solvedBorder = unknowns();
    this.weights = unknowns();
    this.rhs = unknowns();
    this.solution = unknowns();
    this.rows = new Float64Array(A.rows);
    this.refinement = new Refinement(this, this.weights);
  }

  /** Sets up the system at a point whose scaling and residuals are current. False if it cannot be factored. */
  linearize(point: Iterate, mu: number, regularization: number): boolean {
    const { kkt, border, lastRow, solvedBorder, weights } = this;
    const least = LEAST_SIZE * point.tau;
    const ratio = Math.max(maxNorm(point.x), maxNorm(point.s), least) / Math.max(maxNorm(point.z), least);
    if (!kkt.factor(regularization, ratio)) return false;
    this.combine(border, 1, 1, -2, point.s);
    this.combine(lastRow, 1, -1, 0, point.s);
    lastRow[kkt.size] = -point.complementarity();
    solvedBorder.set(border);
    kkt.solve(solvedBorder);
    solvedBorder[kkt.size] = -1;
    this.lastPivot = -dot(lastRow, solvedBorder);
    for (let i = 0; i < weights.length; i++) weights[i] = 1 / (mu + Math.abs(lastRow[i]) + 1e-10 * Math.abs(border[i]));
    return Number.isFinite(1 / this.lastPivot);
  }

  /** Writes the step, and returns the error that is left in its equations, relative to mu. */
  solve(step: Iterate, point: Iterate, { g, gKappa, share }: Target, accuracy: number): number {
    const { kkt, rhs, solution, columns } = this;
    this.combine(rhs, -share, -share, 1, g);
    rhs[kkt.size] = dot(point.z, g) + gKappa + share * this.lastRow[kkt.size];
    const error = this.refinement.solve(solution, rhs, accuracy);
    const theta = solution[kkt.size];
    const { x, s, z } = step;
    for (let j = 0; j < columns; j++) x[j] = solution[j] + theta * point.x[j];
    z.set(solution.subarray(columns, columns + z.length));
    this.scaling.multipliersFromBasis(z);
    kkt.multiplyScaling(s, solution);
    this.scaling.slacksFromBasis(s);
    for (let i = 0; i < s.length; i++) {
      s[i] -= g[i] + theta * point.s[i];
      z[i] += theta * point.z[i];
    }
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

  /** out = (ofDual rd, T (ofPrimal rp + ofSlack slack)) */
  private combine(out: Float64Array, ofDual: number, ofPrimal: number, ofSlack: number, slack: Float64Array): void {
    const { primal, dual } = this.residuals;
    const { rows } = this;
    for (let j = 0; j < dual.length; j++) out[j] = ofDual * dual[j];
    for (let i = 0; i < rows.length; i++) rows[i] = ofPrimal * primal[i] + ofSlack * slack[i];
    this.scaling.slacksToBasis(rows);
    out.set(rows, dual.length);
  }
}
