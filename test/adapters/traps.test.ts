import { afterEach, describe, expect, test, vi } from "vitest";
import { glpk } from "../../adapters/glpk.js";
import { highs } from "../../adapters/highs.js";
import { scs } from "../../adapters/scs.js";
import { wasmBackend } from "../../adapters/shared/wasm-backend.js";
import { dot } from "../../src/linalg/vector.js";
import { denseProgram, denseRows, plantedProgram } from "../support/cone-programs.js";
import { CASES, sumOfSquares } from "./cases.js";

const SETTINGS = { tolerance: 1e-9, timeLimit: 30 };
const { program: plain } = CASES["an inequality"];
const rows = (text: string) => text.split(";").map((row) => row.trim().split(" ").map(Number));
const withMatrix = (change) => ({ ...plain, A: { ...plain.A, ...change } });
const valueOn = (program, solution) => dot(program.c, solution.x);

afterEach(() => vi.restoreAllMocks());

describe.each([scs, highs, glpk].map((backend) => [backend.name, backend]))("%s", (name, backend) => {
  test.each([
    ["b[1] is NaN", { ...plain, b: plain.b.with(1, Number.NaN) }],
    ["b[0] is Infinity", { ...plain, b: plain.b.with(0, Infinity) }],
    ["c[0] is NaN", { ...plain, c: plain.c.with(0, Number.NaN) }],
    ["A.values[2] is NaN", withMatrix({ values: plain.A.values.with(2, Number.NaN) })],
    ["b has 2 entries", { ...plain, b: plain.b.slice(1) }],
    ["column 0 of A has a repeated", withMatrix({ index: plain.A.index.with(1, 0) })],
    ["the cones take 4 rows", { ...plain, cones: { ...plain.cones, zero: 1 } }],
    ["exponent", { ...plain, cones: { ...plain.cones, nonnegative: 0, power: [-0.5] } }],
  ])("refuses a program in which %s", async (reason, program) => {
    expect(await backend.solve(program, SETTINGS)).toEqual({
      status: "failed",
      reason: expect.stringContaining(reason),
    });
  });

  test("prints nothing, whatever the outcome", async () => {
    const printers = [vi.spyOn(console, "log"), vi.spyOn(console, "error")];
    // The packages keep the console methods that they find when they load.
    vi.resetModules();
    const fresh = (await import(`../../adapters/${name}.ts`)).default;
    for (const title of ["all cones at once", "crossed bounds", "a linear ray", "no rows and no columns"]) {
      await fresh.solve(CASES[title].program, SETTINGS);
    }
    await fresh.solve(denseProgram([1e300, 1e-300], rows("1e-300 1e300 1; 1e300 1 -1e300"), { zero: 2 }), SETTINGS);
    expect(printers.flatMap((printer) => printer.mock.calls)).toEqual([]);
    expect([console.log, console.error]).toEqual(printers);
  });

  test.each([
    ["log", denseProgram([0, -1], rows("0 1 0; 0 0 1; 1 0 0"), { exponential: 1 })],
    ["sqrt", denseProgram([0, -1], rows("1 0 0; 0 0 1; 0 1 0"), { power: [0.5] })],
  ])("does not call the maximum of %s solved, though it has no ray", async (_, program) => {
    expect((await backend.solve(program, SETTINGS)).status).toBe("stopped");
  });

  test("stops with its last point when the signal fires", async () => {
    const controller = new AbortController();
    const reports: number[] = [];
    const onIteration = (iterations: number) => {
      if (reports.push(iterations) === 2) controller.abort();
    };
    const { program } = CASES[name === "scs" ? "a steep exponential" : "many small second-order cones"];
    const solution = await backend.solve(program, { ...SETTINGS, signal: controller.signal, onIteration });
    expect(solution).toMatchObject({ status: "stopped", reason: "the solve was aborted", iterations: reports[1] });
    expect(reports[1]).toBeGreaterThan(reports[0]);
  });

  test("heeds a time limit of zero, a short one, and none", async () => {
    const late = { reason: "the time limit was reached" };
    expect(await backend.solve(plain, { ...SETTINGS, timeLimit: 0 })).toMatchObject(late);
    expect(await backend.solve(sumOfSquares(2000).program, { ...SETTINGS, timeLimit: 0.05 })).toMatchObject(late);
    expect(await backend.solve(plain, { ...SETTINGS, timeLimit: Infinity })).toMatchObject({ status: "solved" });
  });

  test("takes a tolerance finer than it can reach", async () => {
    const { program } = CASES["a disk"];
    const solution = await backend.solve(program, { ...SETTINGS, tolerance: 1e-15 });
    expect([solution.status, valueOn(program, solution)]).toEqual(["solved", expect.closeTo(-5, 8)]);
  });

  test("keeps solves that overlap apart", async () => {
    const cases = [3, 5, 8].map(sumOfSquares);
    const solutions = await Promise.all(cases.map(({ program }) => backend.solve(program, SETTINGS)));
    const values = cases.map(({ program }, k) => valueOn(program, solutions[k]));
    expect(values).toEqual(cases.map(({ expected }) => expect.closeTo(Number(expected), 6)));
  });
});

