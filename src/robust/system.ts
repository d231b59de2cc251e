import { type Affine, combine, scaled, valueAt } from "../conic/affine.js";

/** By coordinate of the set. */
export type Slopes = ReadonlyMap<number, Affine>;

/** base + the sum over coordinates k of slopes[k] * z_k >= 0 for every scenario z, each part affine in the unknowns. */
export interface Requirement {
  readonly base: Affine;
  readonly slopes: Slopes;
  /** Only a requirement without slopes can be an equality. */
  readonly equality?: boolean;
}

/** A semi-infinite linear program, (61): minimize one of the unknowns. All its data are of order 1. */
export interface System {
  readonly size: number;
  readonly goal: number;
  readonly requirements: readonly Requirement[];
}

export const CERTAIN: Slopes = new Map();

export function unknown(index: number, weight = 1, constant = 0): Affine {
  return { variables: [index], weights: [weight], constant };
}

export function mapped({ base, slopes, equality }: Requirement, change: (e: Affine) => Affine): Requirement {
  return { base: change(base), slopes: new Map([...slopes].map(([k, slope]) => [k, change(slope)])), equality };
}

/** The requirement in one scenario. */
export function inScenario({ base, slopes }: Requirement, z: ArrayLike<number>): Requirement {
  const factors = [1, ...[...slopes.keys()].map((k) => z[k])];
  return { base: combine([base, ...slopes.values()], factors), slopes: CERTAIN };
}

export function slopesAt({ slopes }: Requirement, x: Float64Array): Map<number, number> {
  return new Map([...slopes].map(([k, slope]) => [k, valueAt(slope, x)]));
}

/** Minimizes the amount e >= -1 by which the requirements are missed. It is the last unknown. */
export function elastic({ size, requirements }: System): System {
  const sides = requirements.flatMap((r) => (r.equality ? [r, mapped(r, (e) => scaled(e, -1))] : [r]));
  const eased = sides.map(({ base, slopes }) => ({ base: combine([base, unknown(size)]), slopes }));
  return { size: size + 1, goal: size, requirements: [...eased, { base: unknown(size, 1, 1), slopes: CERTAIN }] };
}

/** What a direction must meet for a policy to stay feasible along it while the goal falls. */
export function recession({ size, goal, requirements }: System): System {
  const homogeneous = requirements.map((r) => mapped(r, (e) => ({ ...e, constant: 0 })));
  return { size, goal, requirements: [...homogeneous, { base: unknown(goal, -1, -1), slopes: CERTAIN }] };
}
