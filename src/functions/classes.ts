import type { BlockFunction, ConvexFunction, End, VectorFunction } from "./types.js";

/** The classes of Definitions 2.2, 2.4 and 2.6 to 2.8. */
export interface Classes {
  /** Every line that passes above a point of the graph meets the graph. */
  readonly f1: boolean;
  /** It meets the graph on both sides of that point. */
  readonly f2: boolean;
  readonly coercive: boolean;
  readonly stronglyCoercive: boolean;
  readonly semiCoercive: boolean;
  readonly stronglySemiCoercive: boolean;
}

/** Derived from the ends of the domain. Coercive is not enough for F2: a steep line never meets |t| again. */
export function classesOf(f: ConvexFunction | VectorFunction | BlockFunction): Classes {
  if (f.kind === "vector") return vectorClasses(f);
  if (f.kind === "block") return blockClasses(f);
  const ends = [f.left, f.right];
  const wholeLine = ends.every((end) => !Number.isFinite(end.at));
  // A domain that ends confines t, which serves coercivity as well as growth does.
  const confines = (end: End) => Number.isFinite(end.at);
  return {
    f1: ends.some(passesEveryLine) || (wholeLine && f.left.slope < f.right.slope),
    f2: ends.every(passesEveryLine),
    coercive: ends.every((end) => confines(end) || end.value === Infinity),
    stronglyCoercive: ends.every((end) => confines(end) || passesEveryLine(end)),
    semiCoercive: ends.some((end) => end.value === Infinity),
    stronglySemiCoercive: ends.some((end) => !confines(end) && passesEveryLine(end)),
  };
}

/** Whether the graph rises through every line towards this end: at a pole, or by outgrowing it. */
function passesEveryLine({ at, value, slope }: End): boolean {
  return Number.isFinite(at) ? value === Infinity : !Number.isFinite(slope);
}

/** A convex function that is finite everywhere and not affine lies under no affine function. */
function vectorClasses({ shape }: VectorFunction): Classes {
  const strong = shape.kind === "norm" && shape.power > 1;
  const coercive = shape.kind === "norm";
  return { f1: true, f2: strong, coercive, stronglyCoercive: strong, semiCoercive: true, stronglySemiCoercive: strong };
}

/** Along the null space of its matrix a block function is constant. */
function blockClasses({ outer, offset, size }: BlockFunction): Classes {
  const classes = classesOf(outer);
  // Of one argument, max and log-sum-exp are the identity.
  if (outer.kind === "vector" && outer.shape.kind !== "norm" && size === 1) return { ...classes, f1: false };
  if (offset.length === size) return classes;
  const flat = { ...classes, f2: false, coercive: false, stronglyCoercive: false };
  return offset.length > 0 ? flat : { ...flat, f1: false, semiCoercive: false, stronglySemiCoercive: false };
}
