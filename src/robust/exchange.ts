import { interruption, type Steps } from "../base/steps.js";
import type { Context } from "../relax/context.js";
import { BACKEND_MARGIN } from "../relax/methods.js";
import { counterpartOf, type Pressure } from "./counterpart.js";
import { CERTAIN, inScenario, type Requirement, type System, unknown } from "./system.js";
import type { Adversary, WorstCase } from "./worst-case.js";

/** The method needs several rounds for each unknown, so it is for small models. */
const MOST = { unknowns: 80, rounds: 120 };

/** The first box around the policy, in the units of the unknowns, and its growth after each gain. */
const RADIUS = { first: 1e-3, growth: 8 };

interface Cut {
  readonly requirement: number;
  readonly z: Float64Array;
}

export interface ScenarioRound {
  readonly x: Float64Array;
  readonly worst: readonly WorstCase[];
  /** Mixtures of real scenarios. Undefined while the box holds the policy back, since they then prove nothing. */
  readonly pressures: readonly Pressure[] | undefined;
}

/**
 * For a counterpart that may be conservative. Solves the system on the worst real scenarios met so far, within a box
 * around the best policy, and adds those that its answer fails (the boxstep method of Marsten, Hogan and Blankenship).
 * @param take Returns true to end the method.
 */
export function* exchangeScenarios(
  system: System,
  start: Float64Array,
  adversary: Adversary,
  context: Context,
  take: (round: ScenarioRound) => boolean,
): Steps<void> {
  const [engine] = context.engines("native");
  const { requirements } = system;
  const cuts: Cut[] = [];
  let [center, x, radius] = [start, start, RADIUS.first];
  let pressures: readonly Pressure[] | undefined;
  for (let round = 0; round < MOST.rounds && system.size <= MOST.unknowns && !interruption(context.budget); round++) {
    const worst: WorstCase[] = [];
    for (const requirement of requirements) worst.push(yield* adversary.worstCase(requirement, x));
    if (take({ x, worst, pressures })) return;
    const count = cuts.length;
    for (const [r, { least, scenario }] of worst.entries()) {
      const fails = round === 0 || least < -BACKEND_MARGIN * context.tolerance;
      if (fails && scenario && requirements[r].slopes.size > 0)
        cuts.push({ requirement: r, z: adversary.regions.set.coordinatesOf(scenario) });
    }
    // Once the failures are small beside the box, the answer is as good as a policy to move on from.
    const failure = Math.max(0, ...worst.map(({ least }) => -least));
    if (round > 0 && !pressures && failure <= 0.02 * radius)
      [center, radius] = [x, Math.min(radius * RADIUS.growth, 1e3)];
    else if (round > 0 && cuts.length === count) return;
    const rows = [
      ...requirements.map((r) => (r.slopes.size === 0 ? r : IDLE)),
      ...cuts.map(({ requirement, z }) => inScenario(requirements[requirement], z)),
    ];
    const { program, restore } = counterpartOf(
      { ...system, requirements: [...rows, ...boxAround(center, radius, system.goal)] },
      adversary.regions,
    );
    const solution = yield* engine.solve(program, { tolerance: BACKEND_MARGIN * context.tolerance });
    if (solution.status !== "solved" && solution.status !== "stopped") return;
    const answer = restore(solution);
    const held = answer.pressures.slice(rows.length).some(({ weight }) => weight > 1e-6);
    [x, pressures] = [answer.x, held ? undefined : mixtures(system, cuts, answer.pressures)];
  }
}

/** Keeps the place of a requirement that only its cuts stand for. */
const IDLE: Requirement = { base: { variables: [], weights: [], constant: 1 }, slopes: CERTAIN };

function boxAround(center: Float64Array, radius: number, goal: number): Requirement[] {
  const sides = [...center.entries()].flatMap(([i, value]) =>
    i === goal ? [] : [1, -1].map((sign) => unknown(i, sign, radius - sign * value)),
  );
  return sides.map((base) => ({ base, slopes: CERTAIN }));
}

function mixtures({ requirements }: System, cuts: readonly Cut[], found: readonly Pressure[]): Pressure[] {
  return requirements.map(({ slopes }, r) => {
    if (slopes.size === 0) return found[r];
    const own = cuts.flatMap(({ requirement, z }, c) =>
      requirement === r ? [{ z, weight: Math.max(0, found[requirements.length + c].weight) }] : [],
    );
    const weight = own.reduce((sum, cut) => sum + cut.weight, 0);
    const mean = (k: number) => own.reduce((sum, cut) => sum + cut.weight * cut.z[k], 0) / weight;
    return { weight, point: new Map([...slopes.keys()].map((k) => [k, mean(k)])), distance: () => 0 };
  });
}
