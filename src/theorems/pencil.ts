import { definiteSolver } from "../linalg/definite.js";
import { diagonalEntry, forEachEntry, type SymmetricMatrix } from "../linalg/symmetric.js";
import type { Formulation } from "../model/formulation.js";
import type { QuadraticProblem } from "../model/problem.js";
import { CANCELLED } from "../quadratic/bound.js";
import { isConvex } from "../quadratic/curvature.js";
import { notParallel, signsOf } from "./conditions.js";
import type { Guarantee } from "./guarantee.js";
import { Structure } from "./structure.js";

/** The step from the optimal multiplier, where B + vD may be singular, as a fraction of its scale. */
const STEP = 1e-6;

/** Up to this order, an explanation is worth a change of basis that the solve did without. */
const LARGEST_EXPLAINED = 200;

/**
 * Why the dual of a quadratic problem with one row left no gap.
 * @param diagonal Gives the whole problem in a common basis, if there is one.
 */
export function oneRowGuarantee(
  problem: QuadraticProblem,
  multiplier: number,
  diagonal: () => Formulation | undefined,
): Guarantee | null {
  if (isDefiniteBeside(problem, multiplier)) return "Proposition 2.2";
  if (isConvex(problem)) return "convexity";
  const separated = problem.size <= LARGEST_EXPLAINED && diagonal();
  return separated && !notParallel(new Structure(separated)) ? "Theorem 2.2" : null;
}

/**
 * The hypothesis of Proposition 2.2, for a solved problem with one row. The multipliers that make B + vD semidefinite
 * form an interval that holds the optimal one, so if any makes it definite, one beside the optimal one does.
 */
function isDefiniteBeside({ size, objective, rows: [row] }: QuadraticProblem, multiplier: number): boolean {
  const [B, D, signs] = [objective.matrix, row.matrix, signsOf(row)];
  if (D?.kind === "diagonal" && signs.some((sign) => D.values.every((entry) => sign * entry > 0))) return true;
  const step = STEP * (Math.abs(multiplier) + (largestEntry(B) || 1) / largestEntry(D));
  const solver = definiteSolver(size, [B, D]);
  const rounding = (v: number) =>
    new Float64Array(size).map(
      (_, i) => -CANCELLED * (Math.abs(diagonalEntry(B, i)) + Math.abs(v * diagonalEntry(D, i))),
    );
  return [multiplier + step, multiplier - step]
    .filter((v) => signs.includes(Math.sign(v)))
    .concat(multiplier)
    .some((v) => solver.factor([1, v], rounding(v)));
}

function largestEntry(matrix: SymmetricMatrix | null): number {
  let largest = 0;
  if (matrix) {
    forEachEntry(matrix, (_i, _j, entry) => {
      largest = Math.max(largest, Math.abs(entry));
    });
  }
  return largest;
}
