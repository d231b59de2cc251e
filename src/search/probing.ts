import { type Budget, interruption, type Steps } from "../base/steps.js";
import type { Box, RelaxedPoint, SeparableForm } from "../model/form.js";
import type { Bounder } from "./bounding.js";
import { cutoffRow } from "./node-form.js";

/** An end that a solution of the relaxation comes this near, as a fraction of the width, cannot be moved by much. */
const REACHED = 1e-3;

/**
 * Narrows a box, in place, by minimizing and maximizing each of some variables over the relaxation with the
 * objective at most the cutoff. Each new end is a verified bound. Returns false if nothing is left.
 */
export function* probe(
  form: SeparableForm,
  box: Box,
  variables: readonly number[],
  cutoff: number,
  bounder: Bounder,
  budget: Budget,
): Steps<boolean> {
  const rows = cutoff < Infinity ? [...form.rows, cutoffRow(form, cutoff)] : form.rows;
  const seen: RelaxedPoint[] = [];
  for (const j of variables) {
    for (const [sign, ends] of [
      [1, box.lower],
      [-1, box.upper],
    ] as const) {
      const width = box.upper[j] - box.lower[j];
      if (width < Infinity && seen.some(({ x }) => Math.abs(x[j] - ends[j]) <= REACHED * width)) continue;
      if (interruption(budget)) return true;
      const objective = {
        index: null,
        linear: new Float64Array(form.size).fill(sign, j, j + 1),
        nonlinear: new Float64Array(form.size),
      };
      const { bound, point } = yield* bounder.bound({ ...form, objective, constant: 0, rows, box }, box, {
        start: seen.at(-1),
        slack: () => (width < Infinity ? REACHED * width : 0),
      });
      if (bound > sign * ends[j]) ends[j] = sign * bound;
      if (bound === Infinity || box.lower[j] > box.upper[j]) return false;
      if (point) seen.push(point);
    }
  }
  return true;
}
