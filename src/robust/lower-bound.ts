import type { Affine } from "../conic/affine.js";
import { purifiedBound } from "../dual/purify.js";
import { maxNorm } from "../linalg/vector.js";
import type { SeparableForm } from "../model/form.js";
import { FormBuilder } from "../model/form-builder.js";
import type { Pressure } from "./counterpart.js";
import { type System, slopesAt, unknown } from "./system.js";

/*
 * A policy that is feasible for all scenarios is feasible for any mixture of them. Take one mixture z_r for each
 * requirement r, with a weight w_r. If the unknowns cancel in
 *
 *     goal - sum_r w_r (base_r + sum_k z_rk slope_rk),
 *
 * what is left is a lower bound. It is q for a linear program with the multipliers w_r and w_r z_rk, so those are
 * moved until the unknowns cancel to the last digit, as any multipliers are.
 */

/** The weights below each of these fractions of the largest are tried as zeros. Their points are mostly noise. */
const IDLE = [1e-7, 1e-9, 1e-5, 0];

/** A point may miss the set by this many spreads. The bound pays for that at the slopes of the policy, doubled. */
const FARTHEST = 1e-2;

/**
 * The best bound on the goal that some pressures prove, or -Infinity.
 * @param enough A bound at which the caller is content.
 */
export function lowerBound(system: System, pressures: readonly Pressure[], x: Float64Array, enough: number): number {
  const form = momentProgram(system);
  const largest = maxNorm(pressures.map(({ weight }) => weight));
  let best = -Infinity;
  for (const idle of IDLE) {
    const weights = pressures.map(({ weight }, r) =>
      (system.requirements[r].equality ? Math.abs(weight) : weight) > idle * largest ? weight : 0,
    );
    best = Math.max(best, boundWith(system, form, weights, pressures, x));
    if (best >= enough) break;
  }
  return best;
}

function boundWith(
  system: System,
  form: SeparableForm,
  weights: readonly number[],
  pressures: readonly Pressure[],
  x: Float64Array,
): number {
  const distances = weights.map((weight, r) => (weight === 0 ? 0 : pressures[r].distance()));
  if (!(maxNorm(distances) <= FARTHEST)) return -Infinity;
  const start = system.requirements.flatMap(({ slopes }, r) => [
    -weights[r],
    ...[...slopes.keys()].map((k) => weights[r] && -weights[r] * (pressures[r].point.get(k) ?? 0)),
  ]);
  const { v, bound } = purifiedBound(form, Float64Array.from(start));
  let charge = 0;
  let next = 0;
  for (const [r, requirement] of system.requirements.entries()) {
    const weight = -v[next++];
    const slopes = slopesAt(requirement, x);
    const moves = [...slopes.keys()].map((k) => -v[next++] - (weight && weight * (pressures[r].point.get(k) ?? 0)));
    const missed = weight * distances[r] + maxNorm(moves);
    if (!(missed <= FARTHEST * Math.abs(weight))) return -Infinity;
    charge += 2 * missed * [...slopes.values()].reduce((sum, slope) => sum + Math.abs(slope), 1);
  }
  return bound - charge;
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
