import { clamp } from "../../src/linalg/vector.js";

/** A point of the dual cone. Its product with every point of the cone is at least zero. */
type Normal = readonly [number, number, number];

/** Names a tangent plane: the side of the cone that it is on, and the logarithm of the ratio of two of its weights. */
export interface Touch {
  readonly side: number;
  readonly r: number;
}

/** The tangent planes of a cone in three dimensions. */
export interface Tangents {
  readonly sides: number;
  /** The two flat faces, which are the limits of the tangents. */
  readonly faces: readonly Normal[];
  at(touch: Touch): Normal;
  /** A tangent that cuts off the point, if the point is outside the cone but within its faces. */
  separate(x: number, y: number, z: number): Touch;
}

/** Keeps e^r, and the product of two such numbers, finite. */
const WIDEST_LOG_RATIO = 300;
/** On the face y = 0 the exponential cone's ratio x / y is infinite, yet this one cuts off any x > 0 of sane size. */
const STEEPEST_RATIO = 40;

/**
 * A point outside a cone reaches the surface by moving along any one axis, and every tangent between two such ends
 * cuts it off. The best balanced of them is close to the deepest, and far from steep when the point is far away.
 */
function mildest(oneEnd: number, otherEnd: number): number {
  const r = clamp(0, Math.min(oneEnd, otherEnd), Math.max(oneEnd, otherEnd));
  return Number.isNaN(r) ? 0 : clamp(r, -WIDEST_LOG_RATIO, WIDEST_LOG_RATIO);
}

function logOf(value: number): number {
  return Math.log(Math.max(value, 0));
}

export const EXPONENTIAL_TANGENTS: Tangents = {
  sides: 1,
  faces: [
    [0, 1, 0],
    [0, 0, 1],
  ],
  // z >= e^r (x + (1 - r) y), which is tight where x / y = r.
  at: ({ r }) => [-1, r - 1, Math.exp(-r)],
  separate(x, y, z) {
    const scale = Math.max(y, x / STEEPEST_RATIO, Number.MIN_VALUE);
    return { side: 0, r: mildest(logOf(z) - Math.log(scale), x / scale) };
  },
};

export function powerTangents(a: number): Tangents {
  return {
    sides: 2,
    faces: [
      [1, 0, 0],
      [0, 1, 0],
    ],
    // The weighted inequality of the means, which is tight where log(y / x) = r.
    at: ({ side, r }) => [a * Math.exp((1 - a) * r), (1 - a) * Math.exp(-a * r), side === 0 ? -1 : 1],
    separate(x, y, z) {
      const logZ = Math.log(Math.abs(z));
      return { side: z < 0 ? 1 : 0, r: mildest((logOf(y) - logZ) / a, (logZ - logOf(x)) / (1 - a)) };
    },
  };
}
