import { type SeparableForm, type Terms, variableAt } from "./form.js";

/** The same form with an entry for every variable in each row. */
export function withDenseRows(form: SeparableForm): SeparableForm {
  const spread = (terms: Terms, entries: Float64Array) => {
    if (entries.length === form.size) return entries;
    const dense = new Float64Array(form.size);
    for (let k = 0; k < entries.length; k++) dense[variableAt(terms, k)] = entries[k];
    return dense;
  };
  const rows = form.rows.map((row) => ({
    ...row,
    index: null,
    linear: spread(row, row.linear),
    nonlinear: spread(row, row.nonlinear),
  }));
  return { ...form, rows };
}

/** The entries of a vector at some positions, followed by further ones. */
export function gather(
  all: ArrayLike<number>,
  positions: readonly number[],
  more: ArrayLike<number> = [],
): Float64Array {
  const some = new Float64Array(positions.length + more.length);
  for (let i = 0; i < positions.length; i++) some[i] = all[positions[i]];
  some.set(more, positions.length);
  return some;
}

/** Some variables of a form with dense rows and no blocks. The sides of its rows stay as they are. */
export function selected(form: SeparableForm, variables: readonly number[]): SeparableForm {
  const { functionOf, objective, rows, box } = form;
  const pick = <T extends Terms>(terms: T): T => ({
    ...terms,
    linear: gather(terms.linear, variables),
    nonlinear: gather(terms.nonlinear, variables),
  });
  return {
    ...form,
    size: variables.length,
    functionOf: new Int32Array(gather(functionOf, variables)),
    objective: pick(objective),
    rows: rows.map(pick),
    box: box && { lower: gather(box.lower, variables), upper: gather(box.upper, variables) },
    links: [],
  };
}
