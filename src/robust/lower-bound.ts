import { once } from "../base/once.js";
import type { Affine } from "../conic/affine.js";
import { ROUNDING } from "../dual/bound.js";
import { purifiedBound } from "../dual/purify.js";
import { dot, maxNorm } from "../linalg/vector.js";
import type { SeparableForm } from "../model/form.js";
import { FormBuilder } from "../model/form-builder.js";
import type { Answer, Pressure } from "./counterpart.js";
import { type System, slopesAt, unknown } from "./system.js";

/*
 * A policy that is feasible for all scenarios is feasible for any mixture of them. Take one mixture z_r for each
 * requirement r, with a weight w_r. If the unknowns cancel in
 *
 *     goal - sum_r w_r (base_r + sum_k z_rk slope_rk),
 *
 * what is left is a lower bound. It is q for a linear program with the multipliers w_r and w_r z_rk, so those are
 * moved until the unknowns cancel, as any multipliers are.
 */

/** The weights below each of these fractions of the largest are tried as zeros, since their points may be noise. */
const IDLE = [0, 1e-9, 1e-7, 1e-5];

/** Nearly dependent equations cannot all be met to the last digit. This fraction of the tolerance may be left. */
const UNCANCELLED = 1e-3;

/**
 * The best bound on the goal that some pressures prove, or -Infinity. Like a point, the mixtures may miss their set by
 * the tolerance, in total and weighted; the bound pays for that at more than twice the slopes of the policy x.
 * @param enough A bound at which the caller is content.
 */
export function lowerBound(system: System, { x, pressures }: Answer, tolerance: number, enough: number): number {
  const form = once(() => momentProgram(system));
  const largest = maxNorm(pressures.map(({ weight }) => weight));
  const prices = system.requirements.map(
    (r) => 2 * [...slopesAt(r, x).values()].reduce((sum, slope) => sum + Math.abs(slope), 1),
  );
  let best = -Infinity;
  const consider = (v: Float64Array) => {
    const bound = boundFrom(system, v, x, UNCANCELLED * tolerance);
    if (bound === -Infinity) return false;
    const missed = missesOf(system, pressures, v);
    if (missed.reduce((sum, miss) => sum + miss, 0) <= tolerance * largest)
      best = Math.max(best, bound - dot(missed, prices));
    return best >= enough;
  };
  for (const idle of IDLE) {
    const start = multipliersOf(system, pressures, idle * largest);
    // An accurate backend's multipliers serve as they are, which spares a factorization.
    if ((idle === 0 && consider(start)) || consider(purifiedBound(form(), start).v)) break;
  }
  return best;
}

/** -w_r and then each -w_r z_rk, for one requirement after another. Weights up to `idle` count as zero. */
function multipliersOf({ requirements }: System, pressures: readonly Pressure[], idle: number): Float64Array {
  const v: number[] = [];
  requirements.forEach(({ slopes, equality }, r) => {
    const { weight, point } = pressures[r];
    const isKept = (equality ? Math.abs(weight) : weight) > idle;
    v.push(isKept ? -weight : 0);
    for (const k of slopes.keys()) v.push(isKept ? -weight * (point.get(k) ?? 0) : 0);
  });
  return Float64Array.from(v);
}

/** For each requirement, its weight in v times the distance of the mixture in v from the set. */
function missesOf({ requirements }: System, pressures: readonly Pressure[], v: Float64Array) {
  let next = 0;
  return requirements.map(({ slopes }, r) => {
    const weight = v[next++];
    let moved = 0;
    for (const k of slopes.keys())
      moved = Math.max(moved, Math.abs(v[next++] - (weight && weight * (pressures[r].point.get(k) ?? 0))));
    return moved + (weight && Math.abs(weight) * pressures[r].distance());
  });
}

/** q(v), where what is left of an unknown is paid for in the same way, if it is a small share of what cancelled. */
function boundFrom({ size, goal, requirements }: System, v: Float64Array, x: Float64Array, share: number): number {
  const [left, cancelled] = [new Float64Array(size), new Float64Array(size)];
  let constants = 0;
  const add = ({ variables, weights, constant }: Affine, multiplier: number) => {
    constants += multiplier * constant;
    for (let k = 0; k < variables.length; k++) {
      left[variables[k]] += multiplier * weights[k];
      cancelled[variables[k]] += Math.abs(multiplier * weights[k]);
    }
  };
  add(unknown(goal), 1);
  let next = 0;
  for (const { base, slopes } of requirements) for (const e of [base, ...slopes.values()]) add(e, v[next++]);
  if (!left.every((rest, i) => Math.abs(rest) <= share * cancelled[i])) return -Infinity;
  return left.reduce(
    (sum, rest, i) => sum - 2 * (Math.abs(rest) + ROUNDING * cancelled[i]) * (1 + Math.abs(x[i])),
    constants,
  );
}

function momentProgram({ size, goal, requirements }: System): SeparableForm {
  const builder = new FormBuilder();
  for (let i = 0; i < size; i++) builder.variable();
  const entriesOf = ({ variables, weights, constant }: Affine) => ({
    entries: variables.map((variable, k) => ({ variable, linear: weights[k], nonlinear: 0 })),
    constant,
  });
  for (const { base, slopes, equality } of requirements) {
    builder.row(entriesOf(base), { lower: 0, upper: equality ? 0 : Infinity });
    for (const slope of slopes.values()) builder.row(entriesOf(slope), { lower: 0, upper: 0 });
  }
  return builder.build(entriesOf(unknown(goal)));
}
