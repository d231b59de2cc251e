import { evaluate } from "../model/evaluate.js";
import { asGiven, type Formulation } from "../model/formulation.js";
import { measureForm } from "../model/measure.js";
import type { ExpressionProblem, QuadraticProblem, SeparableProblem } from "../model/problem.js";
import type { Original } from "../recover/evidence.js";
import { separate } from "../rewrite/separate.js";
import { stateProblem } from "../rewrite/statement.js";

export type DeterministicProblem = SeparableProblem | QuadraticProblem | ExpressionProblem;

/** A quadratic problem with one row, for the tuned path, and the way back from it. */
export interface OneRowStage {
  readonly kind: "one-row";
  readonly problem: QuadraticProblem;
  restorePoint(x: Float64Array): Float64Array;
  restoreMultipliers(multiplier: number, x: Float64Array): Float64Array;
}

export type Stage = OneRowStage | { readonly kind: "relaxation"; readonly formulation: Formulation };

/** The ways to attack a problem. Each is built only when those before it have left a gap. */
export interface Plan {
  readonly original: Original;
  stages(): Iterable<Stage>;
  /** An exact rewrite in which the search can close any gap. */
  forSearch(): Formulation;
}

export function planFor(problem: DeterministicProblem): Plan {
  if (problem.kind === "separable") return separablePlan(problem);
  if (problem.kind === "expression") return expressionPlan(problem);
  throw new Error("quadratic");
}

function separablePlan({ form }: SeparableProblem): Plan {
  const formulation = asGiven(form);
  return {
    original: { rows: form.rows, box: form.box, measure: (x) => measureForm(form, x) },
    stages: () => [{ kind: "relaxation", formulation }],
    forSearch: () => formulation,
  };
}

function expressionPlan(problem: ExpressionProblem): Plan {
  const statement = stateProblem(problem);
  return {
    original: asWritten(problem),
    stages: () => [{ kind: "relaxation", formulation: separate(statement) }],
    forSearch: () => separate(statement, true),
  };
}

function asWritten({ variables, sense, objective, constraints, box }: ExpressionProblem): Original {
  const positions = new Map(variables.map((name, j) => [name, j]));
  const measure = (x: Float64Array) => {
    const valueAt = (name: string) => x[positions.get(name) ?? -1];
    const { value, size } = evaluate(objective, valueAt);
    return [
      { value: sense === "maximize" ? -value : value, size },
      ...constraints.map(({ body }) => evaluate(body, valueAt)),
    ];
  };
  return { rows: constraints, box, measure };
}
