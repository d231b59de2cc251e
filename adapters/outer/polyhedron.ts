import { type Affine, combine, scaled, valueAt } from "../../src/conic/affine.js";
import { blocksOf, type ConeBlock } from "../../src/conic/blocks.js";
import type { ConeProgram } from "../../src/conic/program.js";
import { transpose } from "../../src/linalg/sparse.js";
import { clamp, maxNorm } from "../../src/linalg/vector.js";
import { nearestPowerOfTwo } from "../shared/scaling.js";
import type { LinearRow } from "./linear.js";
import { EXPONENTIAL_TANGENTS, powerTangents, type Tangents, type Touch } from "./tangents.js";

/** A row of the LP. `origin` is the same expression in the slacks, which is what leads back to conic multipliers. */
interface Cut extends LinearRow {
  readonly origin: Affine;
}

/** Three expressions in the slacks that must lie in a cone. */
interface Triple {
  readonly entries: readonly Affine[];
  readonly tangents: Tangents;
  /** For each side, the least and the greatest r among its tangents. */
  readonly spans: [number, number][];
}

/** xy >= z^2, the one piece that second-order cones are split into. */
const ROTATED = powerTangents(0.5);
/** The weights of one cut differ by at most e^30 = 1e13; a simplex method can do nothing with more. */
const STEEPEST_CUT = 30;
/** How far beyond a new cut a guard goes. Steps of e^2 cross the whole range in 15 rounds. */
const GUARD_DISTANCE = 2;
/** HiGHS drops weights of 1e-12 and less, so a row is scaled up until its smallest is safely above that... */
const SMALLEST_WEIGHT = 1e-11;
/** ...but no further than this, or the row could not be met to the solver's absolute tolerance. */
const LARGEST_WEIGHT = 1e6;
/** A sum this small beside its terms is what rounding leaves of zero. */
const CANCELLATION = 4 * Number.EPSILON;

/** A polyhedron that contains the feasible set of a cone program, and can be tightened. */
export class Polyhedron {
  /** None is ever dropped: without the idle ones, the LP swings between far corners and does not converge. */
  readonly rows: Cut[] = [];
  /** The program's columns come first, then those of split cones. */
  columns: number;
  /** b - Ax row by row, then the variables of split cones. */
  private readonly slacks: Affine[];
  private readonly triples: Triple[] = [];

  constructor(private readonly program: ConeProgram) {
    const { start, index, values } = transpose(program.A);
    this.columns = program.A.columns;
    this.slacks = Array.from(program.b, (constant, i) => ({
      variables: Array.from(index.subarray(start[i], start[i + 1])),
      weights: Array.from(values.subarray(start[i], start[i + 1]), (value) => -value),
      constant,
    }));
    for (const block of blocksOf(program.cones)) this.addBlock(block);
  }

  /** The number of small cones. */
  get pieces(): number {
    return this.triples.length;
  }

  /** Adds a cut for each cone that `x` misses by more than `tolerance`, and returns the largest miss. */
  tighten(x: Float64Array, tolerance: number): number {
    const slack = Float64Array.from(this.slacks, (e) => valueAt(e, x));
    let worst = 0;
    for (const triple of this.triples) {
      const [u, v, w] = triple.entries.map((e) => valueAt(e, slack));
      const { side, r } = triple.tangents.separate(u, v, w);
      const cut = this.tangentCut(triple, { side, r });
      const miss = missOf(cut, x);
      worst = Math.max(worst, miss);
      if (!(miss > tolerance)) continue;
      if (Math.abs(r) < STEEPEST_CUT) this.rows.push(cut);
      this.guard(triple, { side, r });
    }
    return worst;
  }

  /** Each cut is a point of the dual cone, so their sum with the LP's multipliers is one too. */
  conicMultipliers(y: Float64Array): Float64Array {
    const sum = new Float64Array(this.slacks.length);
    this.rows.forEach(({ origin: { variables, weights } }, i) => {
      for (let k = 0; k < variables.length; k++) sum[variables[k]] += y[i] * weights[k];
    });
    return sum.slice(0, this.program.A.rows);
  }

