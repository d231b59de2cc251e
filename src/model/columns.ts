import { type SeparableForm, variableAt } from "./form.js";

/** The coefficients of one variable and of its function in one row. */
export interface ColumnEntry {
  readonly row: number;
  readonly linear: number;
  readonly nonlinear: number;
}

/** Reads a form by variable. Only the sparse rows are indexed, so a large problem with dense rows costs nothing. */
export function columnReader({ rows }: SeparableForm): (variable: number) => ColumnEntry[] {
  const dense = [...rows.keys()].filter((l) => rows[l].index === null);
  const sparse = new Map<number, ColumnEntry[]>();
  const entryOf = (row: number, k: number) => ({ row, linear: rows[row].linear[k], nonlinear: rows[row].nonlinear[k] });
  rows.forEach((row, l) => {
    for (let k = 0; k < (row.index?.length ?? 0); k++) {
      if (!sparse.get(variableAt(row, k))?.push(entryOf(l, k))) sparse.set(variableAt(row, k), [entryOf(l, k)]);
    }
  });
  return (variable) =>
    [...dense.map((l) => entryOf(l, variable)), ...(sparse.get(variable) ?? [])].filter(
      ({ linear, nonlinear }) => linear !== 0 || nonlinear !== 0,
    );
}
