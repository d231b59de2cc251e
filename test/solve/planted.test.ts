import { describe, expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { oneRowOptions, plantOneRow } from "../support/one-row.js";
import { plantSeparable, separableOptions, wrongClaim } from "../support/planted.js";
import { plantBlocks, plantComposite } from "../support/planted-blocks.js";
import { forRandomData } from "../support/property.js";

const blockOptions = (random) => ({ count: random.pick([1, 2, 4, 10]), slack: random.pick([0, 1, 2]) });

function plantQuadratic(random) {
  const planted = plantOneRow(random, { ...oneRowOptions(random), spread: 0 });
  return { ...planted, scale: planted.terms };
}

const FAMILIES = {
  separable: (random) => plantSeparable(random, separableOptions(random)),
  blocks: (random) => plantBlocks(random, blockOptions(random)),
  composite: (random) => plantComposite(random, blockOptions(random)),
  quadratic: plantQuadratic,
};

describe.each(Object.entries(FAMILIES))("planted %s optima", (_, plant) => {
  test.each([
    ["auto", 60],
    ["barrier", 25],
  ])("are found and proved on %s", (backend, runs) =>
    forRandomData(runs, async (random) => {
      const planted = plant(random);
      const result = await solve(planted.problem, { backend });
      expect(wrongClaim(result, planted)).toBeUndefined();
      expect(result.status).toBe("optimal");
    }),
  );

  test.each(["scs", "highs"])("get no wrong claim from %s", (backend) =>
    forRandomData(4, async (random) => {
      const planted = plant(random);
      expect(
        wrongClaim(await solve(planted.problem, { backend, nodeLimit: 3, timeLimit: 2 }), planted),
      ).toBeUndefined();
    }),
  );
});