  private addBlock(block: ConeBlock): void {
    const entries = Array.from({ length: block.size }, (_, i) => unit(block.first + i));
    if (block.kind === "exponential") this.addTriple(entries, EXPONENTIAL_TANGENTS);
    else if (block.kind === "power") this.addTriple(entries, powerTangents(block.exponent));
    else if (block.size > 1) this.addSecondOrder(entries);
    else this.rows.push({ ...this.cutOf(entries[0]), equality: block.kind === "zero" });
  }

  /**
   * A round cone needs exponentially many cuts in its dimension. Split as n v_i^2 <= t r_i with mean r at most t, each
   * coordinate gets its own, and they combine freely (Vielma, Dunning, Huchette and Lubin, 2017).
   */
  private addSecondOrder([t, ...v]: readonly Affine[]): void {
    if (v.length <= 2) {
      const sides = [combine([t, v[0]]), combine([t, v[0]], [1, -1])];
      if (v.length === 2) this.addTriple([...sides, v[1]], ROTATED);
      else this.rows.push(...sides.map((side) => this.cutOf(side)));
      return;
    }
    const shares = v.map(() => unit(this.slacks.push(unit(this.columns++)) - 1));
    this.rows.push(this.cutOf(combine([scaled(t, v.length), scaled(combine(shares), -1)])));
    for (const [i, share] of shares.entries()) this.addTriple([t, share, scaled(v[i], Math.sqrt(v.length))], ROTATED);
  }

  private addTriple(entries: readonly Affine[], tangents: Tangents): void {
    const triple: Triple = { entries, tangents, spans: [] };
    this.triples.push(triple);
    for (const normal of tangents.faces) this.rows.push(this.cutOf(combine(entries, normal)));
    for (let side = 0; side < tangents.sides; side++) {
      triple.spans.push([0, 0]);
      this.rows.push(this.tangentCut(triple, { side, r: 0 }));
    }
  }

  /**
   * Past its outermost tangent a cone looks flat, and the LP runs along such a face in one cone at a time, so that n
   * cones would take n rounds. Hence a cone that is cut near its outermost tangent also gets one further out.
   */
  private guard(triple: Triple, { side, r }: Touch): void {
    const span = triple.spans[side];
    for (const [end, direction] of [-1, 1].entries()) {
      const further = clamp(r + direction * GUARD_DISTANCE, -STEEPEST_CUT, STEEPEST_CUT);
      if (direction * (r - span[end]) < -GUARD_DISTANCE / 2 || further === span[end]) continue;
      span[end] = further;
      this.rows.push(this.tangentCut(triple, { side, r: further }));
    }
  }

  private tangentCut({ entries, tangents }: Triple, touch: Touch): Cut {
    return this.cutOf(combine(entries, tangents.at(touch)));
  }

  private cutOf(origin: Affine): Cut {
    const terms = origin.variables.map((i) => this.slacks[i]);
    const row = merged(combine(terms, origin.weights));
    const scale = rowScale(row.weights);
    return { ...scaled(row, scale), origin: scaled(origin, scale), equality: false };
  }
}

/** The violation, relative to the largest term if that is above 1. */
function missOf(cut: Cut, x: Float64Array): number {
  const size = cut.variables.reduce((most, j, k) => Math.max(most, Math.abs(cut.weights[k] * x[j])), 1);
  return -valueAt(cut, x) / size;
}

function unit(variable: number): Affine {
  return { variables: [variable], weights: [1], constant: 0 };
}

function merged({ variables, weights, constant }: Affine): Affine {
  const sums = new Map<number, number>();
  variables.forEach((j, k) => {
    const sum = (sums.get(j) ?? 0) + weights[k];
    if (Math.abs(sum) > CANCELLATION * Math.abs(weights[k])) sums.set(j, sum);
    else if (weights[k] !== 0) sums.delete(j);
  });
  return { variables: [...sums.keys()], weights: [...sums.values()], constant };
}

function rowScale(weights: readonly number[]): number {
  if (weights.length === 0) return 1;
  const largest = maxNorm(weights);
  const smallest = weights.reduce((least, weight) => Math.min(least, Math.abs(weight)), largest);
  return nearestPowerOfTwo(Math.min(Math.max(1 / largest, SMALLEST_WEIGHT / smallest), LARGEST_WEIGHT / largest));
}
