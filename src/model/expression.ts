import { LimitError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import type { BlockFunction, ConvexFunction, VectorFunction } from "../functions/types.js";

/** The functions of model text, each with the least and the greatest number of arguments. */
export const ARITY = {
  exp: [1, 1],
  log: [1, 1],
  sqrt: [1, 1],
  abs: [1, 1],
  cosh: [1, 1],
  xlogx: [1, 1],
  softplus: [1, 1],
  kl: [2, 2],
  hypot: [1, Infinity],
  logsumexp: [1, Infinity],
  max: [1, Infinity],
} as const;

export type FunctionName = keyof typeof ARITY;

/** Mathematics as the user wrote it. `at` is the node's offset in the problem's source text, if there is one. */
export type Expression = { readonly at?: number } & (
  | { readonly kind: "constant"; readonly value: number }
  | { readonly kind: "variable"; readonly name: string }
  /** The sum of weights[k] * terms[k]. It is flat, so a long sum is not a deep one. */
  | { readonly kind: "sum"; readonly terms: readonly Expression[]; readonly weights: readonly number[] }
  | { readonly kind: "product" | "quotient"; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "power"; readonly base: Expression; readonly exponent: Expression }
  | { readonly kind: "call"; readonly name: FunctionName; readonly args: readonly Expression[] }
  | {
      readonly kind: "apply";
      readonly function: ConvexFunction | VectorFunction | BlockFunction;
      readonly args: readonly Expression[];
    }
);

/** lower <= body <= upper, where either side may be infinite. */
export interface Constraint {
  readonly name?: string;
  readonly body: Expression;
  readonly lower: number;
  readonly upper: number;
  readonly at?: number;
}

function childrenOf(e: Expression): readonly Expression[] {
  if (e.kind === "constant" || e.kind === "variable") return [];
  if (e.kind === "sum") return e.terms;
  if (e.kind === "power") return [e.base, e.exponent];
  return e.kind === "call" || e.kind === "apply" ? e.args : [e.left, e.right];
}

/** The names in some expressions, in order of appearance. */
export function namesIn(expressions: readonly Expression[]): Set<string> {
  const names = new Set<string>();
  let visits = 0;
  const visit = (e: Expression) => {
    // Terms can share parts, so that a short program describes an enormous tree.
    if (++visits > 10 * LIMITS.expansion)
      throw new LimitError(`the model has more than ${10 * LIMITS.expansion} terms`);
    if (e.kind === "variable") names.add(e.name);
    else childrenOf(e).forEach(visit);
  };
  expressions.forEach(visit);
  return names;
}
