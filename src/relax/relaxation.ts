import { UnsupportedError } from "../base/errors.js";
import { type Affine, combine, constant, scaled, valueAt } from "../conic/affine.js";
import type { ConePoint, ConeSolution } from "../conic/backend.js";
import { ConeBuilder, type RowHandle } from "../conic/builder.js";
import type { ConeProgram } from "../conic/program.js";
import type { ConvexFunction } from "../functions/types.js";
import type { Range } from "../linalg/range.js";
import { clamp, maxNorm } from "../linalg/vector.js";
import {
  domainBox,
  functionAt,
  type RelaxedOutcome,
  type RelaxedPoint,
  type SeparableForm,
  type Terms,
  variableAt,
} from "../model/form.js";
import { levelsAt } from "../model/measure.js";
import { levelSpreads, type Scales, vicinityAt } from "./scales.js";

/** A level above its function by less than this fraction of its spread is a solver's noise, not slack. */
const SLACK = 1e-7;

/** y <= intercept + slope * t */
export interface Secant {
  readonly slope: number;
  readonly intercept: number;
}

/** The least affine function above f on an interval within its domain. On a half-line it follows the asymptote. */
export function secantOf(f: ConvexFunction, { lower, upper }: Range): Secant | undefined {
  const anchor = Number.isFinite(lower) ? lower : upper;
  if (!Number.isFinite(anchor)) return undefined;
  const chord = lower < upper ? (f.value(upper) - f.value(lower)) / (upper - lower) : 0;
  const slope = upper === Infinity ? f.right.slope : lower === -Infinity ? f.left.slope : chord;
  const intercept = f.value(anchor) - slope * anchor;
  return Number.isFinite(intercept) && Number.isFinite(slope) ? { slope, intercept } : undefined;
}

/** A side of a row as a constraint of the cone program: its multiplier there, times `factor`, is the row's. */
interface Side {
  readonly row: number;
  readonly handle: RowHandle;
  readonly factor: number;
}

/**
 * The feasible set of relaxation (5) or (22) in cones: f_j(x_j) <= y_j <= secant, and the rows, which are linear
 * in x and y. The cone program's variables are x and y less their centers, in units of their spreads.
 */
export class Relaxation {
  readonly cones = new ConeBuilder();
  readonly x: Affine[] = [];
  /** The level of each variable's function; zero where there is none. */
  readonly y: Affine[] = [];
  private readonly sides: Side[] = [];
  private readonly levelSpread: Float64Array;

  constructor(
    private readonly form: SeparableForm,
    private readonly scales: Scales,
  ) {
    this.levelSpread = levelSpreads(form, scales);
    for (let j = 0; j < form.size; j++) this.x.push(this.cones.variable(scales.spread[j], scales.center[j]));
    this.addLevels();
    for (let l = 0; l < form.rows.length; l++) {
      for (const side of this.constrain(this.express(form.rows[l]), form.rows[l])) this.sides.push({ ...side, row: l });
    }
  }

  express(terms: Terms): Affine {
    const parts: Affine[] = [];
    const weights: number[] = [];
    for (let k = 0; k < terms.linear.length; k++) {
      parts.push(this.x[variableAt(terms, k)], this.y[variableAt(terms, k)]);
      weights.push(terms.linear[k], terms.nonlinear[k]);
    }
    return combine(parts, weights);
  }

  /** The program that minimizes the form's objective, in the units of the user. */
  exact(): ConeProgram {
    return this.cones.build(scaled(this.express(this.form.objective), 1, this.form.constant));
  }

  /** The same with an objective of order 1, and the way back from its solution. */
  normalized(): { readonly program: ConeProgram; restore(solution: ConeSolution): RelaxedOutcome } {
    const objective = this.express(this.form.objective);
    const unit = maxNorm(objective.weights) || 1;
    const program = this.cones.build(scaled({ ...objective, constant: 0 }, 1 / unit));
    return { program, restore: (solution) => this.restore(solution, unit) };
  }

