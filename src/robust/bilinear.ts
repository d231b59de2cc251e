import { placeOf, UnsupportedError } from "../base/errors.js";
import { type Expression, namesIn } from "../model/expression.js";
import { formatExpression } from "../model/print.js";
import type { RobustProblem } from "../model/problem.js";
import { Sum } from "../rewrite/algebra.js";
import type { Normalizer } from "../rewrite/normalize.js";
import { multiply, raise } from "../rewrite/powers.js";

/** The coefficient of each decision, and under null the term without one. Each is a function of the parameters. */
export type Bilinear = ReadonlyMap<string | null, Sum>;

export function refusal({ source }: RobustProblem, fault: string, at: number | undefined): UnsupportedError {
  return new UnsupportedError(fault, source !== undefined && at !== undefined ? placeOf(source, at) : undefined);
}

/** Reads an expression that is linear in the decisions. The normalizer knows the parameters, and no other name. */
export function bilinear(problem: RobustProblem, normalizer: Normalizer, whole: Expression): Bilinear {
  const { algebra, variables: parameters } = normalizer;
  const isData = (e: Expression) => [...namesIn([e])].every((name) => parameters.has(name));
  const result = new Map<string | null, Sum>();
  const add = (decision: string | null, part: Sum) =>
    result.set(decision, (result.get(decision) ?? new Sum()).add(part));
  const times = (factor: Sum, e: Expression) => multiply(algebra, factor, normalizer.normalize(e));
  const collect = (e: Expression, factor: Sum): unknown => {
    if (e.kind === "sum") return e.terms.map((term, k) => collect(term, factor.times(e.weights[k])));
    if (isData(e)) return add(null, times(factor, e));
    if (e.kind === "variable") return add(e.name, factor);
    if (e.kind === "product" && isData(e.left)) return collect(e.right, times(factor, e.left));
    if (e.kind === "product" && isData(e.right)) return collect(e.left, times(factor, e.right));
    if (e.kind === "quotient" && isData(e.right)) {
      return collect(e.left, multiply(algebra, factor, raise(algebra, normalizer.normalize(e.right), -1, e.at)));
    }
    const text = formatExpression(e).replace(/(?<=^.{57}).{4,}/, "...");
    throw refusal(problem, `${text} is not linear in the decisions, as a robust model must be`, e.at);
  };
  collect(whole, new Sum(1));
  if ([...result.values()].every((sum) => [sum.constant, ...sum.terms.values()].every(Number.isFinite))) return result;
  throw refusal(problem, "a coefficient here is undefined, or too large to represent", whole.at);
}
