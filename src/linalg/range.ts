/** An interval, whose ends may be infinite. */
export interface Range {
  readonly lower: number;
  readonly upper: number;
}

export const WHOLE_LINE: Range = { lower: -Infinity, upper: Infinity };

export function intersect(a: Range, b: Range): Range {
  return { lower: Math.max(a.lower, b.lower), upper: Math.min(a.upper, b.upper) };
}

export function productRange(a: Range, b: Range): Range {
  // Zero times an infinite end is zero: the end is never reached.
  const corners = [a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper].map((c) => c || 0);
  return { lower: Math.min(...corners), upper: Math.max(...corners) };
}

export function hasEnd({ lower, upper }: Range): boolean {
  return lower > -Infinity || upper < Infinity;
}

/** The directions in which a point of the interval can go on for ever. */
export function recessionOf({ lower, upper }: Range): Range {
  return { lower: lower > -Infinity ? 0 : lower, upper: upper < Infinity ? 0 : upper };
}
