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
