import type { ConeSolution } from "../conic/backend.js";
import type { ConeProgram } from "../conic/program.js";

/**
 * A backend's answer, with a failure in place of anything malformed. Backends include users' own, in plain JavaScript.
 */
export function sanitized(answer: ConeSolution | undefined, { c, b }: ConeProgram): ConeSolution {
  const iterations = Number(answer?.iterations) || 0;
  switch (answer?.status) {
    case "solved":
    case "stopped": {
      const [x, y] = [finiteVector(answer.x, c.length), finiteVector(answer.y, b.length)];
      if (!x || !y)
        return { status: "failed", iterations, reason: "its vectors are not finite, or not of the program's size" };
      return answer.status === "solved"
        ? { status: "solved", iterations, x, y }
        : { status: "stopped", iterations, x, y, reason: String(answer.reason) };
    }
    case "infeasible":
      return { status: "infeasible", iterations, y: finiteVector(answer.y, b.length) };
    case "unbounded":
      return { status: "unbounded", iterations, x: finiteVector(answer.x, c.length) };
    case "failed":
      return { status: "failed", iterations, reason: String(answer.reason) };
    default:
      return { status: "failed", iterations, reason: "its answer has no known status" };
  }
}

function finiteVector(given: ArrayLike<number> | undefined, length: number): Float64Array | undefined {
  if (given?.length !== length) return undefined;
  const vector = Float64Array.from(given);
  return vector.every(Number.isFinite) ? vector : undefined;
}
