import type { BackendSettings, ConeSolution } from "../../src/conic/backend.js";
import type { ConeProgram } from "../../src/conic/program.js";

/** From parent to child. The next is sent only when this one is answered. */
export interface Request {
  readonly program: ConeProgram;
  readonly settings: Omit<BackendSettings, "signal" | "onIteration">;
  readonly wantsIterations: boolean;
}

export type Reply =
  | { readonly kind: "iterations"; readonly iterations: number }
  | { readonly kind: "solution"; readonly solution: ConeSolution }
  /** The backend threw or could not be loaded, so the child is not to be used again. */
  | { readonly kind: "fault"; readonly reason: string };
