// The main module of the child process. Its one argument names the module of the backend.
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { messageOf } from "../../src/base/errors.js";
import type { Backend } from "../../src/conic/backend.js";
import type { Reply, Request } from "./messages.js";

function send(reply: Reply): void {
  process.send?.(reply);
}

async function load(module: string): Promise<Backend> {
  const backend = (await import(isAbsolute(module) ? pathToFileURL(module).href : module)).default;
  if (typeof backend?.solve !== "function") throw new Error(`the default export of ${module} is not a backend`);
  return backend;
}

async function answer({ program, settings, wantsIterations }: Request): Promise<void> {
  let stage = "could not be loaded";
  try {
    const backend = await load(process.argv[2]);
    stage = "crashed";
    const onIteration = wantsIterations ? (iterations: number) => send({ kind: "iterations", iterations }) : undefined;
    const solution = await backend.solve(program, { ...settings, onIteration });
    if (typeof solution?.status === "string") send({ kind: "solution", solution });
    else send({ kind: "fault", reason: "returned something that is not a solution" });
  } catch (error) {
    send({ kind: "fault", reason: `${stage}: ${messageOf(error)}` });
  }
}

new Worker(new URL("./watchdog.js", import.meta.url)).unref();
// A terminal sends Ctrl-C to the child too, but it is for the parent to say whether the solve ends.
process.on("SIGINT", () => undefined);
process.on("message", answer);
