import fc from "fast-check";
import { randomSource } from "./random.js";

/** Checks a property of data drawn from a seeded generator. A failure reports the seed. */
export function forRandomData(numRuns, check) {
  return fc.assert(
    fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
      await check(randomSource(seed));
    }),
    { numRuns: numRuns * Number(process.env.EFFORT ?? 1) },
  );
}
