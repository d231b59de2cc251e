import type { Sense } from "../model/problem.js";

/** What a run proved. */
export interface Claim {
  readonly backend: string;
  readonly form: string;
  readonly status: string;
  readonly objective: number | null;
  readonly bound: number | null;
  readonly accuracy: number;
}

/** A point may use up the tolerance on its rows as well as on the gap, and so be this many accuracies too good. */
const LEEWAY = 10;

export function labelOf({ backend, form }: Claim): string {
  return `${backend} (${form})`;
}

/**
 * Why one run's bound cannot stand beside another's point, if it cannot. That covers every contradiction: an
 * infeasible problem has an infinite bound, and an unbounded one has points beyond any.
 */
export function cutsOff(proof: Claim, found: Claim, sense: Sense): string | undefined {
  const { bound } = proof;
  if (bound === null || found.objective === null) return undefined;
  const sign = sense === "maximize" ? -1 : 1;
  if (proof.status === "infeasible") return "calls the problem infeasible, against a feasible point";
  if (found.status === "unbounded")
    return sign * bound > -Infinity ? `has the bound ${bound}, against a proof of unboundedness` : undefined;
  const excess = sign * (bound - found.objective);
  return excess > LEEWAY * (proof.accuracy + found.accuracy)
    ? `has the bound ${bound}, which cuts off the objective ${found.objective}`
    : undefined;
}

export function conflictsAmong(runs: readonly Claim[], sense: Sense): string[] {
  return runs.flatMap((proof) =>
    runs.flatMap((found) => {
      const fault = cutsOff(proof, found, sense);
      return fault ? [`${labelOf(proof)} ${fault} from ${labelOf(found)}`] : [];
    }),
  );
}
