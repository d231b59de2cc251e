import { fn } from "../functions/catalogue.js";
import { type Algebra, type Applied, isEven, isSquare, type Power, Sum, type Variable } from "./algebra.js";
import type { ConvexParts } from "./convex-parts.js";
import { raise } from "./powers.js";
import { variablesIn } from "./squares.js";
import type { SumRow } from "./statement.js";

/** The inequalities are tight at some points, and rounding must not cut those off. */
const MARGIN = 1.001;

/** A smaller factor may have lost its digits to underflow, and would make an inequality false. */
const SMALLEST = 1e-290;

/**
 * Rows that hold at every feasible point, and tell a relaxation which term wins far out. Without them that of
 * x^4 - 3 x^2 is unbounded, since its two levels know nothing of each other.
 */
export class Growth {
  private readonly powers = new Set<Power>();
  /** The powers above 1 that something gains from. */
  private readonly concave = new Set<Power>();
  private readonly highest = new Map<Variable, Power>();
  private readonly exponentials = new Map<Variable, Set<Applied>>();
  private readonly inequalities: Sum[] = [];

  constructor(
    private readonly algebra: Algebra,
    private readonly parts: ConvexParts,
  ) {}

  note(sum: Sum): void {
    for (const atom of sum.terms.keys()) {
      if (atom.kind === "power") this.notePower(atom);
      else if (atom.kind === "applied" && (atom.function === fn.exp || atom.function === fn.cosh)) {
        this.exponentials.set(atom.variable, (this.exponentials.get(atom.variable) ?? new Set<Applied>()).add(atom));
      }
    }
  }

  /** @param side 1 if the sum is wanted small, -1 if it is wanted large. */
  noteConcave(sum: Sum, side: number): void {
    for (const [atom, weight] of sum.terms) {
      if (atom.kind === "power" && atom.exponent > 1 && (side * weight < 0 || !isEven(atom))) this.concave.add(atom);
    }
  }

  rows(): SumRow[] {
    const open = [...this.concave].filter(({ variable }) => this.reachOf(variable) === Infinity);
    for (const power of open.sort((a, b) => b.exponent - a.exponent)) this.dominate(power);
    const identities = this.identities().map((sum) => ({ sum, lower: 0, upper: 0 }));
    const usable = this.inequalities.filter((sum) => [sum.constant, ...sum.terms.values()].every(Number.isFinite));
    return [...identities, ...usable.map((sum) => ({ sum, lower: -Infinity, upper: 0 }))];
  }

  /** |t|^d = (|t|^k)^(d / k), for the highest power d of a variable and each lower one k about the same center. */
  private identities(): Sum[] {
    const { algebra, parts } = this;
    const pairs = new Map<Power, Power>();
    for (const power of this.powers) {
      const top = this.highest.get(power.variable);
      if (!top || power.exponent < 1 || power.exponent >= top.exponent) continue;
      // All squares of a variable share one function, so a square can take any center.
      if (isSquare(power)) pairs.set(algebra.square(power.variable, top.shift), top);
      else if (power.shift === top.shift) pairs.set(power, top);
    }
    return [...pairs].map(([power, top]) => {
      const inner = Sum.of(algebra.argument(parts.magnitudeOf(power)).variable);
      return parts.magnitudeOf(top).add(raise(algebra, inner, top.exponent / power.exponent), -1);
    });
  }

  /** |t_1 + ... + t_n|^k <= n^(k - 1) (|t_1|^k + ... + |t_n|^k), where each t_i is bounded or has a higher power. */
  private dominate(power: Power): void {
    const { variable, exponent: k } = power;
    const own = this.powerAbove(variable, k);
    if (own ? own.shift === power.shift || isSquare(power) : !variable.definition?.isAffine) return;
    const terms = variablesIn(own || !variable.definition ? Sum.of(variable) : variable.definition);
    const bound = new Sum();
    let [offset, bounded] = [power.shift, 0];
    for (const [part, weight] of terms) {
      if (this.reachOf(part) < Infinity) {
        bounded += Math.abs(weight) * this.reachOf(part);
        continue;
      }
      const [top, factor] = [this.powerAbove(part, k), Math.abs(weight) ** k];
      if (!top || factor < SMALLEST) return;
      offset -= weight * top.shift;
      bound.addAtom(this.magnitude(part, top.shift, k), factor);
    }
    const rest = Math.abs(offset) + bounded;
    const factor = MARGIN * (bound.terms.size + Math.sign(rest)) ** (k - 1);
    this.note(bound);
    this.inequalities.push(this.parts.magnitudeOf(power).add(bound.times(1, rest ** k), -factor));
  }

  /** A power of a variable with an exponent above k: one that the model has, or one that its exponentials outgrow. */
  private powerAbove(variable: Variable, k: number): Power | undefined {
    const top = this.highest.get(variable);
    if (top && top.exponent > k) return top;
    const degree = Math.floor(k) + 1;
    const [left, right] = [-1, 1].map((side) => this.boundTowards(variable, side, degree));
    if (!left || !right) return undefined;
    const power = this.magnitude(variable, 0, degree);
    this.notePower(power);
    this.inequalities.push(Sum.of(power).add(left, -MARGIN).add(right, -MARGIN));
    return power;
  }

  /** A sum that is never negative, and at least |t|^d on one side of zero. There |t|^d <= (d / e|a|)^d e^|a t|. */
  private boundTowards(variable: Variable, side: number, d: number): Sum | undefined {
    const { lower, upper } = this.parts.rangeOf(variable);
    const end = side > 0 ? upper : -lower;
    if (end < Infinity) return new Sum(Math.max(end, 0) ** d);
    const rises = (atom: Applied) => atom.function === fn.cosh || side * atom.scale > 0;
    const atom = [...(this.exponentials.get(variable) ?? [])].find(rises);
    if (!atom) return undefined;
    const { scale, shift } = atom;
    const unit = (atom.function === fn.cosh ? 2 : 1) * Math.exp(-Math.sign(side * scale) * shift);
    const factor = unit * (d / (Math.E * Math.abs(scale))) ** d;
    return Math.min(unit, factor) >= SMALLEST ? Sum.of(atom, factor) : undefined;
  }

  private notePower(power: Power): void {
    this.powers.add(power);
    if (power.exponent > (this.highest.get(power.variable)?.exponent ?? 1)) this.highest.set(power.variable, power);
  }

  private magnitude(variable: Variable, shift: number, exponent: number): Power {
    return this.algebra.power({ variable, shift, sign: 1, exponent, absolute: exponent % 2 !== 0, at: undefined });
  }

  private reachOf(variable: Variable): number {
    const { lower, upper } = this.parts.rangeOf(variable);
    return Math.max(-lower, upper);
  }
}
