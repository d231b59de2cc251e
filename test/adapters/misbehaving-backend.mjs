/** A backend that does what the program's offset names, and otherwise answers with its process id. */
export const ACTS = {
  answer() {},
  trap() {
    // A module whose start function is the one instruction "unreachable".
    const bytes = [0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 8, 1, 0, 10, 5, 1, 3, 0, 0, 11];
    new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytes)));
  },
  exit: () => process.exit(7),
  throwLater: () => new Promise(() => setTimeout(() => JSON.parse("{"))),
  hoard() {
    for (const heap = []; ; ) heap.push(new Array(1e5).fill(0.5));
  },
  spin({ onIteration }) {
    onIteration?.(process.pid);
    for (;;);
  },
  chatter() {
    console.log("x".repeat(1e6));
    console.error("x".repeat(1e6));
  },
  garbage: () => "nonsense",
};

export default {
  name: "toy",
  async solve({ offset }, settings) {
    return (await Object.values(ACTS)[offset](settings)) ?? { status: "infeasible", iterations: process.pid };
  },
};
