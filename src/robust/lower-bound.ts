import type { Affine } from "../conic/affine.js";
import { pricedSide, pricesAt, ROUNDING } from "../dual/bound.js";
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
  const form = momentProgram(system);
  const largest = maxNorm(pressures.map(({ weight }) => weight));
  const prices = system.requirements.map(
    (r) => 2 * [...slopesAt(r, x).values()].reduce((sum, slope) => sum + Math.abs(slope), 1),
  );
  let best = -Infinity;
  for (const idle of IDLE) {
    const kept = pressures.map((pressure) => (Math.abs(pressure.weight) > idle * largest ? pressure : undefined));
    const { v, missed } = cancelled(system, form, kept);
    const bound = boundFrom(form, v, x, UNCANCELLED * tolerance);
    if (missed.reduce((sum, miss) => sum + miss, 0) <= tolerance * largest)
      best = Math.max(best, bound - dot(missed, prices));
    if (best >= enough) break;
  }
  return best;
}

/** Multipliers for which the unknowns cancel, and for each requirement its weight times the distance of its mixture. */
function cancelled({ requirements }: System, form: SeparableForm, pressures: readonly (Pressure | undefined)[]) {
  const moments = (r: number, weight: number) =>
    [...requirements[r].slopes.keys()].map((k) => weight && weight * (pressures[r]?.point.get(k) ?? 0));
  const start = pressures.flatMap((pressure, r) => [-(pressure?.weight ?? 0), ...moments(r, -(pressure?.weight ?? 0))]);
  const { v } = purifiedBound(form, Float64Array.from(start));
  let next = 0;
  const missed = pressures.map((pressure, r) => {
    const weight = v[next++];
    const moved = maxNorm(moments(r, weight).map((moment) => v[next++] - moment));
    return moved + (weight && Math.abs(weight) * (pressure?.distance() ?? 0));
  });
  return { v, missed };
}

/** q(v), where what is left of an unknown is paid for in the same way, if it is a small share of what cancelled. */
function boundFrom(form: SeparableForm, v: Float64Array, x: Float64Array, share: number): number {
  const { a, aSize } = pricesAt(form, v);
  if (!a.every((left, i) => Math.abs(left) <= share * aSize[i])) return -Infinity;
  const sides = form.rows.reduce((sum, row, l) => sum - v[l] * pricedSide(row, v[l]), 0);
  return a.reduce((sum, left, i) => sum - 2 * (Math.abs(left) + ROUNDING * aSize[i]) * (1 + Math.abs(x[i])), sides);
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
