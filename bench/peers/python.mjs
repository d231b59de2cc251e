import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };

/** The exit code by which a script says that its package is not installed. */
const NOT_INSTALLED = 3;

/** Sends JSON to a script of this folder and returns its answer; undefined if Python or the package is missing. */
export function askPython(script, request) {
  const input = JSON.stringify(request, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value));
  // A forced kernel type would keep OpenBLAS from using the best one for this processor.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  const path = fileURLToPath(new URL(script, import.meta.url));
  const run = spawnSync(env.PYTHON ?? "python3", [path], { input, env: { ...env, ...ONE_THREAD }, encoding: "utf8" });
  if (run.error?.code === "ENOENT" || run.status === NOT_INSTALLED) return undefined;
  if (run.status !== 0) throw new Error(`${script} failed:\n${run.stderr}`);
  return JSON.parse(run.stdout);
}
