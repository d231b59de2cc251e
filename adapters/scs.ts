import { interruption, type Steps, secondsLeft } from "../src/base/steps.js";
import type { Backend, ConePoint, ConeSolution } from "../src/conic/backend.js";
import type { ConeProgram } from "../src/conic/program.js";
import { fromTriplets } from "../src/linalg/sparse.js";
import { type Run, wasmBackend } from "./shared/wasm-backend.js";

type Iterate = Readonly<Record<"x" | "y" | "s", ArrayLike<number>>>;

/** The iterate is there only when the status is positive. */
interface Answer extends Iterate {
  readonly statusVal: number;
  readonly info: Record<"iter" | "pobj" | "gap" | "resPri" | "resDual", number> & { status: string };
}

interface Scs {
  readonly ScsSettings: new () => { delete(): void };
  setDefaultSettings(settings: object): void;
  solve(data: object, cone: object, settings: object, start: Iterate): Answer;
}

const STATUS = { solved: 1, limitReached: 2, unbounded: -1, infeasible: -2, failed: -4 } as const;

/** Each slice factorizes anew and relearns its step size, so the first is long enough for most programs. */
const FIRST_SLICE = 500;
/** Slices double in length; seven make 63,500 iterations. */
const MOST_SLICES = 7;
/** A slice is as long as all before it. If it does not cut the error to this fraction, convergence is not linear. */
const PROGRESS = 0.3;
/** The error is not monotone, so one slow slice is forgiven. One that ends without an iterate counts half. */
const SLOW_SLICES = 2;
/** The residuals stall near 1e-10 in double precision. */
const FINEST_TOLERANCE = 1e-10;
/** At the default of 1e-7, a feasible program whose solution is as large as 1e7 is called infeasible. */
const CERTIFICATE_TOLERANCE = 1e-12;
/** The defaults suit an optimum. On the way to a certificate they drift to an extreme, where rounding stalls it. */
const TOWARDS_CERTIFICATE = { adaptiveScale: false, rhoX: 1e-2 };

async function load(): Promise<Scs> {
  const { default: create } = await import("scs-solver/dist/scs.mjs");
  const ignore = () => undefined;
  return create({ print: ignore, printErr: ignore }) as Promise<Scs>;
}

/** SCS has no callback, so it runs in warm-started slices, between which we can report, stop, or notice a stall. */
function* solve(instance: Scs, program: ConeProgram, run: Run): Steps<ConeSolution> {
  let start: Iterate | undefined;
  let best: { error: number; point?: ConePoint } = { error: Infinity };
  let tuning = {};
  let iterations = 0;
  let slow = 0;
  let reason = interruption(run);
  for (let slice = 0; !reason; slice++) {
    const answer = runSlice(instance, program, run, start, { maxIters: FIRST_SLICE * 2 ** slice, ...tuning });
    iterations += answer.info.iter;
    run.onIteration?.(iterations);
    const verdict = verdictOf(answer, program);
    if (verdict) return { ...verdict, iterations };
    const error = errorOf(answer);
    // Without an iterate SCS is nearing a certificate, and has to get there within one slice.
    [start, tuning] = error < Infinity ? [answer, {}] : [undefined, TOWARDS_CERTIFICATE];
    slow = error < PROGRESS * best.error ? 0 : slow + (start ? 1 : 0.5);
    if (error < best.error) best = { error, point: pointOf(answer, program) };
    yield;
    reason = interruption(run);
    if (slow >= SLOW_SLICES || slice + 1 === MOST_SLICES) reason ??= `scs stalled after ${iterations} iterations`;
  }
  return best.point
    ? { status: "stopped", reason, iterations, ...best.point }
    : { status: "failed", reason, iterations };
}

function runSlice(instance: Scs, program: ConeProgram, run: Run, start: Iterate | undefined, tuning: object): Answer {
  const { data, cone } = inputOf(program);
  const tolerance = Math.max(run.tolerance, FINEST_TOLERANCE);
  const seconds = secondsLeft(run);
  const settings = new instance.ScsSettings();
  instance.setDefaultSettings(settings);
  Object.assign(settings, tuning, {
    verbose: 0,
    epsAbs: tolerance,
    epsRel: tolerance,
    epsInfeas: CERTIFICATE_TOLERANCE,
    warmStart: start !== undefined,
    // Zero means no limit.
    timeLimitSecs: seconds === Infinity ? 0 : Math.max(seconds, Number.EPSILON),
  });
  // Without the fourth argument the binding never frees its solution.
  const answer = instance.solve(data, cone, settings, {
    x: padded(start?.x ?? [], data.n),
    y: padded(start?.y ?? [], data.m),
    s: padded(start?.s ?? [], data.m),
  });
  settings.delete();
  return answer;
}

/**
 * SCS refuses a matrix without rows, columns or entries, so such a one gets an idle row or column and a stored zero.
 */
function inputOf({ A, b, c, cones }: ConeProgram) {
  const m = Math.max(A.rows, 1);
  const n = Math.max(A.columns, 1);
  const { start, index, values } = A.values.length > 0 ? A : fromTriplets(m, n, { row: [0], column: [0], value: [0] });
  const { zero, nonnegative, secondOrder: q, exponential: ep, power: p } = cones;
  return {
    data: { m, n, A_x: values, A_i: index, A_p: start, b: padded(b, m), c: padded(c, n) },
    cone: { z: zero + m - A.rows, l: nonnegative, q, qsize: q.length, ep, ed: 0, p, psize: p.length },
  };
}

function padded(values: ArrayLike<number>, length: number): ArrayLike<number> {
  return values.length === length ? values : new Float64Array(length);
}

/** The statuses marked "inaccurate" mean only that a limit was reached, so they are no verdict. */
function verdictOf(answer: Answer, program: ConeProgram): ConeSolution | undefined {
  switch (answer.statusVal) {
    case STATUS.solved:
      return { status: "solved", ...pointOf(answer, program) };
    case STATUS.infeasible:
      return { status: "infeasible" };
    case STATUS.unbounded:
      return { status: "unbounded" };
    case STATUS.failed:
      return { status: "failed", reason: `scs gave up: ${answer.info.status}` };
    default:
      return undefined;
  }
}

function errorOf({ statusVal, info: { pobj, gap, resPri, resDual } }: Answer): number {
  if (statusVal !== STATUS.limitReached) return Infinity;
  return Math.max(resPri, resDual, gap / (1 + Math.abs(pobj)));
}

function pointOf({ x, y }: Iterate, { A }: ConeProgram): ConePoint {
  return { x: Float64Array.from(x).subarray(0, A.columns), y: Float64Array.from(y).subarray(0, A.rows) };
}

export const scs: Backend = wasmBackend({ name: "scs", module: import.meta.url, load, solve });

export default scs;
