import { combine, constant } from "../conic/affine.js";
import type { ConePoint } from "../conic/backend.js";
import { ConeBuilder } from "../conic/builder.js";
import { emitDual } from "../conic/dualize.js";
import type { ConeProgram } from "../conic/program.js";
import type { Regions } from "./regions.js";
import { type System, unknown } from "./system.js";

/** The multiplier of a requirement, and the point of the relaxed set at which it binds. */
export interface Pressure {
  readonly weight: number;
  readonly point: ReadonlyMap<number, number>;
  /** How far that point is from being a mixture of real scenarios. */
  distance(): number;
}

/** The unknowns of a system, and a pressure for each of its requirements. */
export interface Answer {
  readonly x: Float64Array;
  readonly pressures: readonly Pressure[];
}

export interface Counterpart {
  readonly program: ConeProgram;
  restore(solution: ConePoint): Answer;
}

/**
 * (64), with gamma(x): the least value of a requirement over its relaxed region is the largest value of the conic dual,
 * so the requirement holds if some dual point makes base + value >= 0.
 */
export function counterpartOf(system: System, regions: Regions): Counterpart {
  const cones = new ConeBuilder();
  for (let i = 0; i < system.size; i++) cones.variable();
  const readers = system.requirements.map(({ base, slopes, equality }): ((y: Float64Array) => Pressure) => {
    if (slopes.size === 0) {
      const row = equality ? cones.zero(base) : cones.nonnegative(base);
      return (y) => ({ weight: y[cones.rowOf(row)], point: new Map(), distance: () => 0 });
    }
    const region = regions.of(slopes.keys());
    const { program, coordinates } = region.cones();
    const dual = emitDual(
      cones,
      program,
      Array.from(program.c, (_, column) => slopes.get(coordinates.get(column) ?? -1) ?? constant(0)),
    );
    const row = cones.nonnegative(combine([base, dual.value]));
    return (y) => {
      const weight = y[cones.rowOf(row)];
      const moments = dual.point(y, weight);
      const point = new Map([...coordinates].map(([column, k]) => [k, moments[column] / weight]));
      return { weight, point, distance: () => region.distance(point) };
    };
  });
  return {
    program: cones.build(unknown(system.goal)),
    restore: ({ x, y }) => ({ x: x.slice(0, system.size), pressures: readers.map((read) => read(y)) }),
  };
}
