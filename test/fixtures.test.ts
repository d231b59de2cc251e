import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatOf } from "../src/formats/parse.js";
import { parseModel, solve } from "../src/index.js";
import { ROOT } from "./cli/hcx.js";

const read = (file: string) => readFileSync(join(ROOT, "fixtures", file), "utf8");
const EXPECTED = JSON.parse(read("expected.json"));
const MODELS = readdirSync(join(ROOT, "fixtures")).filter((name) => !["README.md", "expected.json"].includes(name));

test("every model has an expected result, and a line in the README", () => {
  expect(MODELS.length).toBeGreaterThan(0);
  expect(new Set(EXPECTED.map(({ file }) => file))).toEqual(new Set(MODELS));
  expect(MODELS.filter((file) => !read("README.md").includes(`](${file})`))).toEqual([]);
});

describe.each(["auto", "barrier"] as const)("on %s", (backend) => {
  test.each(EXPECTED)("$file is $status at $objective", async ({ file, rule, status, objective }) => {
    const result = await solve(parseModel(read(file), { format: formatOf(file) }), { backend, rule });
    expect(result.status, result.reason ?? "").toBe(status);
    if (status !== "optimal") return;
    expect(Math.abs(result.objective / objective - 1)).toBeLessThan(1e-7);
    expect(Math.abs(result.bound / objective - 1)).toBeLessThan(2e-7);
  });
});
