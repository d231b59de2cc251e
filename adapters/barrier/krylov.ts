import { addScaled, dot, maxNorm } from "../../src/linalg/vector.js";

/** Each correction keeps two vectors, and few systems that ten leave unsolved yield to more. */
const MOST_CORRECTIONS = 10;
/** An image that keeps less than this share of its squared length once orthogonalized is rounding. */
const DEPENDENT = 1e-20;
/** A step that removes less than this share of the squared residual would be proposed again by the residual. */
const STAGNANT = 0.5;

/** A linear system, with an approximate inverse. */
export interface LinearSystem {
  multiply(out: Float64Array, v: Float64Array): void;
  /** In place. */
  solveRoughly(rhs: Float64Array): void;
}

/**
 * Iterative refinement that takes the best combination of all its corrections (generalized conjugate residuals).
 * Plain refinement crawls along a direction that regularization has damped; this spends one step on it.
 */
export class Refinement {
  private stagnant = false;
  private readonly residual: Float64Array;
  /** Corrections, and their weighted images, which are orthonormal. They are allocated on first use. */
  private readonly steps: { correction: Float64Array; image: Float64Array }[] = [];

  /** @param weights The reciprocal of the size against which each equation's residual is judged. */
  constructor(
    private readonly system: LinearSystem,
    private readonly weights: Float64Array,
  ) {
    this.residual = new Float64Array(weights.length);
  }

  /** The largest weighted residual; NaN if any is. */
  check(solution: Float64Array, rhs: Float64Array): number {
    const { system, weights, residual } = this;
    system.multiply(residual, solution);
    let error = 0;
    for (let i = 0; i < rhs.length; i++) {
      residual[i] = weights[i] * (rhs[i] - residual[i]);
      error = Math.max(error, Math.abs(residual[i]));
    }
    return error;
  }

  /** Improves the solution last checked until no weighted residual exceeds `accuracy`. Returns the largest left. */
  refine(solution: Float64Array, accuracy: number): number {
    for (let k = 0; k < MOST_CORRECTIONS; k++) {
      if (!this.improve(solution, k) || maxNorm(this.residual) <= accuracy) break;
    }
    return maxNorm(this.residual);
  }

  private improve(solution: Float64Array, k: number): boolean {
    const { system, weights, residual, steps } = this;
    steps[k] ??= { correction: new Float64Array(weights.length), image: new Float64Array(weights.length) };
    const { correction, image } = steps[k];
    const source = k > 0 && this.stagnant ? steps[k - 1].image : residual;
    for (let i = 0; i < weights.length; i++) correction[i] = source[i] / weights[i];
    system.solveRoughly(correction);
    system.multiply(image, correction);
    for (let i = 0; i < weights.length; i++) image[i] *= weights[i];
    const before = dot(image, image);
    for (let j = 0; j < k; j++) {
      const overlap = dot(image, steps[j].image);
      addScaled(image, -overlap, steps[j].image);
      addScaled(correction, -overlap, steps[j].correction);
    }
    const squares = dot(image, image);
    if (!(squares > DEPENDENT * before)) return false;
    const unit = 1 / Math.sqrt(squares);
    const length = dot(image, residual) * unit;
    this.stagnant = length * length < STAGNANT * dot(residual, residual);
    for (let i = 0; i < weights.length; i++) {
      correction[i] *= unit;
      image[i] *= unit;
      solution[i] += length * correction[i];
      residual[i] -= length * image[i];
    }
    return true;
  }
}
