import type { Socket } from "node:net";
import type * as Execa from "execa";
import { importInNode } from "../shared/import-in-node.js";
import type { Reply, Request } from "./messages.js";

/** A child process that runs one backend. It does not keep the parent's event loop alive. */
export interface Child {
  isAlive(): boolean;
  /** Resolves to the last reply to the request, which is a fault if the process dies first. */
  ask(request: Request, onIteration?: (iterations: number) => void): Promise<Exclude<Reply, { kind: "iterations" }>>;
  /** Resolves when the process is gone. */
  kill(): Promise<void>;
}

/** Enough of standard error to hold Node's report of a fatal error, which ends in a long native stack. */
const KEPT_CHARACTERS = 8000;
/** Flags that describe how the parent was started, and would make the child fail or wait for a debugger. */
const PARENT_FLAGS = /(^|\s)--(inspect|input-type)\S*/g;

export async function startChild(module: string): Promise<Child> {
  const { subprocess } = await spawn(module);
  let errors = "";
  let alive = true;
  let listener: ((reply: Reply) => void) | undefined;
  subprocess.stderr.setEncoding("utf8").on("data", (text: string) => {
    errors = (errors + text).slice(-KEPT_CHARACTERS);
  });
  subprocess.on("message", (reply: Reply) => listener?.(reply));
  const ended = subprocess.then((result) => {
    alive = false;
    listener?.({ kind: "fault", reason: causeOfDeath(result, errors) });
  });
  subprocess.unref();
  subprocess.channel?.unref();
  for (const pipe of [subprocess.stdin, subprocess.stderr]) (pipe as Socket).unref?.();
  return {
    isAlive: () => alive,
    ask: (request, onIteration) =>
      new Promise((resolve, reject) => {
        errors = "";
        listener = (reply) => {
          try {
            if (reply?.kind === "iterations") onIteration?.(reply.iterations);
            else if (reply?.kind === "solution" || reply?.kind === "fault") resolve(reply);
          } catch (error) {
            reject(error);
          }
        };
        // A broken channel means that the process is dying, and its end tells more than the error would.
        subprocess.send(request, () => undefined);
      }),
    kill() {
      alive = false;
      listener = undefined;
      subprocess.ref();
      subprocess.kill("SIGKILL");
      // A process that the backend started could hold the pipe open for good.
      subprocess.stderr.destroy();
      return ended;
    },
  };
}

async function spawn(module: string) {
  const { execaNode } = await importInNode<typeof Execa>("execa");
  // Written with import.meta.url in place, the URL would make bundlers copy the child's code as an asset.
  const here = import.meta.url;
  const subprocess = execaNode(new URL("./child.js", here), [module], {
    nodeOptions: [],
    env: { NODE_OPTIONS: process.env.NODE_OPTIONS?.replace(PARENT_FLAGS, "") },
    serialization: "advanced",
    stdout: "ignore",
    buffer: false,
    reject: false,
    // The child's watchdog does this better, and without signal handlers in the host.
    cleanup: false,
  });
  // A subprocess is also a promise of its end, which an async function would wait for.
  return { subprocess };
}

function causeOfDeath(result: { signal?: string; exitCode?: number; shortMessage?: string }, errors: string): string {
  if (/out of memory|allocation failed/i.test(errors)) return "ran out of memory";
  if (result.signal === "SIGKILL") return "was killed by SIGKILL, as happens when the system runs out of memory";
  const lastError = errors.match(/^\w*Error\b.*/gm)?.at(-1);
  const detail = lastError ? `: ${lastError}` : "";
  if (result.signal) return `was killed by ${result.signal}${detail}`;
  if (result.exitCode === undefined) return `could not be started: ${result.shortMessage}`;
  return `exited with code ${result.exitCode}${detail}`;
}
