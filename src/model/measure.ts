import { functionAt, type SeparableForm, type Terms, variableAt } from "./form.js";

/** A sum, with the sum of the magnitudes of its terms. */
export interface Measured {
  readonly value: number;
  readonly size: number;
}

/** f_j at x for every variable: zero for one without a function, Infinity outside a domain. */
export function levelsAt(form: SeparableForm, x: Float64Array): Float64Array {
  const y = new Float64Array(form.size);
  for (let j = 0; j < form.size; j++) y[j] = functionAt(form, j)?.value(x[j]) ?? 0;
  for (const { first, size, function: f } of form.blocks) y[first] = f.value(x.subarray(first, first + size));
  return y;
}

/** The terms at the point x with the levels y. */
export function measureTerms(terms: Terms, x: Float64Array, y: Float64Array): Measured {
  let value = 0;
  let size = 0;
  for (let k = 0; k < terms.linear.length; k++) {
    const j = variableAt(terms, k);
    const linear = terms.linear[k] * x[j];
    const nonlinear = terms.nonlinear[k] === 0 ? 0 : terms.nonlinear[k] * y[j];
    value += linear + nonlinear;
    size += Math.abs(linear) + Math.abs(nonlinear);
  }
  return { value, size };
}

/** The objective, then each row. The objective is NaN outside the domain of any function. */
export function measureForm(form: SeparableForm, x: Float64Array): Measured[] {
  const y = levelsAt(form, x);
  const { value, size } = measureTerms(form.objective, x, y);
  const objective = { value: y.every(Number.isFinite) ? value + form.constant : Number.NaN, size };
  return [objective, ...form.rows.map((row) => measureTerms(row, x, y))];
}
