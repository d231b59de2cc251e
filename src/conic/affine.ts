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
  return { variables: e.variables, weights: e.weights.map((w) => scale * w), constant: scale * e.constant + shift };
}

/** shift + sum of scales[k] * terms[k]; a missing scale is 1. */
export function combine(terms: readonly Affine[], scales: ArrayLike<number> = NONE, shift = 0): Affine {
  const variables: number[] = [];
  const weights: number[] = [];
  let total = shift;
  for (let k = 0; k < terms.length; k++) {
    const scale = k < scales.length ? scales[k] : 1;
    if (scale === 0) continue;
    const term = terms[k];
    total += scale * term.constant;
    for (let i = 0; i < term.variables.length; i++) {
      variables.push(term.variables[i]);
      weights.push(scale * term.weights[i]);
    }
  }
  return { variables, weights, constant: total };
}

export function valueAt(e: Affine, x: ArrayLike<number>): number {
  let sum = e.constant;
  for (let i = 0; i < e.variables.length; i++) sum += e.weights[i] * x[e.variables[i]];
  return sum;
}
