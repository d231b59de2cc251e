import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compareWithBaseline, crossCheck, InputError, parseModel, recordBaseline } from "../../src/index.js";

// Users keep files like this one. It is never to be edited: a new version of the format gets a file of its own.
const VERSION_1 = readFileSync(new URL("baseline-1.json", import.meta.url), "utf8");

const MODELS = {
  disc: "maximize x^2 + y\nsubject to\n x^2 + y^2 <= 1",
  empty: "minimize x\nsubject to\n x^2 <= -1",
  endless: "minimize -x^2",
};

const check = (name: string, model: string, options = {}) =>
  crossCheck(parseModel(model), { name, backends: ["dual"], isolate: false, ...options });
const checkAll = () => Promise.all(Object.entries(MODELS).map(([name, model]) => check(name, model)));
const CLEAN = { passed: true, regressions: [], unrecorded: [] };

describe("against the stored baseline of version 1", () => {
  test("today's answers pass, also when an editor has added a byte-order mark", async () => {
    const checks = await checkAll();
    expect(compareWithBaseline(checks, VERSION_1)).toEqual(CLEAN);
    expect(compareWithBaseline(checks, `\uFEFF${VERSION_1}`)).toEqual(CLEAN);
  });

  test.each([
    ["disc", MODELS.disc, { timeLimit: 0 }, /was optimal, and is unknown$/],
    ["disc", `${MODELS.disc}.001`, {}, /was optimal at 1\.25, and is optimal at 1\.25(1|09)/],
    ["disc", `${MODELS.disc} - 0.001`, {}, /was optimal at 1\.25, and is optimal at 1\.24[89]/],
    ["empty", "minimize x^2", {}, /was infeasible, and is optimal at 0$/],
    ["endless", "minimize x^2", {}, /was unbounded, and is optimal at 0$/],
    ["endless", MODELS.empty, {}, /was unbounded, and is infeasible$/],
  ])("%s as %j with %o regresses", async (name, model, options, regression) => {
    const comparison = compareWithBaseline([await check(name, model, options)], VERSION_1);
    expect(comparison).toEqual({ passed: false, regressions: [expect.stringMatching(regression)], unrecorded: [] });
  });

  test("a run that proves more passes, and one without a record is listed", async () => {
    const comparison = compareWithBaseline([await check("disc", MODELS.disc, { backends: ["barrier"] })], VERSION_1);
    expect(comparison).toEqual({ ...CLEAN, unrecorded: ["disc: barrier (primal)"] });
  });

  test("nothing to compare is no pass", async () => {
    expect(compareWithBaseline([await check("other", MODELS.disc)], VERSION_1).passed).toBe(false);
  });

  test("recording replaces the runs that were made, and keeps the others", async () => {
    const before = JSON.parse(VERSION_1).problems;
    const [disc, ...others] = JSON.parse(recordBaseline([await check("disc", "maximize 9")], VERSION_1)).problems;
    expect(others).toEqual(before.slice(1));
    expect(disc.runs).toEqual([...before[0].runs.slice(1), expect.objectContaining({ backend: "dual", objective: 9 })]);
  });
});

test("the same answers give the same text, which they then pass against", async () => {
  const text = recordBaseline(await checkAll());
  const again = await checkAll();
  expect(recordBaseline(again)).toBe(text);
  expect(compareWithBaseline(again, text)).toEqual(CLEAN);
});

test.each([
  ["{", "", "baseline: is not JSON"],
  ["hcx-baseline", "other", "baseline: is not a baseline"],
  ['"version": 1', '"version": 2', "needs a newer release"],
  ['"problems"', '"models"', "baseline.problems: expected an array"],
  ['"optimal"', '"good"', "baseline.problems[0].runs[0].status"],
  ['"-Infinity"', '"low"', "baseline.problems[2].runs[0].bound"],
])("a baseline with %s changed to %j is refused", (from, to, message) => {
  const read = () => compareWithBaseline([], VERSION_1.replace(from, to));
  expect(read).toThrow(InputError);
  expect(read).toThrow(message);
});

test("two problems cannot share a name", async () => {
  const disc = await check("disc", MODELS.disc);
  expect(() => recordBaseline([disc, disc])).toThrow('checks[1].name: "disc" occurs twice');
});
