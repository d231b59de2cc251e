import { describe, expect, it } from "vitest";
import { dot } from "../../../src/linalg/vector.js";
import { oneRow } from "./families.js";
import { solve } from "./solve.js";

const { program, optimum } = oneRow("exp", 30);

describe("the barrier solver", () => {
  it("stops at once when it has no time", () => {
    const stopped = { status: "stopped", reason: "the time limit was reached", iterations: 0 };
    expect(solve(program, { timeLimit: 0 })).toMatchObject(stopped);
  });

  it("reports each iteration, and stops after the one in which it is aborted", () => {
    const controller = new AbortController();
    const seen: number[] = [];
    const onIteration = (count: number) => seen.push(count) === 3 && controller.abort();
    const solution = solve(program, { signal: controller.signal, onIteration });
    expect(solution).toMatchObject({ status: "stopped", reason: "the solve was aborted", iterations: 3 });
    expect(seen).toEqual([1, 2, 3]);
  });

  it("returns its best point when the tolerance is out of reach", () => {
    const solution = solve(program, { tolerance: 1e-30 });
    expect(solution.reason).toMatch(/stalled/);
    expect(dot(program.c, solution.x) / optimum).toBeCloseTo(1, 10);
    expect(solution.iterations).toBeLessThan(60);
  });

  it.each([Number.NaN, Number.POSITIVE_INFINITY])("refuses an entry that is %d", (entry) => {
    const solution = solve({ ...program, b: program.b.with(2, entry) });
    expect(solution).toEqual({ status: "failed", reason: "the program has an entry that is not finite" });
  });
});
