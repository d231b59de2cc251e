import { messageOf } from "../../src/base/errors.js";
import { type Budget, interruption, secondsLeft } from "../../src/base/steps.js";
import type { Backend, BackendSettings, ConeSolution } from "../../src/conic/backend.js";
import type { ConeProgram } from "../../src/conic/program.js";
import { type Child, startChild } from "./process.js";

/** A solver that heeds its time limit still needs time to start and to hand back its best point. */
const GRACE_MILLISECONDS = 1000;
/** A longer delay would make a timer fire at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * Runs a backend in a child process, where a crash or a hang costs one result. The child starts on first use, takes
 * solves in turn, and is replaced when it dies. `close` ends it and fails any solve that is still under way.
 * @param module The URL or absolute path of a module whose default export is the backend.
 */
export function isolate(name: string, module: string): Backend & { close(): Promise<void> } {
  let child: Child | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  const underWay = new Set<Alarm>();

  async function ask(program: ConeProgram, settings: BackendSettings, alarm: Alarm): Promise<ConeSolution> {
    if (alarm.reason) return failed(alarm.reason);
    try {
      if (!child?.isAlive()) child = await startChild(module);
      const { tolerance, onIteration } = settings;
      const timeLimit = secondsLeft(alarm.budget);
      const request = { program, settings: { tolerance, timeLimit }, wantsIterations: Boolean(onIteration) };
      const reply = await Promise.race([child.ask(request, onIteration), alarm.rung]);
      if (reply.kind === "solution") return reply.solution;
      await child.kill();
      return failed(reply.kind === "fault" ? `${name} ${reply.reason}` : reply.reason);
    } catch (error) {
      await child?.kill();
      return failed(`${name} could not be run in a child process: ${messageOf(error)}`);
    }
  }

  return {
    name,
    module,
    solve(program, settings) {
      const alarm = new Alarm({ deadline: performance.now() + settings.timeLimit * 1000, signal: settings.signal });
      underWay.add(alarm);
      const answer = queue.then(() => ask(program, settings, alarm));
      queue = answer;
      return Promise.race([answer, alarm.rung.then(({ reason }) => failed(reason))]).finally(() => {
        underWay.delete(alarm);
        alarm.clear();
      });
    },
    async close() {
      for (const alarm of underWay) alarm.ring("the backend was closed");
      queue = queue.then(() => child?.kill());
      await queue;
    },
  };
}

function failed(reason: string): ConeSolution {
  return { status: "failed", reason };
}

/** Rings when a solve must be given up. Until it is cleared, its timer keeps the event loop alive. */
class Alarm {
  reason: string | undefined;
  readonly rung: Promise<{ kind: "alarm"; reason: string }>;
  ring: (reason: string) => void = () => undefined;
  private readonly timer: ReturnType<typeof setTimeout>;
  private readonly onAbort = () => this.ring("the solve was aborted");

  constructor(readonly budget: Budget) {
    this.rung = new Promise((resolve) => {
      this.ring = (reason) => {
        this.reason ??= reason;
        resolve({ kind: "alarm", reason });
      };
    });
    const delay = Math.min(1000 * secondsLeft(budget) + GRACE_MILLISECONDS, LONGEST_TIMER);
    this.timer = setTimeout(this.ring, delay, "the time limit was reached, and the solver did not stop by itself");
    budget.signal?.addEventListener("abort", this.onAbort);
    const reason = interruption(budget);
    if (reason) this.ring(reason);
  }

  clear(): void {
    clearTimeout(this.timer);
    this.budget.signal?.removeEventListener("abort", this.onAbort);
  }
}
