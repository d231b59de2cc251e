const MOST_STEPS = 200;

/** Two neighbouring points on either side of a sign change. */
export interface Crossing {
  /** g <= 0 here. */
  readonly inside: number;
  /** g > 0 here, or g is not a number. */
  readonly outside: number;
}

/**
 * Narrows a sign change of g between two finite points, by false position (the Illinois variant) with a bisection
 * whenever that is slow.
 *
 * @param resolution The width to stop at, as a fraction of the magnitudes of the ends.
 */
export function narrow(g: (t: number) => number, start: Crossing, resolution = Number.EPSILON): Crossing {
  let { inside, outside } = start;
  let low = g(inside);
  let high = g(outside);
  let lastMoved = 0;
  for (let step = 1; step <= MOST_STEPS; step++) {
    const width = outside - inside;
    const least = resolution * Math.max(Math.abs(inside), Math.abs(outside));
    if (Math.abs(width) <= 2 * least) break;
    const fraction = step % 4 === 0 || !Number.isFinite(high - low) ? 0.5 : low / (low - high);
    const margin = Math.max(least / Math.abs(width), Number.EPSILON);
    const t = inside + Math.min(Math.max(fraction, margin), 1 - margin) * width;
    const value = g(t);
    if (value <= 0) {
      if (lastMoved < 0) high /= 2;
      [inside, low, lastMoved] = [t, value, -1];
    } else {
      if (lastMoved > 0) low /= 2;
      [outside, high, lastMoved] = [t, value, 1];
    }
  }
  return { inside, outside };
}

/**
 * Walks from a point where g <= 0 towards `end`, which may be infinite, in growing strides, until g is positive.
 * Undefined if it never is.
 */
export function bracket(g: (t: number) => number, from: number, end: number, stride: number): Crossing | undefined {
  const direction = Math.sign(end - from);
  let inside = from;
  // The growth itself grows, so that a walk to infinity takes few steps.
  for (let length = stride, growth = 2; inside !== end && length < 1e150; length *= growth, growth *= 1.5) {
    const t = length < Math.abs(end - from) ? from + direction * length : end;
    if (!(g(t) <= 0)) return { inside, outside: t };
    inside = t;
  }
  return undefined;
}

/** Ends whose magnitudes differ by more than this factor are bisected in their exponents. */
const LOPSIDED = 16;

/** A point that halves what is unknown about a root between two ends, which may be infinite or far apart in size. */
export function bisect(lower: number, upper: number): number {
  if (lower < 0 && upper > 0) return Math.max(-lower / upper, -upper / lower) <= LOPSIDED ? lower / 2 + upper / 2 : 0;
  if (upper <= 0 && lower < 0) return -bisect(Math.abs(upper), -lower);
  if (upper === Infinity) return Math.max(1, lower * Math.max(LOPSIDED, Math.sqrt(lower)));
  if (lower === 0) return upper / Math.max(LOPSIDED, Math.sqrt(upper), Math.sqrt(1 / upper));
  return upper > LOPSIDED * lower ? Math.sqrt(lower) * Math.sqrt(upper) : lower / 2 + upper / 2;
}
