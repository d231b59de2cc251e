import type { ConeProgram } from "../../src/conic/program.js";
import { clamp, dot, maxNorm } from "../../src/linalg/vector.js";
import type { Iterate } from "./iterate.js";

/** How far an iterate is from each of the three answers, in relative terms. */
export interface Errors {
  readonly solved: number;
  readonly infeasible: number;
  readonly unbounded: number;
}

/** The residuals of the embedding's equations, and what they say of an iterate. */
export class Residuals {
  /** Ax + s - b tau */
  readonly primal: Float64Array;
  /** A'z + c tau */
  readonly dual: Float64Array;
  /** The sum of the magnitudes of the terms of Ax, and of A'z. */
  private readonly primalTerms: Float64Array;
  private readonly dualTerms: Float64Array;
  private readonly bLeast: number;
  private readonly cLeast: number;

  constructor(private readonly program: ConeProgram) {
    const { b, c } = program;
    this.primal = new Float64Array(b.length);
    this.primalTerms = new Float64Array(b.length);
    this.dual = new Float64Array(c.length);
    this.dualTerms = new Float64Array(c.length);
    this.bLeast = leastMagnitude(b);
    this.cLeast = leastMagnitude(c);
  }

  measure(point: Iterate): Errors {
    const { b, c } = this.program;
    const { primal, dual, primalTerms, dualTerms } = this;
    const { x, z, tau } = point;
    this.multiply(point);
    const infeasible = rayError(dual, dualTerms, b, z);
    const unbounded = rayError(primal, primalTerms, c, x);
    const primalError = subtractData(primal, primalTerms, b, -tau, clamp(maxNorm(x), this.bLeast * tau, tau));
    const dualError = subtractData(dual, dualTerms, c, tau, clamp(maxNorm(z), this.cLeast * tau, tau));
    const gap = this.gapError(point);
    return { solved: Math.max(primalError, dualError, gap), infeasible, unbounded };
  }

  /** primal = Ax + s and dual = A'z. */
  private multiply({ x, s, z }: Iterate): void {
    const { start, index, values } = this.program.A;
    const { primal, primalTerms } = this;
    primal.set(s);
    primalTerms.fill(0);
    for (let j = 0; j < x.length; j++) {
      let sum = 0;
      let terms = 0;
      for (let k = start[j]; k < start[j + 1]; k++) {
        const i = index[k];
        primal[i] += values[k] * x[j];
        primalTerms[i] += Math.abs(values[k] * x[j]);
        sum += values[k] * z[i];
        terms += Math.abs(values[k] * z[i]);
      }
      this.dual[j] = sum;
      this.dualTerms[j] = terms;
    }
  }

  /** The duality gap is s'z + x'dual - z'primal. Its parts are not allowed to cancel, since each moves the objective. */
  private gapError({ x, s, z, tau }: Iterate): number {
    const { b, c, offset } = this.program;
    const gap = Math.max(Math.abs(dot(s, z)), Math.abs(dot(x, this.dual)), Math.abs(dot(z, this.primal))) / tau;
    const cost = dot(c, x);
    const objective = Math.min(Math.abs(cost), Math.abs(cost + offset * tau));
    const terms = Math.max(absoluteDot(c, x), absoluteDot(b, z));
    return gap / Math.max(objective, CANCELLATION * terms, this.bLeast * this.cLeast * tau);
  }
}

/** An objective that cancels to less than this share of its terms is judged against that share. */
const CANCELLATION = 1e-2;

/** A ray that gains less than this share of its terms may owe the gain to rounding. */
const NEGLIGIBLE = 1e-12;

function leastMagnitude(v: Float64Array): number {
  let least = 1;
  for (let i = 0; i < v.length; i++) if (v[i] !== 0) least = Math.min(least, Math.abs(v[i]));
  return least;
}

function absoluteDot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(a[i] * b[i]);
  return sum;
}

/** Terms larger than this excuse no larger residual, or an x that runs off to infinity would excuse any. */
const LARGEST_TERMS = 1e6;

/** residual += weight data. Returns the largest residual, relative to its terms and a typical size. */
function subtractData(
  residual: Float64Array,
  terms: Float64Array,
  data: Float64Array,
  weight: number,
  typical: number,
) {
  let error = 0;
  for (let i = 0; i < residual.length; i++) {
    residual[i] += weight * data[i];
    error = Math.max(
      error,
      Math.abs(residual[i]) /
        (Math.min(terms[i], LARGEST_TERMS * Math.abs(weight)) + Math.abs(weight * data[i]) + typical),
    );
  }
  return error;
}

/**
 * A residual that does not come from cancellation may only mean that the solution is large, as in min z, z >= e^20.
 * It must be smaller by this factor.
 */
const UNCANCELLED = 1e-4;

/** The residual of a would-be certificate, relative to the amount by which it improves its objective. */
function rayError(residual: Float64Array, terms: Float64Array, data: Float64Array, ray: Float64Array): number {
  const gain = -dot(data, ray);
  if (!(gain > NEGLIGIBLE * absoluteDot(data, ray))) return Number.POSITIVE_INFINITY;
  let error = 0;
  for (let i = 0; i < residual.length; i++) {
    error = Math.max(error, Math.abs(residual[i]) / Math.min(gain, terms[i] + UNCANCELLED * gain));
  }
  return error;
}
