import type { Progress } from "../solve/options.js";

/** Names come from users' files, and must not drive the terminal. */
function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, " ");
}

export function print(lines: readonly string[]): void {
  process.stdout.write(harmless(`${lines.join("\n")}\n`));
}

export function complain(message: string): void {
  process.stderr.write(harmless(`hcx: ${message}\n`));
}

/** A number for reading; a dash for none. */
export function figure(value: number | null, digits = 10): string {
  if (value === null) return "-";
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** Lines with their cells in columns. */
export function table(rows: readonly (readonly string[])[], indent = ""): string[] {
  const widths = (rows[0] ?? []).map((_, k) => rows.reduce((most, row) => Math.max(most, row[k]?.length ?? 0), 0));
  return rows.map((row) => (indent + row.map((cell, k) => cell.padEnd(widths[k])).join("  ")).trimEnd());
}

/** Runs a task that the first Ctrl-C asks to stop with what it has. The second ends the process, as it would have. */
export async function interruptible<T>(task: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  process.once("SIGINT", abort);
  try {
    return await task(controller.signal);
  } finally {
    process.off("SIGINT", abort);
  }
}

/** A solve that is over sooner than this shows no progress. */
const QUIET_SECONDS = 0.3;

/** Runs a task with a live line on standard error, if that is a terminal. */
export async function withProgress<T>(
  task: (onProgress: ((progress: Progress) => void) | undefined) => Promise<T>,
): Promise<T> {
  let shown = false;
  const show = ({ phase, objective, bound, nodes, iterations, seconds }: Progress) => {
    if (seconds < QUIET_SECONDS || !process.stderr.isTTY) return;
    const work = phase === "search" ? `${nodes} nodes` : `${iterations} iterations`;
    const line = `${seconds.toFixed(1)} s  ${phase}  best ${figure(objective)}  bound ${figure(bound)}  ${work}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    shown = true;
  };
  try {
    return await task(show);
  } finally {
    if (shown) process.stderr.write("\r\x1b[K");
  }
}
