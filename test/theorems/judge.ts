import { expect } from "vitest";
import { analyze, parseModel, solveSync } from "../../src/index.js";

/** A model on one line: the objective to minimize, then the rows, with semicolons between them. */
export function model(line: string) {
  const [objective, ...rows] = line.split(";");
  return parseModel([`minimize ${objective}`, ...(rows.length > 0 ? ["subject to", ...rows] : [])].join("\n"));
}

/** What `analyze` says of one theorem or condition. */
export function check(name: string, line: string) {
  const { checks } = analyze(model(line));
  const found = checks.find((entry) => entry.name === name);
  if (!found) throw new Error(`${name} is not among ${checks.map((entry) => entry.name).join(", ")}`);
  return found;
}

export function expectFailure(name: string, line: string, row: string | null, variable: string | null) {
  expect(check(name, line)).toMatchObject({ verdict: "fails", row, variable });
}

/** The model has this optimum, proved, and is explained by this guarantee. */
export function expectSolved(line: string, optimum: number, guarantee: string | null) {
  const result = solveSync(model(line));
  expect(result).toMatchObject({ status: "optimal", guarantee });
  expect(result.objective).toBeCloseTo(optimum, 6);
}

/** The least value of a smooth function on an interval, from a grid that is refined around its best point. */
export function leastOn(lower: number, upper: number, f: (t: number) => number, rounds = 4): number {
  const step = (upper - lower) / 2000;
  const grid = Array.from({ length: 2001 }, (_, k) => Math.min(upper, lower + k * step));
  const best = grid.reduce((a, b) => (f(b) < f(a) ? b : a));
  return rounds === 1 ? f(best) : leastOn(Math.max(lower, best - step), Math.min(upper, best + step), f, rounds - 1);
}
