import { expect, test } from "vitest";
import { fn, separable, solve } from "../../src/index.js";
import { patternsOf } from "../../src/search/wells.js";
import { forRandomData } from "../support/property.js";

function knapsack(random, size, rows) {
  const objective = { linear: random.vector(size, -2, 1), nonlinear: random.vector(size, -10, -1) };
  const constraints = Array.from({ length: rows }, () => ({
    linear: random.vector(size, 1, 10).map(Math.round),
    upper: 2 * size + random.uniform(),
  }));
  return { functions: fn.square, objective, constraints, bounds: { lower: 0, upper: 1 } };
}

const costOf = ({ linear, nonlinear }, j, t) => linear[j] * t + nonlinear[j] * t * t;

/** A vertex has one fractional item at most. The others are packed by dynamic programming on their whole weights. */
function optimumOf({ objective, constraints: [{ linear: weights, upper }] }) {
  const values = [...weights.keys()].flatMap((fractional) => {
    const least = new Float64Array(Math.floor(upper) + 1);
    weights.forEach((weight, j) => {
      for (let room = least.length - 1; room >= weight && j !== fractional; room--) {
        least[room] = Math.min(least[room], least[room - weight] + costOf(objective, j, 1));
      }
    });
    return [...least].map(
      (cost, room) =>
        cost + Math.min(0, costOf(objective, fractional, Math.min(1, (upper - room) / weights[fractional]))),
    );
  });
  return Math.min(...values);
}

test("a concave knapsack has the optimum that dynamic programming finds", () =>
  forRandomData(10, async (random) => {
    const input = knapsack(random, 100, 1);
    const result = await solve(separable(input));
    const optimum = optimumOf(input);
    expect(result.status).toBe("optimal");
    expect(result.objective).toBeCloseTo(optimum, 4);
    expect(result.bound).toBeLessThanOrEqual(optimum + 1e-10);
  }));

test("a feasible point is in a pattern that was handed out, or no better than the bound on the rest", () =>
  forRandomData(5, async (random) => {
    const input = knapsack(random, 60, 3);
    const { objective } = input;
    const linear = objective.linear.map((_, j) => costOf(objective, j, 1));
    const secant = await solve(separable({ ...input, objective: { linear } }));
    const { form } = separable(input);
    const patterns = patternsOf(form, form.box, { x: secant.x, v: secant.multipliers, levels: new Map() });
    const { x, objective: value } = await solve(separable(input));
    const nodes = [];
    while (patterns.bound <= value) nodes.push(patterns.next(1e4) ?? []);
    const holders = nodes.flat().filter(({ box }) => x.every((t, j) => box.lower[j] <= t && t <= box.upper[j]));
    expect(holders).toHaveLength(1);
    expect(holders[0].bound).toBeLessThanOrEqual(value);
  }));
