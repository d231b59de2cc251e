import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { CASES } from "./cases.js";
import { ACTS } from "./misbehaving-backend.mjs";

// The child runs compiled JavaScript.
const built = (path: string) => new URL(`../../${process.env.DIST ?? "dist"}/adapters/${path}`, import.meta.url).href;
const { isolate } = await import(built("isolation/index.js"));

const SETTINGS = { tolerance: 1e-9, timeLimit: 60 };
const TOY = fileURLToPath(new URL("misbehaving-backend.mjs", import.meta.url));
const act = (name: string) => ({ offset: Object.keys(ACTS).indexOf(name) });
const failure = (text: string) => ({ status: "failed", reason: expect.stringContaining(text) });

afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});

function open(module = TOY) {
  const backend = isolate("toy", module);
  onTestFinished(backend.close);
  return backend;
}

const pidOf = async (backend) => (await backend.solve(act("answer"), SETTINGS)).iterations;

function isRunning(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * A Node process that has `backend` and runs `script`. The flag that it needs would break a child that inherited it.
 */
function host(script: string) {
  const opening = `const backend = (await import(process.argv[1])).isolate("toy", process.argv[2]);`;
  const flags = ["--input-type=module", "--eval", `${opening} ${script}`];
  return execa(process.execPath, [...flags, built("isolation/index.js"), TOY], { reject: false });
}

test.each(["scs", "highs", "glpk"])("%s gives the same answer and progress in a child", async (name) => {
  const direct = (await import(built(`${name}.js`))).default;
  const run = async (backend) => {
    const reports: number[] = [];
    const solution = await backend.solve(CASES["a disk"].program, { ...SETTINGS, onIteration: (k) => reports.push(k) });
    return { solution, reports };
  };
  const expected = await run(direct);
  expect(expected.solution.x).toEqual(Float64Array.from(expected.solution.x));
  expect(await run(open(direct.module))).toEqual(expected);
});

test("one child serves many solves, even at once, until it is closed", async () => {
  const backend = open();
  const pids = new Set(await Promise.all(Array.from({ length: 200 }, () => pidOf(backend))));
  const [pid] = pids;
  expect([pids.size, pid === process.pid, isRunning(pid)]).toEqual([1, false, true]);
  await backend.close();
  expect(isRunning(pid)).toBe(false);
});

test("a crash costs one result, and says what happened", async () => {
  vi.stubEnv("NODE_OPTIONS", "--max-old-space-size=40 --input-type=module");
  const backend = open();
  const reasons = {
    trap: "toy crashed: unreachable",
    exit: "toy exited with code 7",
    throwLater: "toy exited with code 1: SyntaxError",
    hoard: "toy ran out of memory",
    garbage: "not a solution",
  };
  for (const [name, reason] of Object.entries(reasons)) {
    const pid = await pidOf(backend);
    expect(await backend.solve(act(name), SETTINGS)).toEqual(failure(reason));
    expect(isRunning(pid)).toBe(false);
  }
});

test("an endless loop ends at the time limit, on abort, or on close", async () => {
  const backend = open();
  const controller = new AbortController();
  const stops = [
    ["time limit", { timeLimit: 0.05 }],
    ["aborted", { signal: controller.signal, onIteration: () => controller.abort() }],
    ["closed", { onIteration: backend.close }],
  ] as const;
  for (const [reason, settings] of stops) {
    const pid = await pidOf(backend);
    expect(await backend.solve(act("spin"), { ...SETTINGS, ...settings })).toEqual(failure(reason));
    expect(await pidOf(backend)).not.toBe(pid);
    expect(isRunning(pid)).toBe(false);
  }
});

test("a solve that waits its turn can be aborted without harm to the others", async () => {
  const backend = open();
  const first = pidOf(backend);
  const second = backend.solve(act("spin"), { ...SETTINGS, signal: AbortSignal.abort() });
  expect(await second).toEqual(failure("aborted"));
  expect(await pidOf(backend)).toBe(await first);
});

test("a module that is missing, or is no backend, fails with its name", async () => {
  expect(await open(`${TOY}.absent`).solve(act("answer"), SETTINGS)).toEqual(failure(".absent"));
  expect(await open(built("isolation/messages.js")).solve(act("answer"), SETTINGS)).toEqual(failure("not a backend"));
});

test("outside Node it fails clearly", async () => {
  vi.stubGlobal("process", { ...process, versions: undefined });
  expect(await open().solve(act("answer"), SETTINGS)).toEqual(failure("needs Node.js"));
});

test("the child prints nothing, and does not hold a host that forgets to close it", async () => {
  const solve = `backend.solve(${JSON.stringify(act("chatter"))}, { timeLimit: Infinity })`;
  const { stdout, stderr, exitCode } = await host(`console.log((await ${solve}).status);`);
  expect({ stdout, stderr, exitCode }).toEqual({ stdout: "infeasible", stderr: "", exitCode: 0 });
});

test("a busy child dies with a host that is killed outright", async () => {
  const onIteration = `(pid) => process.stdout.write(String(pid), () => process.kill(process.pid, "SIGKILL"))`;
  const { stdout } = await host(
    `await backend.solve(${JSON.stringify(act("spin"))}, { timeLimit: 60, onIteration: ${onIteration} });`,
  );
  expect(Number(stdout)).toBeGreaterThan(0);
  await expect.poll(() => isRunning(Number(stdout)), { timeout: 20_000 }).toBe(false);
});
