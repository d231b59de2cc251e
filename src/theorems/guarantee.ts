import type { Formulation } from "../model/formulation.js";

export type Guarantee =
  | "convexity"
  | "Theorem 2.2"
  | "Theorem 2.3"
  | "Theorem 2.5"
  | "Theorem 2.6"
  | "Theorem 2.8"
  | "Theorem 2.9"
  | "Corollary 2.1"
  | "Proposition 2.2";

export function guaranteeOf(
  formulation: Formulation,
  solution: { readonly x: Float64Array; readonly v: Float64Array } | undefined,
): Guarantee | null {
  return formulation && solution ? null : null;
}