describe("scs", () => {
  test("gives up early on a stall", async () => {
    const solution = await scs.solve(CASES["a steep exponential"].program, SETTINGS);
    expect(solution).toMatchObject({ status: "stopped", reason: expect.stringContaining("stalled") });
    expect(solution.iterations).toBeLessThan(10_000);
  });
});

describe.each([highs, glpk].map((backend) => [backend.name, backend]))("outer approximation on %s", (_, backend) => {
  test("needs fewer rounds than there are cones", async () => {
    const { program, expected } = sumOfSquares(50);
    const solution = await backend.solve(program, SETTINGS);
    expect(valueOn(program, solution) / Number(expected)).toBeCloseTo(1, 8);
    expect(solution.iterations).toBeLessThan(35);
  });

  test.each([
    [1, 1, 1e7],
    [1, 1e7, 1],
    [2, 1e6, 1e6],
  ])("solves LP %d with right sides of %d and costs of %d beside a part of size 1", async (seed, side, cost) => {
    const n = 120;
    const { program, optimum } = plantedProgram(seed, n, { zero: 15, nonnegative: 260 }, 0.06);
    const table = denseRows(program).map((row) => [...row.slice(0, n), 0, side * row[n]]);
    const costs = [...program.c.map((value) => cost * value), 1];
    const wide = denseProgram(costs, [...table, [...new Array(n).fill(0), 1, -1]], { zero: 15, nonnegative: 261 });
    const expected = side * cost * (optimum - program.offset) + 1;
    expect(valueOn(wide, await backend.solve(wide, SETTINGS)) / expected).toBeCloseTo(1, 8);
  });

  test("does not call a cone met when the cut that it needs is too steep", async () => {
    const program = denseProgram([1], rows("0 35; 0 1; 1 0"), { exponential: 1 });
    expect((await backend.solve(program, SETTINGS)).status).toBe("stopped");
  });
});

describe("highs", () => {
  test("keeps a weight of 1e-13 in a column that also has a plain one", async () => {
    // x0 = 1e13 x2 and x2 = 1 make x1 >= 2 - 1e-13 x0 equal to x1 >= 1.
    const program = denseProgram([0, 1, 0], rows("1 0 -1e13 0; 0 0 1 -1; 1e-13 1 0 -2; 1 1 0 0"), {
      zero: 2,
      nonnegative: 2,
    });
    expect(valueOn(program, await highs.solve(program, SETTINGS))).toBeCloseTo(1, 9);
  });
});

describe("an instance", () => {
  test("is loaded once, and again only after a failed load or a trap", async () => {
    const load = vi.fn().mockRejectedValueOnce(new Error("no file")).mockResolvedValue({});
    const outcomes = ["infeasible", "trap", "infeasible", "infeasible"];
    function* solve() {
      yield;
      if (outcomes.shift() === "trap") throw new WebAssembly.RuntimeError("unreachable");
      return { status: "infeasible" } as const;
    }
    const backend = wasmBackend({ name: "toy", module: "", load, solve });
    expect(load).not.toHaveBeenCalled();
    const seen = [];
    for (let k = 0; k < 5; k++) {
      const solution = await backend.solve(plain, SETTINGS);
      seen.push([solution.reason ?? solution.status, load.mock.calls.length]);
    }
    expect(seen).toEqual([
      ["toy could not be loaded: no file", 1],
      ["infeasible", 2],
      ["toy crashed: unreachable", 2],
      ["infeasible", 3],
      ["infeasible", 3],
    ]);
  });
});

describe("glpk", () => {
  async function glpkFrom(importInNode) {
    vi.resetModules();
    vi.doMock("../../adapters/shared/import-in-node.js", () => ({ importInNode }));
    const fresh = (await import("../../adapters/glpk.js")).glpk;
    vi.doUnmock("../../adapters/shared/import-in-node.js");
    return fresh;
  }

  test("says how to install the package when it is absent", async () => {
    const absent = await glpkFrom(() => Promise.reject(Object.assign(new Error(), { code: "ERR_MODULE_NOT_FOUND" })));
    expect(await absent.solve(plain, SETTINGS)).toEqual({
      status: "failed",
      reason: expect.stringContaining("npm install glpk.js"),
    });
  });

  test("reports an abort inside the package without printing it", async () => {
    const printers = [vi.spyOn(console, "log"), vi.spyOn(console, "error")];
    const { default: create } = await import("glpk.js/node");
    const withoutColumns = { name: "", objective: { direction: 1, name: "", vars: [] }, subjectTo: [] };
    const aborting = () => create().then((real) => ({ solve: () => real.solve(withoutColumns) }));
    const solution = await (await glpkFrom(async () => ({ default: aborting }))).solve(plain, SETTINGS);
    expect(solution).toEqual({ status: "failed", reason: expect.stringContaining("glpk crashed: Aborted") });
    expect(printers.flatMap((printer) => printer.mock.calls)).toEqual([]);
  });
});
