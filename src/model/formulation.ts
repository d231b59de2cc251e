import type { SeparableForm } from "./form.js";

/** A linear variable of the form that equals the product of two others at every point of the original problem. */
export interface ProductVariable {
  readonly variable: number;
  readonly left: number;
  readonly right: number;
}

/** Repeats proofs about a form on the user's own data. */
export interface Confirmation {
  /** The bound that v gives, where x is thought to attain it. */
  bound(v: Float64Array, x: Float64Array): number;
  /** Whether v excludes every point. */
  exclusion(v: Float64Array): boolean;
  /** Whether the objective falls without limit along a ray from the feasible point x, which stays feasible. */
  escape(x: Float64Array, direction: Float64Array): boolean;
}

/** A problem rewritten to the separable form, together with the way back. */
export interface Formulation {
  readonly form: SeparableForm;
  readonly products: readonly ProductVariable[];
  /** How to speak of a variable of the form to the user. */
  variableName(variable: number): string;
  rowName(row: number): string;
  /** The user's variables at a point of the form. */
  restorePoint(x: Float64Array): Float64Array;
  /** One multiplier for each of the user's constraints, from those of the form's rows and bounds at the point x. */
  restoreMultipliers(v: Float64Array, x: Float64Array): Float64Array;
  /** Present when the rewrite may lose accuracy, so that a proof about the form proves nothing by itself. */
  readonly confirm?: Confirmation | undefined;
}

/** A form that is the user's problem as it stands. */
export function asGiven(form: SeparableForm): Formulation {
  return {
    form,
    products: [],
    variableName: (variable) => `x[${variable}]`,
    rowName: (row) => `constraints[${row}]`,
    restorePoint: (x) => x,
    restoreMultipliers: (v) => v,
  };
}
