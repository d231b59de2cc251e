import { expect } from "vitest";
import { type Backend, type ConeProgram, parseModel, type SolveOptions, solve } from "../../src/index.js";

export const solveText = (text: string, options?: SolveOptions) => solve(parseModel(text), options);

/** Solves a model, and expects a proof of the given optimum. */
export async function expectOptimum(text: string, optimum: number, options?: SolveOptions) {
  const result = await solveText(text, options);
  expect(result.status, result.reason ?? "").toBe("optimal");
  expect(Math.abs(result.objective - optimum)).toBeLessThanOrEqual(2e-7 * Math.abs(optimum));
  return result;
}

/** Two newsvendors who share a capacity, with demands 2 + a and 1.5 + b. */
export const newsvendors = (set: string, sees = "a, b") => `
  minimize 0.5*x1 + 0.5*x2 + y1 + y2
  subject to
    y1 >= 3*(2 + a - x1); y1 >= x1 - 2 - a
    y2 >= 2*(1.5 + b - x2); y2 >= x2 - 1.5 - b
    x1 + x2 <= 3.5; x1 >= 0; x2 >= 0
  uncertainty
    ${set}
  adjustable
    y1(${sees}), y2(${sees})`;

/** The first cone program that a solve sends to its backend. */
export async function counterpartOf(text: string, options?: SolveOptions): Promise<ConeProgram> {
  const programs: ConeProgram[] = [];
  const backend: Backend = {
    name: "recorder",
    solve(program) {
      programs.push(program);
      return { status: "failed", reason: "it only records" };
    },
  };
  await solveText(text, { ...options, backend });
  return programs[0];
}
