import { lowestRitzVector } from "../../linalg/lanczos.js";
import { diagonalEntry, linearCombination, quadraticForm } from "../../linalg/symmetric.js";
import { clamp, maxNorm } from "../../linalg/vector.js";
import type { Quadratic, QuadraticProblem } from "../../model/problem.js";
import { scaledOperator } from "./guess.js";

/** Lanczos steps in the search for negative curvature. A rough direction is enough to tell the side. */
const CURVATURE_STEPS = 30;

/** One step shrinks the bracket at most 2^4-fold, which bounds the work of undoing an overshoot. */
const MAX_HALVINGS = 4;

/** The interval that holds the best multiplier v, for the objective x'Bx + a'x and the row x'Dx + c'x. */
export class Bracket {
  low: number;
  high: number;
  private last = Number.NaN;
  private zeroVisited = false;
  /** How many of the latest moves went the same way: positive if up, negative if down. */
  private streak = 0;

  constructor(private readonly problem: QuadraticProblem) {
    const { size, objective } = problem;
    const [row] = problem.rows;
    this.low = row.lower > -Infinity ? -Infinity : 0;
    this.high = row.upper < Infinity ? Infinity : 0;
    for (let i = 0; i < size; i++) {
      const ofObjective = diagonalEntry(objective.matrix, i);
      const ofRow = diagonalEntry(row.matrix, i);
      this.keepConvex(ofObjective, ofRow);
      // A variable with no square can have no slope either, which fixes the multiplier.
      if (ofObjective === 0 && ofRow === 0 && row.linear[i] !== 0) {
        this.low = this.high = clamp(-objective.linear[i] / row.linear[i], this.low, this.high);
      }
    }
  }

  /** Keeps the v for which a direction with the curvatures z'Bz and z'Dz has z'(B + vD)z >= 0. */
  private keepConvex(ofObjective: number, ofRow: number): void {
    this.keep(-ofObjective / ofRow, ofRow);
  }

  /** Drops the side of v that is opposite to the sign of `toward`. */
  keep(v: number, toward: number): void {
    if (Number.isNaN(v)) return;
    if (toward > 0) this.low = clamp(v, this.low, this.high);
    if (toward < 0) this.high = clamp(v, this.low, this.high);
  }

  visit(v: number): void {
    const heading = Math.sign(v - this.last) || 0;
    this.streak = heading * this.streak > 0 ? this.streak + heading : heading;
    this.last = v;
    this.zeroVisited ||= v === 0;
  }

  /** Cuts off a v at which B + vD is not definite, when no definite one is known to show the side. */
  cutIndefinite(v: number): void {
    const { size, objective, rows } = this.problem;
    const [B, D] = [objective.matrix, rows[0].matrix];
    const H = linearCombination(size, [
      { weight: 1, matrix: B },
      { weight: v, matrix: D },
    ]);
    const terms = new Float64Array(size).map(
      (_, i) => Math.abs(diagonalEntry(B, i)) + Math.abs(v * diagonalEntry(D, i)),
    );
    const scales = terms.map((term) => 1 / Math.sqrt(term || 1));
    const operator = scaledOperator(H, scales, terms);
    const z = lowestRitzVector(operator, size, Math.min(size, CURVATURE_STEPS)).map((entry, i) => entry * scales[i]);
    const ofRow = D ? quadraticForm(D, z) : 0;
    this.keep(v, ofRow);
    this.keepConvex(B ? quadraticForm(B, z) : 0, ofRow);
  }

  /** The proposal if it lies inside, and otherwise a point that makes the bracket shrink. */
  next(proposal = Number.NaN): number {
    const { low, high, last } = this;
    // The dual has a kink at zero, where the row changes sides, so no step jumps over it.
    if (!this.zeroVisited && low <= 0 && 0 <= high && !(proposal * last > 0)) return 0;
    if (low < proposal && proposal < high) return proposal;
    // Moves that keep their direction speed up, since the multiplier may lie many orders of magnitude away.
    const heading = Math.abs(last - high) < Math.abs(last - low) ? -1 : 1;
    const haste = Math.max(0, heading * this.streak);
    if (Number.isFinite(high - low)) {
      const rest = (high - low) / 2 ** Math.min(1 + haste, MAX_HALVINGS);
      return heading < 0 ? low + rest : high - rest;
    }
    const edge = low > -Infinity ? low : high;
    const stride = 4 ** haste * naturalMultiplier(this.problem) + Math.abs(edge);
    return low > -Infinity ? edge + stride : edge - stride;
  }
}

/** The ratio of the sizes of the objective and the row, at the distance from the origin that the row suggests. */
function naturalMultiplier({ objective, rows: [row] }: QuadraticProblem): number {
  const [curvature, slope] = [largestEntry(row), maxNorm(row.linear)];
  const side = Math.abs(row.upper < Infinity ? row.upper : row.lower);
  const distance = Math.sqrt(side / curvature) + slope / curvature || 1;
  return (largestEntry(objective) + maxNorm(objective.linear) / distance) / curvature || 1;
}

function largestEntry({ matrix }: Quadratic): number {
  return matrix ? maxNorm(matrix.kind === "sparse" ? matrix.entries.values : matrix.values) : 0;
}
