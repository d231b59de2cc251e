import { clamp } from "../../src/linalg/vector.js";

/** Slacks s and multipliers z for all rows, or a change of them. */
export interface Pair {
  readonly s: Float64Array;
  readonly z: Float64Array;
}

/** A length to which a step may be too long, the mu at which it aims, and the mu from which it starts. */
export interface Aim {
  readonly length: number;
  readonly mu: number;
  readonly currentMu: number;
}

/**
 * The algebra of all the cones of one kind, each method acting on their rows alone.
 * With f the barrier of the dual cone, the central path is s = -mu f'(z). A step obeys ds + H dz = -g,
 * where the scaling H is positive definite with H z = s.
 */
export interface ConeKind {
  /** The value of s'z / mu on the central path. */
  readonly degree: number;
  /** Writes the point of the central path that has s = z and mu = 1. */
  center(unit: Float64Array): void;
  /**
   * Writes H into the shared `Scaling`. Returns the least local value of mu, which equals mu on the central path and
   * falls to zero at the boundary. The result is not positive, or is NaN, for a point that is not interior.
   */
  scale(point: Pair): number;
  /**
   * Writes g = s + mu f'(z) + the second-order term of the path along `affine`, for the point last scaled.
   * For one nonnegative row this is s - mu / z + ds dz / z.
   */
  correct(g: Float64Array, point: Pair, affine: Pair, mu: number): void;
  /** Changes g, which has given `step`, so that the next step fares better at the given length. */
  recenter(g: Float64Array, point: Pair, step: Pair, aim: Aim): void;
  /** The longest step, up to `limit`, that keeps s in the cone and z in its dual. */
  stepLimit(point: Pair, step: Pair, limit: number): number;
}

/** Products within this factor of mu are central enough. */
const BAND = 10;

/** The change that brings a product into the band about mu (Gondzio, 1996). Large products block no step. */
export function pull(product: number, mu: number): number {
  return Math.max(clamp(product, mu / BAND, BAND * mu) - product, -BAND * mu);
}
