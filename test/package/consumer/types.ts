import { type Backend, crossCheck, fn, InputError, type Result, separable, solve } from "hidden-convexity";

const problem = separable({
  functions: fn.square,
  objective: { linear: [1, 1], nonlinear: [-1, -2] },
  constraints: [{ nonlinear: [1, 1], upper: 1 }],
});
const own: Backend = { name: "own", solve: ({ cones }) => ({ status: "failed", reason: `${cones.zero} equalities` }) };

const result: Result = await solve(problem, { backend: own });
export const x: Float64Array | undefined = result.status === "optimal" ? result.x : undefined;
export const passed: boolean = (await crossCheck(problem, { backends: ["scs", own] })).passed;
export const fieldOf = (error: unknown): string | undefined => (error instanceof InputError ? error.field : undefined);

// @ts-expect-error A result may have no point.
export const length: number = result.x.length;
// @ts-expect-error There is no such backend.
await solve(problem, { backend: "simplex" });
