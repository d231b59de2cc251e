import { clamp } from "../../src/linalg/vector.js";

/** A point of the dual cone. Its product with every point of the cone is at least zero. */
type Normal = readonly [number, number, number];

/** The tangent planes of a cone in three dimensions. */
export interface Tangents {
  /** Enough planes to give the cone its rough shape. */
  readonly initial: readonly Normal[];
  /** A plane that cuts off the point, if the point is outside the cone but within the initial planes. */
  separate(x: number, y: number, z: number): Normal;
}

/** The weights of one cut differ by at most e^30 = 1e13; a simplex method can do nothing with more. */
const WIDEST_LOG_RATIO = 30;

/**
 * A point outside a cone reaches the surface by moving along any one axis, and every tangent between two such ends
 * cuts it off. The best balanced of them is close to the deepest, and far from steep when the point is far away.
 */
function mildest(oneEnd: number, otherEnd: number): number {
  const logRatio = clamp(0, Math.min(oneEnd, otherEnd), Math.max(oneEnd, otherEnd));
  return Number.isNaN(logRatio) ? 0 : clamp(logRatio, -WIDEST_LOG_RATIO, WIDEST_LOG_RATIO);
}

/** z >= e^r (x + (1 - r) y), which touches the exponential cone where x / y = r. */
function exponentialTangent(r: number): Normal {
  return [-1, r - 1, Math.exp(-r)];
}

export const EXPONENTIAL_TANGENTS: Tangents = {
  initial: [[0, 1, 0], [0, 0, 1], ...[-2, 0, 2].map(exponentialTangent)],
  separate(x, y, z) {
    // On the face y = 0 both ends are infinite, though a plane of modest slope cuts off any x > 0.
    const scale = Math.max(y, x / WIDEST_LOG_RATIO, Number.MIN_VALUE);
    return exponentialTangent(mildest(Math.log(Math.max(z, 0)) - Math.log(scale), x / scale));
  },
};

export function powerTangents(a: number): Tangents {
  /** The weighted inequality of the means, which is tight where log(y / x) = r. */
  const tangent = (r: number, sign: number): Normal => [a * Math.exp((1 - a) * r), (1 - a) * Math.exp(-a * r), -sign];
  return {
    initial: [[1, 0, 0], [0, 1, 0], tangent(0, 1), tangent(0, -1)],
    separate(x, y, z) {
      const [logX, logY, logZ] = [x, y, Math.abs(z)].map((value) => Math.log(Math.max(value, 0)));
      return tangent(mildest((logY - logZ) / a, (logZ - logX) / (1 - a)), z < 0 ? -1 : 1);
    },
  };
}
