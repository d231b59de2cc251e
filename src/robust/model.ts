import { type Affine, combine, constant, scaled } from "../conic/affine.js";
import { maxNorm } from "../linalg/vector.js";
import type { ExpressionProblem, RobustProblem } from "../model/problem.js";
import { Normalizer } from "../rewrite/normalize.js";
import { stateProblem } from "../rewrite/statement.js";
import { bilinear, refusal } from "./bilinear.js";
import { type DomainTest, domainTests } from "./domains.js";
import { type Feature, featuresOf, type Rule } from "./features.js";
import { type Reading, UncertaintySet } from "./set.js";
import { decisionSizes, type ReadRow, type Size } from "./sizes.js";
import { mapped, type Requirement, type System, unknown } from "./system.js";

/** A decision is unit * (unknown[first] + the sum of unknown[first + 1 + i] * (features[i], centered and scaled)). */
export interface Decision extends Size {
  readonly name: string;
  readonly first: number;
  /** Only the conditioning of a solve depends on it. */
  readonly unit: number;
  readonly features: readonly Feature[];
}

/** A requirement is sign * (side - body) / unit for one side of a constraint, or for the objective, -1. */
export interface Origin {
  readonly constraint: number;
  readonly sign: number;
  readonly unit: number;
}

/** A robust problem with its decision rules put in. The objective's requirement is first, and its unknown last. */
export class RobustModel {
  readonly set: UncertaintySet;
  readonly decisions = new Map<string, Decision>();
  readonly domainTests: readonly DomainTest[];
  readonly system: System;
  readonly origins: Origin[] = [];
  /** The objective, as one to minimize, is this times the goal. */
  readonly goalUnit: number;

  /** @param units For the decisions whose sizes are known better than the data tell. */
  constructor(
    readonly problem: RobustProblem,
    readonly rule: Rule,
    units: ReadonlyMap<string, number> = new Map(),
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
    const ownDomains = new Map(statement.algebra.domains);
    const written = [problem.objective, ...problem.constraints.map(({ body }) => body)].map((e) =>
      bilinear(problem, normalizer, e),
    );
    this.domainTests = domainTests(statement, ownDomains);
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
    const goal = this.addDecisions(decisionSizes(problem.variables, cost, rows, problem.constraints), units);
    const loss = this.substitute(cost);
    this.goalUnit = unitOf(loss);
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
      const fault =
        `the adjustable variable ${variable} has an uncertain coefficient here, which no decision rule supports; ` +
        `make the coefficient certain, or decide ${variable} here and now`;
      throw refusal(
        problem,
        fault,
        l === 0 ? problem.objective.at : (problem.constraints[l - 1].at ?? problem.constraints[l - 1].body.at),
      );
    }
  }

  /** Returns the number of unknowns. */
  private addDecisions(sizes: ReadonlyMap<string, Size>, units: ReadonlyMap<string, number>): number {
    const { problem, set, rule } = this;
    const features = featuresOf(set, problem.parameters, rule);
    const seen = new Map(problem.adjustable.map(({ variable, sees }) => [variable, new Set(sees)]));
    let first = 0;
    for (const [name, { typical, least }] of sizes) {
      const usable = features.filter(({ needs }) => needs.every((parameter) => seen.get(name)?.has(parameter)));
      this.decisions.set(name, { name, first, unit: units.get(name) ?? typical, typical, least, features: usable });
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
    const unit = unitOf(excess);
    this.origins.push({ constraint, sign, unit });
    return mapped(excess, (e) => scaled(e, -sign / unit));
  }
}

export function spreadOf({ weights }: Reading): number {
  return maxNorm([...weights.values()]);
}

/** The largest weight of an unknown, or failing that the largest constant. */
function unitOf({ base, slopes }: Requirement): number {
  const parts = [base, ...slopes.values()];
  return maxNorm(parts.map((e) => maxNorm(e.weights))) || maxNorm(parts.map((e) => e.constant)) || 1;
}
