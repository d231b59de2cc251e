import { describe, expect, test } from "vitest";
import { exportModel, parseModel, solve } from "../../src/index.js";
import { hcx } from "./hcx.js";

const LINEAR = "maximize 3*x + 2*y + 7\nsubject to\n x + y <= 4\n 0 <= x <= 3\n y >= 0";

// A fixed v must cover z = 1 and pay for z = -1, while v = z leaves nothing to pay.
const ROBUST = `minimize 1000*(v - z) + 50
  subject to
    v >= z
  uncertainty
    -1 <= z <= 1
  adjustable
    v(z)`;

const optimumOf = async (lp: string) => (await solve(parseModel(lp, { format: "lp" }))).objective;

describe.each(["primal", "dual"] as const)("in the %s form, the optimum of the file", (form) => {
  test.each([
    ["a maximum with a constant", LINEAR, undefined, 18],
    ["a nonconvex problem", "maximize abs(x) + x/2\nsubject to\n abs(x) <= 2", undefined, 3],
    ["a static counterpart", ROBUST, "static", 2050],
    ["a linear counterpart", ROBUST, "linear", 50],
    ["a robust maximum", ROBUST.replace("minimize ", "maximize -"), "static", -1950],
  ] as const)("is that of %s", async (_, model, rule, optimum) => {
    expect(await optimumOf(exportModel(parseModel(model), { to: "lp", form, rule }))).toBeCloseTo(optimum, 4);
  });
});

test("the command passes on the form and the rule", async () => {
  const { stdout, exitCode } = await hcx("export - --to lp --form dual --rule static", { input: ROBUST });
  expect(stdout).toMatch(/^Maximize/);
  expect(await optimumOf(stdout)).toBeCloseTo(2050, 4);
  expect(exitCode).toBe(0);
});

test("CBF holds the cones", async () => {
  const { stdout } = await hcx("export - --to cbf", { input: "maximize x\nsubject to\n exp(x) <= 2" });
  expect(stdout).toMatch(/^VER\n3\n.*\nOBJSENSE\nMAX\n.*\nEXP 3\n/s);
});
