import { type Affine, combine, ONE, scaled } from "../../../src/conic/affine.js";
import { ConeBuilder } from "../../../src/conic/builder.js";

/** The coefficients of 1, of each parameter u and of each u^2. */
type Uncertain = Affine[];

const ZERO = scaled(ONE, 0);

/** For each set of parameters, the least value of an uncertain expression, from below. */
const WORST_CASES = {
  /** Over |u| <= 1 in each entry, for an expression without squares. */
  box(cones: ConeBuilder, terms: Affine[][]): Affine[] {
    return terms.map(([linear]) => {
      const loss = cones.variable();
      for (const sign of [1, -1]) cones.nonnegative(combine([loss, linear], [1, sign]));
      return loss;
    });
  },
  /** Over the unit ball. With its multiplier m, the term a u + (b + m) u^2 loses a^2 / 4 (b + m). */
  ball(cones: ConeBuilder, terms: Affine[][]): Affine[] {
    const multiplier = cones.variable();
    cones.nonnegative(multiplier);
    const losses = terms.map(([linear, square]) => {
      const loss = cones.variable();
      const parts = [square, multiplier, loss];
      cones.secondOrder([combine(parts), combine(parts, [1, 1, -1]), linear]);
      return loss;
    });
    return [multiplier, ...losses];
  },
};

/**
 * The robust counterpart of the inventory model of Ben-Tal, Goryashko, Guslitzer and Nemirovski (2004): three factories
 * follow rules in the past demands, each of which is uncertain by the share `spread`.
 */
export function inventory(set: keyof typeof WORST_CASES, { periods = 24, spread = 0.2, squares = false } = {}) {
  const cones = new ConeBuilder();
  const times = Array.from({ length: periods }, (_, t) => t);
  const season = (t: number) => 1 + Math.sin((Math.PI * t) / 12) / 2;
  const uncertain = (constant: Affine, linear = (_: number) => ZERO, square = (_: number) => ZERO): Uncertain => [
    constant,
    ...times.map(linear),
    ...times.map(square),
  ];
  const rule = (t: number) => {
    const known = (r: number) => (r < t ? cones.variable() : ZERO);
    return uncertain(cones.variable(), known, squares ? known : undefined);
  };
  const demand = (t: number) =>
    uncertain(scaled(ONE, 1000 * season(t)), (r) => scaled(ONE, r === t ? 1000 * spread * season(t) : 0));
  const atLeast = (bound: number, parts: Uncertain[], weights: number[]) => {
    const sum = parts[0].map((_, k) =>
      combine(
        parts.map((part) => part[k]),
        weights,
      ),
    );
    const terms = times.map((t) => [sum[1 + t], sum[1 + periods + t]]);
    const present = terms.filter(([linear]) => linear.variables.length > 0 || linear.constant !== 0);
    cones.nonnegative(combine([sum[0], combine(WORST_CASES[set](cones, present)), ONE], [1, -1, -bound]));
  };
  const between = (lower: number, upper: number, parts: Uncertain[], weights: number[]) => {
    atLeast(lower, parts, weights);
    atLeast(
      -upper,
      parts,
      weights.map((weight) => -weight),
    );
  };

  const output = times.map((t) => [rule(t), rule(t), rule(t)]);
  for (const made of output.flat()) between(0, 567, [made], [1]);
  for (const i of [0, 1, 2])
    atLeast(
      -13600,
      output.map((made) => made[i]),
      times.map(() => -1),
    );
  for (const t of times) {
    const past = times.slice(0, t + 1);
    // The stock starts at its lower limit of 500, and may reach 2000.
    between(
      0,
      1500,
      past.flatMap((r) => [...output[r], demand(r)]),
      past.flatMap(() => [1, 1, 1, -1]),
    );
  }
  const cost = cones.variable();
  const prices = times.flatMap((t) => [1, 1.5, 2].map((price) => -price * season(t)));
  atLeast(0, [uncertain(cost), ...output.flat()], [1, ...prices]);
  return cones.build(cost);
}
