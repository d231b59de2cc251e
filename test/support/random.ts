/** A small seeded generator, for data too large to draw entry by entry with fast-check. */
export function randomSource(seed: number) {
  let state = Math.imul(seed ^ 0x5bd1e995, 0x27d4eb2f) | 1;
  const unit = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const uniform = (lower = 0, upper = 1) => lower + (upper - lower) * unit();
  const integer = (lower: number, upper: number) => Math.floor(uniform(lower, upper + 1));
  return {
    uniform,
    /** Both ends are included. */
    integer,
    normal: () => Math.sqrt(-2 * Math.log(unit())) * Math.cos(2 * Math.PI * unit()),
    pick: <T>(items: readonly T[]) => items[integer(0, items.length - 1)],
    vector: (size: number, lower = -1, upper = 1) => Float64Array.from({ length: size }, () => uniform(lower, upper)),
  };
}

export type RandomSource = ReturnType<typeof randomSource>;
