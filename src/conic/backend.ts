import type { ConeProgram } from "./program.js";

/** A primal point and one multiplier for each row. */
export interface ConePoint {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** What a backend says of a program. The core takes it as a hint and verifies whatever it uses. */
export type ConeSolution = { readonly iterations?: number } & (
  | ({ readonly status: "solved" } & ConePoint)
  /** A limit or a stall ended the run; the point is the best one reached. */
  | ({ readonly status: "stopped"; readonly reason: string } & ConePoint)
  /** `y`, if the backend has it, is in the dual cone with A'y = 0 and b'y < 0. */
  | { readonly status: "infeasible"; readonly y?: Float64Array }
  /** `x`, if the backend has it, is a ray with -Ax in K and c'x < 0. */
  | { readonly status: "unbounded"; readonly x?: Float64Array }
  | { readonly status: "failed"; readonly reason: string }
);

export interface BackendSettings {
  /** The relative accuracy to aim for. */
  readonly tolerance: number;
  /** In seconds; may be infinite. */
  readonly timeLimit: number;
  readonly signal?: AbortSignal | undefined;
  /** To be called now and then with the iterations so far, by backends that can. */
  readonly onIteration?: ((iterations: number) => void) | undefined;
}

/** A solver of cone programs. It must not modify the program. */
export interface Backend {
  readonly name: string;
  /** The URL or absolute path of a module whose default export is this backend. Isolation needs it. */
  readonly module?: string;
  solve(program: ConeProgram, settings: BackendSettings): ConeSolution | Promise<ConeSolution>;
}
