import { expect, test } from "vitest";
import { isLinear } from "../../src/conic/program.js";
import { counterpartOf, newsvendors, solveText } from "./models.js";

test.each([
  ["-1 <= a <= 1; -1 <= b <= 2", "highs"],
  ["abs(a) <= 1; abs(b) <= 1; abs(a) + abs(b) <= 1.5", "highs"],
  ["a^2 + b^2 <= 1", "barrier"],
])("on %s, auto needs one attempt, by %s", async (set, backend) => {
  expect(isLinear(await counterpartOf(newsvendors(set)))).toBe(backend === "highs");
  const { status, attempts } = await solveText(newsvendors(set));
  expect([status, ...attempts.map((attempt) => attempt.backend)]).toEqual(["optimal", backend]);
});

async function sizeOf(rows: string, set: string) {
  const { A } = await counterpartOf(
    `minimize x + y \n subject to \n (2 + a)*x + y >= 1; ${rows} \n uncertainty \n ${set}`,
  );
  return { rows: A.rows, columns: A.columns };
}

test.each(["x - y <= 4", "x - y == 4", "x - y <= 4 + a - b"])("the row %s gets no dual variables", async (row) => {
  const { rows, columns } = await sizeOf("x >= 0", "a^2 + b^2 <= 1");
  expect(await sizeOf(`x >= 0; ${row}`, "a^2 + b^2 <= 1")).toEqual({ rows: rows + 1, columns });
});

test.each([
  ["a^2 <= 1", "a^2 + b^2 + c^2 <= 1"],
  ["abs(a) <= 1", "abs(a) + abs(b) <= 1; abs(b) <= 0.5"],
  ["-1 <= a <= 1", "-1 <= a <= 1; kl(b, 0.5) + kl(c, 0.5) <= 0.1; b + c == 1"],
])("a row in one parameter costs no more than on %s when the set is %s", async (small, large) => {
  expect(await sizeOf("x >= 0", large)).toEqual(await sizeOf("x >= 0", small));
});
