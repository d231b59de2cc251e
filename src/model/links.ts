import { functionAt, type SeparableForm } from "./form.js";
import { measureTerms } from "./measure.js";

/** A copy of x in which every linked variable has the value that its link gives it. */
export function withLinksMet(form: SeparableForm, start: Float64Array): Float64Array {
  const x = start.slice();
  const y = new Float64Array(form.size);
  const rowOf = new Map(form.links.map(({ variable, row }) => [variable, form.rows[row]]));
  const blockEndingAt = new Map(form.blocks.map((block) => [block.first + block.size - 1, block]));
  for (let j = 0; j < form.size; j++) {
    const row = rowOf.get(j);
    if (row) {
      x[j] = 0;
      x[j] = measureTerms(row, x, y).value - row.upper;
    }
    y[j] = functionAt(form, j)?.value(x[j]) ?? 0;
    const block = blockEndingAt.get(j);
    if (block) y[block.first] = block.function.value(x.subarray(block.first, j + 1));
  }
  return x;
}