  private addLevels(): void {
    const { form, cones, x, y } = this;
    const box = domainBox(form);
    const levels = levelsAt(form, this.scales.center);
    for (let j = 0; j < form.size; j++) {
      const hasLevel = this.levelSpread[j] > 0;
      y.push(hasLevel ? cones.variable(this.levelSpread[j], Number.isFinite(levels[j]) ? levels[j] : 0) : constant(0));
      if (form.box) this.constrain(x[j], { lower: form.box.lower[j], upper: form.box.upper[j] });
      const f = functionAt(form, j);
      if (f) this.addHull(f, j, { lower: box.lower[j], upper: box.upper[j] });
    }
    for (const { first, size, function: f } of form.blocks) {
      const near = Array.from({ length: size }, (_, i) => vicinityAt(this.scales, first + i));
      f.epigraph(cones, x.slice(first, first + size), y[first], near);
    }
  }

  private addHull(f: ConvexFunction, j: number, range: Range): void {
    if (!f.epigraph) {
      const fault = `${f.formula("t")} is defined by callbacks, so it has no cone form; solve with the backend "dual"`;
      throw new UnsupportedError(fault);
    }
    const secant = secantOf(f, range);
    const below = secant && combine([this.y[j], this.x[j]], [1, -secant.slope], -secant.intercept);
    // On a single point the hull has no interior, which cones cope with badly.
    const isPoint = below && range.lower === range.upper;
    if (below) this.constrain(below, { lower: isPoint ? 0 : -Infinity, upper: 0 });
    if (!isPoint) f.epigraph(this.cones, this.x[j], this.y[j], vicinityAt(this.scales, j));
  }

  private constrain(e: Affine, { lower, upper }: Range): Omit<Side, "row">[] {
    const unit = 1 / (maxNorm(e.weights) || 1);
    const side = (sign: number, value: number) => scaled(e, -sign * unit, sign * unit * value);
    if (lower === upper) return [{ handle: this.cones.zero(side(1, upper)), factor: unit }];
    return [
      ...(upper < Infinity ? [{ handle: this.cones.nonnegative(side(1, upper)), factor: unit }] : []),
      ...(lower > -Infinity ? [{ handle: this.cones.nonnegative(side(-1, lower)), factor: -unit }] : []),
    ];
  }

  private restore(solution: ConeSolution, unit: number): RelaxedOutcome {
    const iterations = solution.iterations ?? 0;
    switch (solution.status) {
      case "solved":
        return { status: "solved", iterations, ...this.restorePoint(solution, unit) };
      case "stopped":
        return { status: "stopped", reason: solution.reason, iterations, ...this.restorePoint(solution, unit) };
      case "infeasible":
        return { status: "infeasible", iterations, ...(solution.y && { v: this.multipliers(solution.y, 1) }) };
      case "unbounded": {
        const ray = solution.x;
        const direction = ray && Float64Array.from(this.x, (e) => valueAt({ ...e, constant: 0 }, ray));
        return { status: "unbounded", iterations, ...(direction && { direction }) };
      }
      case "failed":
        return { status: "failed", iterations, reason: solution.reason };
    }
  }

  private restorePoint(point: ConePoint, unit: number): RelaxedPoint {
    const { lower, upper } = domainBox(this.form);
    const x = Float64Array.from(this.x, (e, j) => clamp(valueAt(e, point.x), lower[j], upper[j]));
    const levels = new Map<number, number>();
    levelsAt(this.form, x).forEach((value, j) => {
      const level = valueAt(this.y[j], point.x);
      if (level - value > SLACK * this.levelSpread[j]) levels.set(j, level);
    });
    return { x, levels, v: this.multipliers(point.y, unit) };
  }

  private multipliers(y: Float64Array, unit: number): Float64Array {
    const v = new Float64Array(this.form.rows.length);
    for (const { row, handle, factor } of this.sides) v[row] += unit * factor * y[this.cones.rowOf(handle)];
    return v;
  }
}
