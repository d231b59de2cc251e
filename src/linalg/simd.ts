import { KERNELS_BASE64 } from "./kernels-wasm.js";

/** The exports of kernels.wat, which act on the memory of one workspace. */
export interface Kernels {
  subtractProducts(size: number, top: number, column: number): void;
  subtractPanel(at: number, width: number, count: number, height: number, rows: number, rowBase: number): void;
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

/** Room for a matrix if it is large and the host has WebAssembly with SIMD. */
export function simdWorkspace(size: number): Workspace | undefined {
  const length = size * size;
  const memory = size < LEAST_SIMD_ORDER ? undefined : simdMemory(8 * length);
  return memory && { values: new Float64Array(memory.buffer, 0, length), kernels: memory.kernels };
}

/** Zeroed memory with its own instance of the kernels, so that both are collected together. */
export function simdMemory(bytes: number): { readonly buffer: ArrayBuffer; readonly kernels: Kernels } | undefined {
  try {
    // The module is under 4 KB, the most that a browser compiles synchronously on its main thread.
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNELS_BASE64.join("")), (c) => c.charCodeAt(0)));
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    const { exports } = new WebAssembly.Instance(compiled, { host: { memory } });
    return { buffer: memory.buffer, kernels: exports as unknown as Kernels };
  } catch {
    // The host has no WebAssembly or no SIMD, its security policy forbids them, or it has no address space to spare.
    return undefined;
  }
}
