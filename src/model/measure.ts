import { maxNorm } from "../linalg/vector.js";
import { functionAt, isOneRow, type SeparableForm, type Terms } from "./form.js";

/** A sum, with the sum of the magnitudes of its terms. */
export interface Measured {
  readonly value: number;
  readonly size: number;
}

/** f_j at x for every variable: zero for one without a function, Infinity outside a domain. */
export function levelsAt(form: SeparableForm, x: Float64Array): Float64Array {
  const y = new Float64Array(form.size);
  for (let j = 0; j < form.size; j++) {
    const f = functionAt(form, j);
    if (f) y[j] = f.value(x[j]);
  }
  for (const { first, size, function: f } of form.blocks) y[first] = f.value(x.subarray(first, first + size));
  return y;
}

/** The terms at the point x with the levels y. */
export function measureTerms({ index, linear, nonlinear }: Terms, x: Float64Array, y: Float64Array): Measured {
  let value = 0;
  let size = 0;
  for (let k = 0; k < linear.length; k++) {
    const j = index === null ? k : index[k];
    const straight = linear[k] * x[j];
    const curved = nonlinear[k] === 0 ? 0 : nonlinear[k] * y[j];
    value += straight + curved;
    size += Math.abs(straight) + Math.abs(curved);
  }
  return { value, size };
}

/** The objective, then each row. The objective is NaN outside the domain of any function. */
export function measureForm(form: SeparableForm, x: Float64Array): Measured[] {
  if (isOneRow(form)) return measureOneRow(form, x);
  const y = levelsAt(form, x);
  const { value, size } = measureTerms(form.objective, x, y);
  const objective = { value: maxNorm(y) < Infinity ? value + form.constant : Number.NaN, size };
  return [objective, ...form.rows.map((row) => measureTerms(row, x, y))];
}

/** The same in one pass and without an array of levels, which measures three times faster. */
function measureOneRow(
  { size, functions, functionOf, objective, constant, rows }: SeparableForm,
  x: Float64Array,
): Measured[] {
  const { linear: alpha0, nonlinear: beta0 } = objective;
  const { linear: alpha, nonlinear: beta } = rows[0];
  let cost = 0;
  let costSize = 0;
  let value = 0;
  let valueSize = 0;
  for (let j = 0; j < size; j++) {
    const t = x[j];
    const y = functionOf[j] < 0 ? 0 : functions[functionOf[j]].value(t);
    cost += alpha0[j] * t + beta0[j] * y;
    costSize += Math.abs(alpha0[j] * t) + Math.abs(beta0[j] * y);
    value += alpha[j] * t + beta[j] * y;
    valueSize += Math.abs(alpha[j] * t) + Math.abs(beta[j] * y);
  }
  return [
    { value: Number.isFinite(cost) ? cost + constant : Number.NaN, size: costSize },
    { value, size: valueSize },
  ];
}
