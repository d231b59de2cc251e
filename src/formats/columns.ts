/** What LP and MPS files both describe: bounded variables, and sums of terms of degree two at most. */

import type { Constraint, Expression } from "../model/expression.js";
import type { ExpressionProblem, Sense } from "../model/problem.js";

/** A bound or right side of this size stands for infinity. Writers use 1e30 or 1e20; HiGHS and SCIP start here too. */
const INFINITE_FROM = 1e20;

export function asBound(value: number): number {
  return Math.abs(value) >= INFINITE_FROM ? value * Infinity : value + 0;
}

export interface Column {
  readonly name: string;
  readonly index: number;
  /** Null until the file states it; the default is 0. */
  lower: number | null;
  upper: number;
}

export class Columns {
  private readonly byName = new Map<string, Column>();

  find(name: string): Column | undefined {
    return this.byName.get(name.normalize());
  }

  add(written: string): Column {
    const name = written.normalize();
    const column = this.byName.get(name) ?? { name, index: this.byName.size, lower: null, upper: Infinity };
    this.byName.set(name, column);
    return column;
  }

  problem(source: string, sense: Sense, objective: Polynomial, constraints: Constraint[]): ExpressionProblem {
    const columns = [...this.byName.values()];
    const variables = columns.map((column) => column.name);
    const box = {
      lower: Float64Array.from(columns, (column) => column.lower ?? 0),
      upper: Float64Array.from(columns, (column) => column.upper),
    };
    const model = { sense, variables, objective: objective.expression(), constraints, source };
    return { kind: "expression", ...model, box, anonymous: false };
  }
}

export class Polynomial {
  private readonly terms: Expression[] = [];
  private readonly weights: number[] = [];

  constructor(private readonly at: number) {}

  /** Adds weight * first * second, where a missing factor is 1. */
  add(weight: number, at: number, first?: Column, second?: Column): void {
    this.terms.push(first ? monomial(at, first, second) : { kind: "constant", value: weight + 0, at });
    this.weights.push(first ? weight + 0 : 1);
  }

  expression(): Expression {
    const { terms, weights, at } = this;
    return terms.length > 0 ? { kind: "sum", terms, weights, at } : { kind: "constant", value: 0, at };
  }
}

function monomial(at: number, first: Column, second: Column | undefined): Expression {
  const left: Expression = { kind: "variable", name: first.name, at };
  if (!second) return left;
  if (second === first) return { kind: "power", base: left, exponent: { kind: "constant", value: 2, at }, at };
  return { kind: "product", left, right: { kind: "variable", name: second.name, at }, at };
}
