import { checkFields, listFrom, numberFrom, type Vector, vectorFrom } from "../base/validate.js";
import { type Matrix, matrixFrom, orderOf } from "../linalg/matrix-input.js";
import { type Bounds, boxFrom, constantFrom, lengthOf, rangeFrom, type Sides, senseFrom, sizeFrom } from "./input.js";
import type { Problem, Quadratic, Sense } from "./problem.js";

/** x'Mx + linear'x. What is missing is zero. */
export interface QuadraticTerms {
  readonly matrix?: Matrix;
  readonly linear?: Vector;
}

export interface QuadraticInput {
  readonly sense?: Sense;
  readonly objective: QuadraticTerms & { readonly constant?: number };
  readonly constraints?: readonly (QuadraticTerms & Sides)[];
  readonly bounds?: Bounds;
}

export interface TrustRegionInput {
  readonly hessian: Matrix;
  readonly gradient: Vector;
  readonly radius: number;
}

/** Problem (40). */
export function quadratic(input: QuadraticInput): Problem {
  checkFields(input, ["sense", "objective", "constraints", "bounds"], "quadratic");
  const { objective } = input;
  const constraints = listFrom(input.constraints, "constraints");
  checkFields(objective, ["matrix", "linear", "constant"], "objective");
  for (const [l, row] of constraints.entries())
    checkFields(row, ["matrix", "linear", "lower", "upper"], `constraints[${l}]`);
  const sizes = [objective, ...constraints].map(({ matrix, linear }) => lengthOf(linear) ?? orderOf(matrix));
  const size = sizeFrom(sizes, "quadratic");
  const termsFrom = ({ matrix, linear }: QuadraticTerms, field: string, scale = 1): Quadratic => ({
    matrix: matrix === undefined ? null : matrixFrom(matrix, size, `${field}.matrix`, scale),
    linear: vectorFrom(linear, size, `${field}.linear`).map((entry) => scale * entry + 0),
  });
  const sense = senseFrom(input.sense);
  const sign = sense === "maximize" ? -1 : 1;
  return {
    kind: "quadratic",
    sense,
    size,
    objective: termsFrom(objective, "objective", sign),
    constant: sign * constantFrom(objective.constant),
    rows: constraints.map((row, l) => ({
      ...termsFrom(row, `constraints[${l}]`),
      ...rangeFrom(row, `constraints[${l}]`),
    })),
    box: boxFrom(input.bounds, size),
  };
}

/** Minimize g'x + x'Hx / 2 for |x| <= radius. The row is x'x / 2, so its multiplier is the usual (H + lambda I) x = -g. */
export function trustRegion(input: TrustRegionInput): Problem {
  checkFields(input, ["hessian", "gradient", "radius"], "trustRegion");
  const size = sizeFrom([lengthOf(input.gradient), orderOf(input.hessian)], "trustRegion");
  const linear = vectorFrom(input.gradient ?? null, size, "gradient");
  const radius = numberFrom(
    input.radius,
    "radius",
    "from 1e-150 to 1e150, or 0",
    (r) => r === 0 || (r >= 1e-150 && r <= 1e150),
  );
  const matrix = { kind: "diagonal", size, values: new Float64Array(size).fill(0.5) } as const;
  return {
    kind: "quadratic",
    sense: "minimize",
    size,
    objective: { matrix: matrixFrom(input.hessian, size, "hessian", 0.5), linear },
    constant: 0,
    rows: [{ matrix, linear: new Float64Array(size), lower: -Infinity, upper: (radius * radius) / 2 }],
    box: null,
  };
}
