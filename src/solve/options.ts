import { checkFields, expected } from "../base/validate.js";
import type { Backend } from "../conic/backend.js";
import { RULES, type Rule } from "../robust/features.js";

export const BACKEND_NAMES = ["auto", "dual", "barrier", "scs", "highs", "glpk"] as const;
export const FORMS = ["primal", "dual"] as const;

export type BackendName = (typeof BACKEND_NAMES)[number];

/** A solve under way. The objective and the bound are in the user's sense. */
export interface Progress {
  readonly phase: "relaxation" | "search";
  /** Of the best feasible point so far. */
  readonly objective: number | null;
  readonly bound: number;
  readonly nodes: number;
  /** Of the backend, in its current run. */
  readonly iterations: number;
  readonly seconds: number;
}

export interface SolveOptions {
  /** Default "auto". A backend chosen here is never swapped for another. */
  readonly backend?: BackendName | Backend;
  /** Whether a backend is given relaxation (5), the default, or its dual (8). */
  readonly form?: (typeof FORMS)[number];
  /** Relative, for the gap and for violations. Default 1e-7. */
  readonly tolerance?: number;
  /** Whether to search on when the relaxation leaves a gap. Default true. */
  readonly branch?: boolean;
  /** The most nodes that the search may solve. Default: no limit. */
  readonly nodeLimit?: number;
  /** The decision rule of a robust model. Default "separable". */
  readonly rule?: Rule;
  /** In seconds. Default 60. */
  readonly timeLimit?: number;
  /** Aborting ends the solve with what has been proved so far. It does not throw. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Whether backends run in a child process. Node only. Default false. */
  readonly isolate?: boolean;
}

export type Settings = Required<Omit<SolveOptions, "signal" | "onProgress">> & SolveOptions;

const DEFAULTS: Settings = {
  backend: "auto",
  form: "primal",
  tolerance: 1e-7,
  branch: true,
  nodeLimit: Infinity,
  rule: "separable",
  timeLimit: 60,
  isolate: false,
};

type Requirement = readonly [holds: (value: unknown) => boolean, expected: string];

const oneOf = (names: readonly string[]): Requirement => [
  (value) => names.includes(value as string),
  `one of ${names.map((name) => `"${name}"`).join(", ")}`,
];
const FLAG: Requirement = [(value) => typeof value === "boolean", "true or false"];
const [isBackendName, backendNames] = oneOf(BACKEND_NAMES);

const REQUIREMENTS: Record<keyof SolveOptions, Requirement> = {
  backend: [
    (value) => isBackendName(value) || isBackend(value),
    `${backendNames}, or an object with a name and a solve method`,
  ],
  form: oneOf(FORMS),
  // Below 1e-14 the rounding of the bound alone would use up the gap.
  tolerance: [(value) => typeof value === "number" && value >= 1e-14 && value < 1, "a number from 1e-14 to below 1"],
  branch: FLAG,
  nodeLimit: [
    (value) => typeof value === "number" && value >= 0 && Math.floor(value) === value,
    "a whole number, at least 0",
  ],
  rule: oneOf(RULES),
  timeLimit: [(value) => typeof value === "number" && value >= 0, "a number of seconds, at least 0"],
  signal: [(value) => value instanceof AbortSignal, "an AbortSignal"],
  onProgress: [(value) => typeof value === "function", "a function"],
  isolate: FLAG,
};

const OPTION_NAMES = Object.keys(REQUIREMENTS) as (keyof SolveOptions)[];

export function settingsFrom(options: SolveOptions | undefined): Settings {
  if (options === undefined) return DEFAULTS;
  checkFields(options, OPTION_NAMES, "options");
  const settings = { ...DEFAULTS };
  for (const name of OPTION_NAMES) {
    const value = options[name];
    if (value === undefined) continue;
    const [holds, what] = REQUIREMENTS[name];
    if (!holds(value)) throw expected(`options.${name}`, what, value);
    Object.assign(settings, { [name]: value });
  }
  return settings;
}

function isBackend(value: unknown): value is Backend {
  const { name, solve } = (value ?? {}) as Partial<Backend>;
  return typeof name === "string" && typeof solve === "function";
}
