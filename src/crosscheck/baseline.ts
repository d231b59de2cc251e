import { InputError, messageOf } from "../base/errors.js";
import { toJson } from "../base/json.js";
import { expected, listFrom, numberFrom, oneOf } from "../base/validate.js";
import { type Claim, cutsOff, labelOf } from "./conflicts.js";
import type { CrossCheck } from "./crosscheck.js";

const FORMAT = "hcx-baseline";

/** Every later release must go on reading this version. */
const VERSION = 1;

/** How much each status says. A run regresses when it says less than it did. */
const STRENGTH = { unsupported: 0, unknown: 1, feasible: 2, optimal: 3, infeasible: 3, unbounded: 3 } as const;

type Recorded = Claim & { readonly status: keyof typeof STRENGTH };

export interface BaselineComparison {
  readonly regressions: readonly string[];
  /** The runs of which the baseline has no record. */
  readonly unrecorded: readonly string[];
  readonly passed: boolean;
}

/**
 * The text of a baseline file. It holds no times, so it changes only when an answer does.
 * @param earlier A baseline whose other records are to be kept.
 */
export function recordBaseline(checks: readonly CrossCheck[], earlier?: string): string {
  const problems = earlier === undefined ? new Map<string, Recorded[]>() : readBaseline(earlier);
  for (const { name, runs } of checksFrom(checks)) {
    const fresh = runs.map(({ backend, form, status, objective, bound, accuracy }) => ({
      backend,
      form,
      status,
      objective,
      bound,
      accuracy,
    }));
    const kept = problems.get(name)?.filter((old) => !fresh.some((run) => labelOf(run) === labelOf(old))) ?? [];
    problems.set(name, [...kept, ...fresh]);
  }
  return toJson({ format: FORMAT, version: VERSION, problems: [...problems].map(([name, runs]) => ({ name, runs })) });
}

/** Finds the runs that prove less than they did, or something else. With nothing to compare, it does not pass. */
export function compareWithBaseline(checks: readonly CrossCheck[], baseline: string): BaselineComparison {
  const problems = readBaseline(baseline);
  const regressions: string[] = [];
  const unrecorded: string[] = [];
  let compared = 0;
  for (const { name, sense, runs } of checksFrom(checks)) {
    for (const run of runs) {
      const label = `${name}: ${labelOf(run)}`;
      const old = problems.get(name)?.find((record) => labelOf(record) === labelOf(run));
      if (!old) unrecorded.push(label);
      else if (STRENGTH[run.status] < STRENGTH[old.status])
        regressions.push(`${label} was ${old.status}, and is ${run.status}`);
      else if (cutsOff(old, run, sense) ?? cutsOff(run, old, sense))
        regressions.push(`${label} was ${summaryOf(old)}, and is ${summaryOf(run)}`);
      compared += Number(old !== undefined);
    }
  }
  return { regressions, unrecorded, passed: compared > 0 && regressions.length === 0 };
}

function summaryOf({ status, objective }: Claim): string {
  return objective === null || status === "unbounded" ? status : `${status} at ${objective}`;
}

function checksFrom(checks: readonly CrossCheck[]): readonly CrossCheck[] {
  const names = new Set<string>();
  return listFrom(checks ?? null, "checks").map((check, k) => {
    if (!Array.isArray(check?.runs)) throw expected(`checks[${k}]`, "a result of crossCheck", check);
    if (names.has(check.name))
      throw new InputError(`checks[${k}].name`, `"${check.name}" occurs twice; give each problem its own name`);
    names.add(check.name);
    return check;
  });
}

function readBaseline(text: string): Map<string, Recorded[]> {
  const { format, version, problems } = parsed(text) ?? {};
  if (format !== FORMAT) throw new InputError("baseline", `is not a baseline: its "format" must be "${FORMAT}"`);
  if (version !== VERSION)
    throw expected("baseline.version", `${VERSION}; a higher one needs a newer release`, version);
  return new Map(
    listFrom(problems ?? null, "baseline.problems").map((problem, k) => {
      const { name, runs } = (problem ?? {}) as { name?: unknown; runs?: Record<string, unknown>[] };
      const field = `baseline.problems[${k}]`;
      if (typeof name !== "string") throw expected(`${field}.name`, "a string", name);
      return [
        name,
        listFrom(runs ?? null, `${field}.runs`).map((run, i) => recordFrom(run ?? {}, `${field}.runs[${i}]`)),
      ];
    }),
  );
}

function parsed(text: string): { format?: unknown; version?: unknown; problems?: unknown[] } | null {
  if (typeof text !== "string") throw expected("baseline", "the text of a baseline file", text);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new InputError("baseline", `is not JSON: ${messageOf(error)}`);
  }
}

function recordFrom(
  { backend, form, status, objective, bound, accuracy }: Record<string, unknown>,
  field: string,
): Recorded {
  if (typeof backend !== "string") throw expected(`${field}.backend`, "a string", backend);
  const optional = (value: unknown, name: string) =>
    value === null
      ? null
      : value === "Infinity" || value === "-Infinity"
        ? Number(value)
        : numberFrom(value, `${field}.${name}`);
  return {
    backend,
    form: oneOf(form, ["primal", "dual"], `${field}.form`),
    status: oneOf(status, Object.keys(STRENGTH) as Recorded["status"][], `${field}.status`),
    objective: optional(objective, "objective"),
    bound: optional(bound, "bound"),
    accuracy: numberFrom(accuracy, `${field}.accuracy`),
  };
}
