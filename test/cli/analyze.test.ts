import { expect, test } from "vitest";
import { hcx } from "./hcx.js";

test("the report has the form, the functions and a verdict on each theorem", async () => {
  const { stdout, exitCode } = await hcx("analyze fixtures/example-2-1.hcx");
  expect(stdout).toMatch(/^form +separable\nsize +variables 2, constraints 2,/);
  expect(stdout).toMatch(/^x1\^4 +F1, F2, strongly coercive$/m);
  expect(stdout).toMatch(/^Convexity +fails /m);
  expect(stdout).toMatch(/^Theorem 2\.2 +holds /m);
  expect(exitCode).toBe(0);
});

test("--json gives the analysis, and a theorem that fails is no error", async () => {
  const { stdout, exitCode } = await hcx("analyze fixtures/example-2-3.hcx --json");
  expect(JSON.parse(stdout).checks).toContainEqual(expect.objectContaining({ name: "Theorem 2.2", verdict: "fails" }));
  expect(exitCode).toBe(0);
});
