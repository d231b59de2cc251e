import type { SymmetricMatrix } from "../../linalg/symmetric.js";
import { clamp } from "../../linalg/vector.js";
import type { QuadraticProblem } from "../../model/problem.js";
import { CANCELLED, type Lagrangian } from "../bound.js";
import { measureQuadratic } from "../measure.js";
import { Bracket } from "./bracket.js";
import { Lines } from "./lines.js";

export interface OneRowSolution {
  readonly x: Float64Array;
  /** Positive for the row's upper side, negative for its lower side. */
  readonly multiplier: number;
  /** Proved from the problem's own matrices, and -Infinity if nothing is. */
  readonly bound: number;
  /** The number of factorizations. */
  readonly iterations: number;
}

/** After so many factorizations without a definite one, the matrices are left to a method that can diagonalize them. */
const MAX_BLIND_FACTORIZATIONS = 20;

/** A gap this small beside the objective's terms is worth another factorization only while it is still halving. */
const NOISE = 100 * CANCELLED;

/** The tangent's correction to a multiplier is trusted when it is this small beside the distance to its pole. */
const SMALL_CORRECTION = 1e-3;

/**
 * A safeguarded iteration on the multiplier, after More and Sorensen (1983). At each v it factors H = B + vD and moves
 * the minimizer x(v) of the Lagrangian onto the row, along the tangent of x(v) or, in the hard case, along the
 * direction in which H is nearly singular. Each line gives a feasible point and a better multiplier.
 */
export class MultiplierSearch {
  iterations = 0;
  private readonly bracket: Bracket;
  private readonly lines: Lines;
  /** The last v at which H was definite. */
  private definite: number | undefined;
  private best: { x: Float64Array; value: number; size: number } | undefined;
  private bound = -Infinity;
  private multiplier = 0;

  constructor(
    private readonly problem: QuadraticProblem,
    matrix: SymmetricMatrix,
    private readonly lagrangian: Lagrangian,
    private readonly tolerance: number,
  ) {
    this.bracket = new Bracket(problem);
    this.lines = new Lines(problem.rows[0], matrix, lagrangian);
  }

  first(guess: number | undefined): number {
    const { bracket } = this;
    return guess !== undefined && Number.isFinite(guess) ? clamp(guess, bracket.low, bracket.high) : bracket.next();
  }

  /** Tries a multiplier, and returns the next unless the search is over. */
  step(v: number): number | undefined {
    const { bracket } = this;
    this.iterations++;
    bracket.visit(v);
    let proposal: number | undefined = Number.NaN;
    if (this.lagrangian.factor([v])) proposal = this.improve(v);
    else if (this.definite !== undefined) bracket.keep(v, this.definite - v);
    else if (this.iterations < MAX_BLIND_FACTORIZATIONS) bracket.cutIndefinite(v);
    else return undefined;
    const next = proposal === undefined ? v : bracket.next(proposal);
    return next !== v && Number.isFinite(next) ? next : undefined;
  }

  result(): OneRowSolution | undefined {
    const { best, multiplier, bound, iterations } = this;
    return best && { x: best.x, multiplier, bound, iterations };
  }

  /** Takes a bound and points from a definite v. Proposes a multiplier, or NaN, unless the gap is closed. */
  private improve(v: number): number | undefined {
    const { lines, bracket } = this;
    const gapBefore = this.gap();
    this.definite = v;
    const excess = lines.moveTo(v);
    const tangent = lines.tangent();
    const bound = this.lagrangian.bound();
    if (bound >= this.bound) {
      const small = Math.abs(tangent.change * tangent.bend) <= SMALL_CORRECTION * tangent.curvature;
      this.multiplier = small && (v + tangent.change) * v > 0 ? v + tangent.change : v;
      this.bound = bound;
    }
    this.offer(lines.pointOn(tangent));
    if (this.closed()) return undefined;
    const weakest = lines.weakest();
    this.offer(lines.pointOn(weakest));
    this.offer(lines.feasible(this.lagrangian.minimizer.slice()));
    if (this.closed() || (this.gap() <= NOISE * (this.best?.size ?? 0) && this.gap() >= gapBefore / 2))
      return undefined;

    const pole = v - weakest.curvature / weakest.bend;
    if (bound === -Infinity && weakest.curvature < 0 && !((v + tangent.change - pole) * weakest.bend > 0)) {
      bracket.keep(v, weakest.bend);
      return pole;
    }
    if (excess === 0) return undefined;
    bracket.keep(v, excess);
    if (weakest.bend !== 0) bracket.keep(pole, weakest.bend);
    // Toward a pole each line overshoots, since it leaves out the growth of x(v) in other directions.
    const towardPole = excess * weakest.bend < 0 && !(Math.abs(tangent.change) < Math.abs(weakest.change));
    if (towardPole) return v + weakest.change;
    if (!Number.isNaN(tangent.change)) return v + tangent.change;
    // The tangent never reaches the side. Newton's step is too short and bisection too long, so take their mean.
    return v + Math.sign(excess) * Math.sqrt(((bracket.next() - v) * excess) / tangent.curvature);
  }

  private offer(x: Float64Array | undefined): void {
    if (!x) return;
    const { value, size } = measureQuadratic(this.problem.objective, x);
    if (value < (this.best?.value ?? Infinity)) this.best = { x, value, size };
  }

  private gap(): number {
    return (this.best?.value ?? Infinity) + this.problem.constant - this.bound;
  }

  /** Half the tolerance is left for the rounding of whoever measures the point again. */
  private closed(): boolean {
    const { best, problem, tolerance } = this;
    return best !== undefined && this.gap() <= (tolerance / 2) * Math.abs(best.value + problem.constant);
  }
}
