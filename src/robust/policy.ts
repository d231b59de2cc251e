import { InputError } from "../base/errors.js";
import { checkFields, numberFrom } from "../base/validate.js";
import { formatSum } from "../model/print.js";
import type { Rule } from "./features.js";
import { type Decision, type RobustModel, spreadOf } from "./model.js";
import type { WorstCase } from "./worst-case.js";

export type Scenario = Readonly<Record<string, number>>;

/** constant + sum of linear[a] * a + sum of nonlinear[f] * f, by parameter and by the formula of each function. */
export interface DecisionRule {
  readonly constant: number;
  readonly linear: Readonly<Record<string, number>>;
  readonly nonlinear: Readonly<Record<string, number>>;
  /** As model text, rounded for reading. */
  readonly formula: string;
}

/** How near one side of a constraint comes to failing. */
export interface RowWorstCase {
  /** The name of the constraint, or "objective". */
  readonly row: string;
  readonly side: "lower" | "upper";
  /** Proved to be left in every scenario. Within the tolerance it may be below zero. */
  readonly slack: number;
  /** The worst scenario that was found in the set. Null for a row without uncertainty. */
  readonly scenario: Scenario | null;
}

export interface Policy {
  readonly rule: Rule;
  /** For each adjustable variable. */
  readonly rules: Readonly<Record<string, DecisionRule>>;
  readonly worstCases: readonly RowWorstCase[];
  /** The scenario at which the result's `values` are taken. */
  readonly nominal: Scenario;
  /** Every decision in a scenario, which must give each parameter a value. */
  evaluate(scenario: Scenario): Record<string, number>;
}

/** A term of a printed rule that moves its decision by less than this fraction of its size is left out. */
const INVISIBLE = 1e-8;

/** The decisions that some unknowns stand for, in a scenario. */
export function decisionsAt(
  { decisions, set }: RobustModel,
  x: Float64Array,
  scenario: ArrayLike<number>,
): Float64Array {
  const z = set.coordinatesOf(scenario);
  return Float64Array.from(decisions.values(), ({ first, unit, features }) => {
    const moves = features.map(
      (f, i) => ([...f.weights].reduce((sum, [k, weight]) => sum + weight * z[k], 0) * x[first + 1 + i]) / spreadOf(f),
    );
    return unit * moves.reduce((sum, move) => sum + move, x[first]);
  });
}

export function policyOf(
  model: RobustModel,
  x: Float64Array,
  worst: readonly WorstCase[],
  nominal: Float64Array,
): Policy {
  const { parameters, variables, adjustable, constraints } = model.problem;
  const named = (names: readonly string[], values: Float64Array) =>
    Object.fromEntries(names.map((name, j) => [name, values[j] + 0]));
  const isAdjustable = new Set(adjustable.map(({ variable }) => variable));
  const rules = [...model.decisions.values()]
    .filter(({ name }) => isAdjustable.has(name))
    .map((d) => [d.name, ruleOf(d, x)]);
  const worstCases = model.origins.map(({ constraint: l, sign, unit }, r): RowWorstCase => {
    const { least, scenario } = worst[r];
    return {
      row: l < 0 ? "objective" : (constraints[l].name ?? `row ${l + 1}`),
      side: sign > 0 ? "upper" : "lower",
      slack: l < 0 ? 0 : least * unit + 0,
      scenario: scenario && model.system.requirements[r].slopes.size > 0 ? named(parameters, scenario) : null,
    };
  });
  const evaluate = (scenario: Scenario) => {
    checkFields(scenario, parameters, "scenario");
    const given = parameters.map((name) =>
      numberFrom(Object.hasOwn(scenario, name) ? scenario[name] : undefined, `scenario.${name}`),
    );
    const values = decisionsAt(model, x, given);
    if (!values.every(Number.isFinite))
      throw new InputError("scenario", "is outside the domain of a function in the rules");
    return named(variables, values);
  };
  const data = {
    rule: model.rule,
    rules: Object.fromEntries(rules),
    worstCases,
    nominal: named(parameters, nominal),
    evaluate,
  };
  // Hidden from copies, so that the result can still be cloned and sent to a worker.
  return Object.defineProperty(data, "evaluate", { enumerable: false });
}

function ruleOf({ first, unit, least, features }: Decision, x: Float64Array): DecisionRule {
  const terms = features.map((feature, i) => ({
    ...feature,
    move: unit * x[first + 1 + i],
    weight: (unit * x[first + 1 + i]) / spreadOf(feature) + 0,
  }));
  const constantOf = (some: typeof terms) =>
    some.reduce((sum, term) => sum - term.weight * term.constant, unit * x[first]) + 0;
  const ofKind = (kind: string) =>
    Object.fromEntries(terms.filter((term) => term.kind === kind).map((term) => [term.formula, term.weight]));
  const faint = INVISIBLE * Math.max(least, Math.abs(unit * x[first]));
  const visible = terms.filter(({ move }) => Math.abs(move) > faint);
  const parts = visible.map(({ weight, formula }): [number, string] => [weight, formula]);
  const formula = formatSum(Math.abs(constantOf(visible)) > faint ? [[constantOf(visible), ""], ...parts] : parts, 7);
  return { constant: constantOf(terms), linear: ofKind("linear"), nonlinear: ofKind("nonlinear"), formula };
}
