import { KERNELS_BASE64 } from "./kernels-wasm.js";

/** The exports of kernels.wat, which act on the memory of one workspace. */
export interface Kernels {
  subtractProducts(size: number, top: number, column: number): void;
  addBlockProducts(size: number, top: number): void;
}

/** Zeroed room for a dense matrix, and the kernels that act on it. */
export interface Workspace {
  readonly values: Float64Array;
  readonly kernels: Kernels;
}

/** Below this order, setting up a WebAssembly instance costs more than its kernels save. */
const LEAST_SIMD_ORDER = 200;

const PAGE_BYTES = 2 ** 16;

let compiled: WebAssembly.Module | undefined;

/**
 * Room for a matrix and `extra` more numbers, if the matrix is large and the host has WebAssembly with SIMD.
 * Each workspace has its own instance, so its memory is collected with it.
 */
export function simdWorkspace(size: number, extra = 0): Workspace | undefined {
  if (size < LEAST_SIMD_ORDER) return undefined;
  const length = size * size + extra;
  try {
    // The module is under 4 KB, the most that a browser compiles synchronously on its main thread.
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNELS_BASE64.join("")), (c) => c.charCodeAt(0)));
    const memory = new WebAssembly.Memory({ initial: Math.ceil((8 * length) / PAGE_BYTES) });
    const { exports } = new WebAssembly.Instance(compiled, { host: { memory } });
    return { values: new Float64Array(memory.buffer, 0, length), kernels: exports as unknown as Kernels };
  } catch {
    // The host has no WebAssembly or no SIMD, its security policy forbids them, or it has no address space to spare.
    return undefined;
  }
}
