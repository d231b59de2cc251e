import type { Quadratic } from "../model/problem.js";

/** x'Mx + linear'x, and the sum of the magnitudes of its terms, which sets the scale of its rounding error. */
export function measureQuadratic({ matrix, linear }: Quadratic, x: Float64Array): { value: number; size: number } {
  let value = 0;
  let lost = 0;
  let size = 0;
  for (let i = 0; i < x.length; i++) {
    // Variable i contributes x_i (linear_i + (Mx)_i), where a dense row stands in for its column too.
    let slope = 0;
    let terms = 0;
    if (matrix?.kind === "dense") {
      const { values } = matrix;
      const row = i * x.length;
      for (let j = 0; j < i; j++) {
        const term = values[row + j] * x[j];
        slope += term;
        terms += Math.abs(term);
      }
      slope = 2 * slope + values[row + i] * x[i];
      terms = 2 * terms + Math.abs(values[row + i] * x[i]);
    } else if (matrix?.kind === "sparse") {
      const { start, index, values } = matrix.entries;
      for (let k = start[i]; k < start[i + 1]; k++) {
        const term = values[k] * x[index[k]];
        slope += term;
        terms += Math.abs(term);
      }
    } else if (matrix) {
      slope = matrix.values[i] * x[i];
      terms = Math.abs(slope);
    }
    size += Math.abs(x[i]) * (terms + Math.abs(linear[i]));
    // Kahan's compensation keeps the error of a long sum from growing with its length.
    const added = x[i] * (slope + linear[i]) - lost;
    const sum = value + added;
    lost = sum - value - added;
    value = sum;
  }
  return { value, size };
}
