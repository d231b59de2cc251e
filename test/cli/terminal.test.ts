import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { progressOf } from "../../src/cli/report.js";
import { withLiveLine } from "../../src/cli/terminal.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** What a task of this length writes to a standard error with these properties. */
async function written(stream: object, milliseconds: number, state: () => string) {
  const writes: string[] = [];
  const stderr = { ...stream, write: (text: string) => writes.push(text) };
  const spy = vi.spyOn(process, "stderr", "get").mockReturnValue(stderr as never);
  await withLiveLine(state, () => vi.advanceTimersByTimeAsync(milliseconds)).finally(() => spy.mockRestore());
  expect(vi.getTimerCount()).toBe(0);
  return writes;
}

test("on a terminal the line follows the search, and is wiped at the end", async () => {
  let nodes = 0;
  const state = () => {
    nodes += 10;
    return progressOf({ phase: "search", objective: 2, bound: 1.5, nodes, iterations: 0, seconds: 0 });
  };
  expect(await written({ isTTY: true }, 600, state)).toEqual([
    "\r0.3 s  search  best 2  bound 1.5  10 nodes\x1b[K",
    "\r0.5 s  search  best 2  bound 1.5  20 nodes\x1b[K",
    "\r\x1b[K",
  ]);
});

test("the line never wraps, and holds no control characters", async () => {
  const [line] = await written({ isTTY: true, columns: 14 }, 300, () => "a\x1bbcdefgh");
  expect(line).toBe("\r0.3 s  a bcde\x1b[K");
});

test("a quick task, or one that writes to a file, shows nothing", async () => {
  expect(await written({ isTTY: true }, 100, () => "busy")).toEqual([]);
  expect(await written({}, 1000, () => "busy")).toEqual([]);
});
