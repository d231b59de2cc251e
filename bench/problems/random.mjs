/** A seeded source of uniform numbers: the multiplicative generator of Park and Miller. */
export function uniformSource(seed) {
  let state = 1 + ((7919 * seed + 104729) % 2147483646);
  const next = (lower = -1, upper = 1) => {
    state = (48271 * state) % 2147483647;
    return lower + ((upper - lower) * state) / 2147483647;
  };
  const vector = (size, lower, upper) => {
    const values = new Float64Array(size);
    for (let k = 0; k < size; k++) values[k] = next(lower, upper);
    return values;
  };
  return { next, vector };
}
