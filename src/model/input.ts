import { InputError } from "../base/errors.js";
import { checkFields, isVector, numberFrom, oneOf, sideFrom, type Vector, vectorFrom } from "../base/validate.js";
import type { Range } from "../linalg/range.js";
import type { Box } from "./form.js";
import type { Sense } from "./problem.js";

/** The sides of a row. At least one is needed; equal ones make an equality. */
export interface Sides {
  readonly lower?: number;
  readonly upper?: number;
}

/** Bounds on the variables: one number for all, or one for each. */
export interface Bounds {
  readonly lower?: number | Vector;
  readonly upper?: number | Vector;
}

export function senseFrom(sense: Sense | undefined): Sense {
  return sense === undefined ? "minimize" : oneOf(sense, ["minimize", "maximize"], "sense");
}

export function constantFrom(constant: number | undefined): number {
  return constant === undefined ? 0 : numberFrom(constant, "objective.constant");
}

export function rangeFrom({ lower, upper }: Sides, field: string): Range {
  if (lower === undefined && upper === undefined) throw new InputError(field, "needs a lower or an upper side");
  return { lower: sideFrom(lower, `${field}.lower`, -Infinity), upper: sideFrom(upper, `${field}.upper`, Infinity) };
}

export function boxFrom(bounds: Bounds | undefined, size: number): Box | null {
  if (bounds === undefined) return null;
  checkFields(bounds, ["lower", "upper"], "bounds");
  const side = (name: keyof Bounds, none: number) =>
    typeof bounds[name] === "number"
      ? new Float64Array(size).fill(sideFrom(bounds[name], `bounds.${name}`, none))
      : vectorFrom(bounds[name], size, `bounds.${name}`, none);
  const box = { lower: side("lower", -Infinity), upper: side("upper", Infinity) };
  return box.lower.some(Number.isFinite) || box.upper.some(Number.isFinite) ? box : null;
}

export function lengthOf(vector: unknown): number | undefined {
  return isVector(vector) ? vector.length : undefined;
}

/** The number of variables: the first of the sizes that the parts of an input suggest. */
export function sizeFrom(sizes: readonly (number | undefined)[], field: string): number {
  const size = sizes.find((candidate) => candidate !== undefined);
  if (!size) throw new InputError(field, "no vector or matrix in it has any entries, so it has no variables");
  return size;
}
