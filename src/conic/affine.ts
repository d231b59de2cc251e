/** constant + sum of weights[k] * (variable number variables[k]). A variable may appear more than once. */
export interface Affine {
  readonly variables: readonly number[];
  readonly weights: readonly number[];
  readonly constant: number;
}

const NONE: readonly number[] = [];

export function constant(value: number): Affine {
  return { variables: NONE, weights: NONE, constant: value };
}

export const ONE = constant(1);

/** scale * e + shift */
export function scaled(e: Affine, scale: number, shift = 0): Affine {
  const { variables, weights } = e;
  const constant = scale * e.constant + shift;
  if (scale === 1) return { variables, weights, constant };
  // Most expressions have one term, for which `map` costs several times the rest.
  return { variables, weights: weights.length === 1 ? [scale * weights[0]] : weights.map((w) => scale * w), constant };
}

/** shift + sum of scales[k] * terms[k]; a missing scale is 1. */
export function combine(terms: readonly Affine[], scales: ArrayLike<number> = NONE, shift = 0): Affine {
  const scaleOf = (k: number) => (k < scales.length ? scales[k] : 1);
  let count = 0;
  for (let k = 0; k < terms.length; k++) if (scaleOf(k) !== 0) count += terms[k].variables.length;
  // Arrays that grow would start with room for 17 entries, where most sums have two.
  const variables = new Array<number>(count);
  const weights = new Array<number>(count);
  let total = shift;
  for (let k = 0, next = 0; k < terms.length; k++) {
    const scale = scaleOf(k);
    if (scale === 0) continue;
    const term = terms[k];
    total += scale * term.constant;
    for (let i = 0; i < term.variables.length; i++, next++) {
      variables[next] = term.variables[i];
      weights[next] = scale * term.weights[i];
    }
  }
  return { variables, weights, constant: total };
}

export function valueAt(e: Affine, x: ArrayLike<number>): number {
  let sum = e.constant;
  for (let i = 0; i < e.variables.length; i++) sum += e.weights[i] * x[e.variables[i]];
  return sum;
}
