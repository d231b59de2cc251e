import { type Affine, combine, constant, scaled } from "../conic/affine.js";
import { maxNorm } from "../linalg/vector.js";
import type { ExpressionProblem, RobustProblem } from "../model/problem.js";
import { Normalizer } from "../rewrite/normalize.js";
import { stateProblem } from "../rewrite/statement.js";
import { bilinear, refusal } from "./bilinear.js";
import { type Feature, featuresOf, type Rule } from "./features.js";
import { type Reading, UncertaintySet } from "./set.js";
import { mapped, type Requirement, type System, unknown } from "./system.js";

/** A decision is unit * (unknown[first] + the sum of unknown[first + 1 + i] * (features[i], centered and scaled)). */
export interface Decision {
  readonly name: string;
  readonly first: number;
  readonly unit: number;
  /** The smallest size that the data give it. A value of zero is judged on this scale. */
  readonly least: number;
  readonly features: readonly Feature[];
}

/** A requirement is sign * (side - body) / unit for one side of a constraint, or for the objective, -1. */
export interface Origin {
  readonly constraint: number;
  readonly sign: number;
  readonly unit: number;
}

type ReadRow = ReadonlyMap<string | null, Reading>;

/** A robust problem with its decision rules put in. The objective's requirement is first, and its unknown last. */
export class RobustModel {
  readonly set: UncertaintySet;
  readonly decisions = new Map<string, Decision>();
  readonly system: System;
  readonly origins: Origin[] = [];
  /** The objective, as one to minimize, is this times the goal. */
  readonly goalUnit: number;

  constructor(
    readonly problem: RobustProblem,
    readonly rule: Rule,
  ) {
    const { parameters, uncertainty, source } = problem;
    const normalizer = new Normalizer(parameters, source);
    const objective = { kind: "constant", value: 0 } as const;
    const setProblem: ExpressionProblem = {
      kind: "expression",
      sense: "minimize",
      variables: parameters,
      objective,
      constraints: uncertainty,
      source,
      box: null,
      anonymous: false,
    };
    const statement = stateProblem(setProblem, normalizer);
    const written = [problem.objective, ...problem.constraints.map(({ body }) => body)].map((e) =>
      bilinear(problem, normalizer, e),
    );
    const curvedRule = rule === "separable" && problem.adjustable.some(({ sees }) => sees.length > 0);
    this.set = new UncertaintySet(
      statement,
      written.flatMap((row) => [...row.values()]),
      curvedRule,
    );
    const [cost, ...rows] = written.map(
      (row): ReadRow => new Map([...row].map(([name, sum]) => [name, this.set.read(sum)])),
    );
    this.checkFixedRecourse([cost, ...rows]);
    const goal = this.addDecisions(rows);
    const loss = this.substitute(cost);
    this.goalUnit = largestWeight(loss) || 1;
    const direction = problem.sense === "maximize" ? -1 : 1;
    const requirements = [this.side(-1, loss, direction, unknown(goal, direction * this.goalUnit))];
    problem.constraints.forEach(({ lower, upper }, l) => {
      const body = this.substitute(rows[l]);
      const equality = lower === upper && body.slopes.size === 0;
      if (upper < Infinity) requirements.push({ ...this.side(l, body, 1, constant(upper)), equality });
      if (lower > -Infinity && !equality) requirements.push(this.side(l, body, -1, constant(lower)));
    });
    this.system = { size: goal + 1, goal, requirements };
  }

  /** A rule times an uncertain coefficient is no longer linear in the set's functions. */
  private checkFixedRecourse(rows: readonly ReadRow[]): void {
    const { problem } = this;
    for (const { variable, sees } of problem.adjustable) {
      const l = sees.length > 0 ? rows.findIndex((row) => row.get(variable)?.weights.size) : -1;
      if (l < 0) continue;
      const fault = `the adjustable variable ${variable} has an uncertain coefficient here, which no decision rule supports; make the coefficient certain, or decide ${variable} here and now`;
      throw refusal(
        problem,
        fault,
        l === 0 ? problem.objective.at : (problem.constraints[l - 1].at ?? problem.constraints[l - 1].body.at),
      );
    }
  }

  /** Sizes each decision by what it takes to fill its rows. Returns the number of unknowns. */
  private addDecisions(rows: readonly ReadRow[]): number {
    const { problem, set, rule } = this;
    const sizes = new Map(problem.variables.map((name): [string, number[]] => [name, []]));
    const caps = new Map<string, number>();
    rows.forEach((row, l) => {
      const { constant: shift = 0, weights = new Map() } = row.get(null) ?? {};
      const sides = [problem.constraints[l].lower, problem.constraints[l].upper].filter(Number.isFinite);
      const size = maxNorm([...sides.map((side) => side - shift), ...weights.values()]);
      for (const [name, coefficient] of row) {
        const reach = size / maxNorm([coefficient.constant, ...coefficient.weights.values()]);
        if (name === null || !(reach > 0 && reach < Infinity)) continue;
        sizes.get(name)?.push(reach);
        if (sides.length === 2 && row.size === 1) caps.set(name, reach);
      }
    });
    const all = [...sizes.values()].flat();
    const features = featuresOf(set, problem.parameters, rule);
    const seen = new Map(problem.adjustable.map(({ variable, sees }) => [variable, new Set(sees)]));
    let first = 0;
    for (const [name, own] of sizes) {
      const sorted = (own.length > 0 ? own : all).sort((a, b) => a - b);
      const usable = features.filter(({ needs }) => needs.every((parameter) => seen.get(name)?.has(parameter)));
      this.decisions.set(name, {
        name,
        first,
        unit: Math.min(sorted[(sorted.length - 1) >> 1] ?? 1, caps.get(name) ?? Infinity),
        least: sorted[0] ?? 1,
        features: usable,
      });
      first += 1 + usable.length;
    }
    return first;
  }

  private substitute(row: ReadRow): Requirement {
    const base: Affine[] = [];
    const slopes = new Map<number, Affine[]>();
    const addSlopes = ({ weights }: Reading, factor: Affine) => {
      for (const [k, weight] of weights)
        if (!slopes.get(k)?.push(scaled(factor, weight))) slopes.set(k, [scaled(factor, weight)]);
    };
    for (const [name, coefficient] of row) {
      const decision = name === null ? undefined : this.decisions.get(name);
      const factor = decision ? unknown(decision.first, decision.unit) : constant(1);
      if (coefficient.constant !== 0) base.push(scaled(factor, coefficient.constant));
      addSlopes(coefficient, factor);
      decision?.features.forEach((feature, i) => {
        const weight = (coefficient.constant * decision.unit) / spreadOf(feature);
        if (weight !== 0) addSlopes(feature, unknown(decision.first + 1 + i, weight));
      });
    }
    return { base: combine(base), slopes: new Map([...slopes].map(([k, parts]) => [k, combine(parts)])) };
  }

  private side(constraint: number, body: Requirement, sign: number, side: Affine): Requirement {
    const excess = { base: combine([body.base, side], [1, -1]), slopes: body.slopes };
    const unit = largestWeight(excess) || maxNorm([excess.base, ...body.slopes.values()].map((e) => e.constant)) || 1;
    this.origins.push({ constraint, sign, unit });
    return mapped(excess, (e) => scaled(e, -sign / unit));
  }
}

export function spreadOf({ weights }: Reading): number {
  return maxNorm([...weights.values()]);
}

function largestWeight({ base, slopes }: Requirement): number {
  return maxNorm([base, ...slopes.values()].map((e) => maxNorm(e.weights)));
}
