import { afterEach, expect, test, vi } from "vitest";
import { CASES } from "./cases.js";

/** Set SOLVES=10000 for the long run. The measure below shows a leak of a few bytes a solve in the short one too. */
const SOLVES = Number(process.env.SOLVES ?? 200);
const PROGRAMS = ["an inequality", "an exponential cone", "crossed bounds", "a linear ray"].map(
  (title) => CASES[title].program,
);

afterEach(() => vi.restoreAllMocks());

/** Collects the memories of the WASM instances made from now on. */
function watchMemories() {
  const memories: WebAssembly.Memory[] = [];
  const watch = (instance: WebAssembly.Instance) => {
    memories.push(...Object.values(instance.exports).filter((value) => value instanceof WebAssembly.Memory));
    return instance;
  };
  const { instantiate, Instance } = WebAssembly;
  vi.spyOn(WebAssembly, "instantiate").mockImplementation(async (bytes, imports) => {
    const result = await instantiate(bytes, imports);
    watch(result.instance);
    return result;
  });
  function construct(module, imports) {
    return watch(new Instance(module, imports));
  }
  vi.spyOn(WebAssembly, "Instance").mockImplementation(construct);
  return memories;
}

/** A memory starts at 16 MB of zeros, so its size would hide a slow leak. The last byte ever written does not. */
function highWater(memory: WebAssembly.Memory) {
  const words = new Int32Array(memory.buffer);
  let end = words.length;
  while (words[end - 1] === 0) end--;
  return 4 * end;
}

test.each(["scs", "highs", "glpk"])("the WASM heap of %s stays flat", async (name) => {
  const memories = watchMemories();
  const backend = (await import(`../../adapters/${name}.ts`)).default;
  const solveMany = async (count: number) => {
    for (let k = 0; k < count; k++) {
      const { status } = await backend.solve(PROGRAMS[k % PROGRAMS.length], { tolerance: 1e-4, timeLimit: 30 });
      expect(status).toBe(["solved", "solved", "infeasible", "unbounded"][k % PROGRAMS.length]);
    }
    return highWater(memories[0]);
  };
  const before = await solveMany(40);
  expect((await solveMany(SOLVES)) - before).toBeLessThan(1024);
  expect(memories).toHaveLength(1);
});
