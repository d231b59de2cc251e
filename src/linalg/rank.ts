import { addScaled, dot } from "./vector.js";

/** A vector that keeps less than this fraction of its length depends on the others but for rounding. */
const DEPENDENT = 1e-12;

/** The positions of a largest independent subset of some vectors, by Gram-Schmidt with pivoting. */
export function independentSubset(vectors: readonly Float64Array[]): number[] {
  const rest = new Map<number, Float64Array>();
  for (const [k, vector] of vectors.entries()) if (vector.some(Boolean)) rest.set(k, normalized(vector));
  const chosen: number[] = [];
  while (rest.size > 0) {
    const [k, longest] = [...rest]
      .map(([i, part]) => [i, part, dot(part, part)] as const)
      .reduce((a, b) => (b[2] > a[2] ? b : a));
    if (dot(longest, longest) <= DEPENDENT ** 2) break;
    const unit = normalized(longest);
    chosen.push(k);
    rest.delete(k);
    for (const part of rest.values()) addScaled(part, -dot(part, unit), unit);
  }
  return chosen.sort((a, b) => a - b);
}

/** A new vector of length 1. */
export function normalized(vector: Float64Array): Float64Array {
  const largest = vector.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  const scaled = vector.map((entry) => entry / largest);
  const length = Math.sqrt(dot(scaled, scaled));
  return scaled.map((entry) => entry / length);
}
