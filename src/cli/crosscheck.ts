import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { HcxError, InputError, messageOf } from "../base/errors.js";
import { toJson } from "../base/json.js";
import { oneOf } from "../base/validate.js";
import type { Backend } from "../conic/backend.js";
import { type BaselineComparison, compareWithBaseline, recordBaseline } from "../crosscheck/baseline.js";
import { type CrossCheck, type CrossCheckOptions, crossCheck } from "../crosscheck/crosscheck.js";
import { BACKEND_NAMES, type BackendName, FORMS, isBackend } from "../solve/options.js";
import {
  type Command,
  choiceOf,
  EXIT,
  FORMAT_FLAG,
  type Invocation,
  JSON_FLAG,
  LIMIT_FLAGS,
  limitsOf,
  RULE_FLAG,
  ruleOf,
  textOf,
} from "./command.js";
import { accessing, modelFilesIn, replaceFile, withModel } from "./files.js";
import { complain, figure, interruptible, print, table } from "./terminal.js";

export const crossCheckCommand: Command = {
  usage: "hcx crosscheck FILE_OR_FOLDER... [flags]",
  summary: "Solve models with every backend in both forms, and compare the answers.",
  manyFiles: true,
  flags: {
    backend: { value: "B", help: "only this backend, or the path of a module that exports yours; may be repeated" },
    form: { value: "F", help: "only this form: primal or dual" },
    baseline: { value: "FILE", help: "report regressions against this file; record it if it does not exist" },
    record: { help: "write these answers into the baseline" },
    ...RULE_FLAG,
    ...LIMIT_FLAGS,
    ...FORMAT_FLAG,
    ...JSON_FLAG,
  },
  run: (invocation) => interruptible((signal) => run(invocation, signal)),
};

async function run(invocation: Invocation, signal: AbortSignal): Promise<number> {
  const json = invocation.flags.has("json");
  const path = textOf(invocation, "baseline");
  if (path === undefined && invocation.flags.has("record")) throw new InputError("--record", "needs --baseline FILE");
  const earlier =
    path !== undefined && existsSync(path) ? accessing(path, () => readFileSync(path, "utf8")) : undefined;
  // A baseline that cannot be read is reported before the work, not after it.
  recordBaseline([], earlier);
  const { checks, errors } = await checkFiles(invocation, { ...(await optionsOf(invocation)), signal }, path);
  const agreed = checks.every((check) => check.passed) && !signal.aborted;
  const records = path !== undefined && (earlier === undefined || invocation.flags.has("record"));
  const recorded = records && agreed && errors.length === 0;
  if (recorded) replaceFile(path, recordBaseline(checks, earlier));
  const baseline = records || earlier === undefined ? null : compareWithBaseline(checks, earlier);
  const passed = agreed && errors.length === 0 && (baseline?.passed ?? true);
  if (json) process.stdout.write(toJson({ passed, checks, errors, baseline, recorded }));
  else {
    const verdict = signal.aborted ? "interrupted" : passed ? "passed" : "FAILED";
    const recording = records ? [`${recorded ? "recorded" : "did not record"} the baseline ${path}`] : [];
    print([
      ...(baseline ? findingsOf(baseline) : []),
      ...recording,
      `${verdict}: ${checks.length} checked, ${errors.length} unreadable`,
    ]);
  }
  return errors.length > 0 ? EXIT.badInput : passed ? EXIT.proved : EXIT.unproved;
}

/** A file is named from the baseline's folder, so that the working directory does not matter. */
async function checkFiles(invocation: Invocation, options: CrossCheckOptions, baseline: string | undefined) {
  const nameOf = (file: string) => relative(dirname(baseline ?? "."), file).replaceAll(sep, "/");
  const files = new Map(invocation.files.flatMap(modelFilesIn).map((file) => [nameOf(file), file]));
  const checks: CrossCheck[] = [];
  const errors: string[] = [];
  for (const [name, file] of files) {
    if (options.signal?.aborted) break;
    try {
      const check = await withModel(file, invocation, (problem) => crossCheck(problem, { ...options, name }));
      checks.push(check);
      if (!invocation.flags.has("json")) print(tableOf(file, check));
    } catch (error) {
      if (!(error instanceof HcxError)) throw error;
      errors.push(error.message);
      complain(error.message);
    }
  }
  return { checks, errors };
}

async function optionsOf(invocation: Invocation): Promise<CrossCheckOptions> {
  const form = choiceOf(invocation, "form", FORMS);
  const named = invocation.flags.get("backend")?.flatMap((list) => list.split(","));
  const backends = named && (await Promise.all(named.map(backendOf)));
  return { ...limitsOf(invocation), rule: ruleOf(invocation), forms: form && [form], backends };
}

async function backendOf(text: string): Promise<BackendName | Backend> {
  if (!/[./\\]/.test(text)) return oneOf(text, BACKEND_NAMES, "--backend");
  const module = pathToFileURL(resolve(text)).href;
  const loaded = await import(module).catch((error: unknown) => {
    throw new InputError("--backend", `${text} could not be loaded: ${messageOf(error)}`);
  });
  const backend: unknown = loaded.default;
  if (!isBackend(backend))
    throw new InputError("--backend", `${text} must export by default an object with a name and a solve method`);
  return { name: backend.name, module, solve: (program, settings) => backend.solve(program, settings) };
}

function tableOf(file: string, { runs, conflicts }: CrossCheck): string[] {
  const rows = runs.map(({ backend, form, status, objective, gap, violation, seconds, reason }) => [
    backend,
    form,
    status,
    figure(status === "unbounded" ? null : objective),
    figure(gap, 1),
    figure(violation, 1),
    seconds.toFixed(3),
    reason?.split("\n")[0] ?? "",
  ]);
  const heading = ["backend", "form", "status", "objective", "gap", "violation", "seconds", ""];
  return [file, ...table([heading, ...rows], "  "), ...conflicts.map((conflict) => `  CONFLICT: ${conflict}`), ""];
}

function findingsOf({ regressions, unrecorded, passed }: BaselineComparison): string[] {
  const missing =
    unrecorded.length > 0
      ? [`${unrecorded.length} runs are not in the baseline, such as ${unrecorded[0]}; --record adds them`]
      : [];
  const nothing = !passed && regressions.length === 0 ? ["nothing could be compared with the baseline"] : [];
  return [...regressions.map((regression) => `REGRESSION: ${regression}`), ...missing, ...nothing];
}
