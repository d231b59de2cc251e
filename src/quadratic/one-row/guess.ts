import { type Budget, interruption, type Steps } from "../../base/steps.js";
import { Lanczos, scatteredVector } from "../../linalg/lanczos.js";
import { diagonalEntry, multiply, type Operator, type SymmetricMatrix } from "../../linalg/symmetric.js";
import { addScaled, dot } from "../../linalg/vector.js";
import type { QuadraticProblem, QuadraticRow } from "../../model/problem.js";

/** Minimize y'Ay + 2b'y over inner <= y'y <= outer. The problem's multiplier is `sign` times this one's. */
interface Shell {
  readonly operator: Operator;
  readonly b: Float64Array;
  readonly inner: number;
  readonly outer: number;
  readonly sign: number;
}

/** What Lanczos' method may spend. */
export interface Effort {
  readonly steps: number;
  readonly tolerance: number;
  readonly budget: Budget;
}

/** An estimate that grows toward its limit as the Krylov space does, and how far short it may still be. */
interface Estimate {
  readonly value: number;
  readonly error: number;
}

/** A guess stays this far from a pole, relative to the norm of A, to be clear of the error in a Ritz value. */
const POLE_MARGIN = 1e-12;

/** Convergence is tested after this many steps at least. A problem no larger is simply run to the end. */
const STRIDE = 10;

/** A full run that leaves no more than this over, relative to the norm of A, has seen every eigenvalue. */
const LEFTOVER = 1e-6;

/** Newton's method on the secular equation takes under ten steps, and bisection to the last bit about this many. */
const SECULAR_STEPS = 60;

/**
 * The multiplier of a row whose matrix is diagonal and definite, from products alone; undefined for any other row.
 * The Krylov space of the gradient gives the root of the secular equation. It can miss the lowest eigenvector, which
 * is the hard case, so that of a second vector gives the pole below which no multiplier lies.
 */
export function* guessMultiplier(problem: QuadraticProblem, effort: Effort): Steps<number | undefined> {
  const shell = asShell(problem, problem.rows[0]);
  if (!shell) return undefined;
  const { operator, b, inner, sign } = shell;
  const weight = dot(b, b);
  let guess = inner > 0 ? -Infinity : 0;
  let complete = false;
  if (weight > 0) {
    const lanczos = new Lanczos(operator, b);
    const root = yield* converge(lanczos, effort, -Infinity, () => shellMultiplier(lanczos, weight, shell));
    guess = root.value + root.error;
    complete = problem.size <= STRIDE && lanczos.beside[problem.size - 1] <= LEFTOVER * lanczos.norm;
  }
  if (!complete) {
    const lanczos = new Lanczos(operator, scatteredVector(problem.size));
    const pole = yield* converge(lanczos, effort, guess, () => -lanczos.lowest().value);
    const margin = POLE_MARGIN * lanczos.norm;
    // A singular convex objective has its pole at zero, which is a multiplier that needs no margin.
    guess = Math.max(guess, Math.abs(pole.value) + pole.error <= margin ? 0 : pole.value + pole.error + margin);
  }
  return sign * guess;
}

/** The change of variables x = centre + scales * y that makes the row a multiple of y'y. */
function asShell({ size, objective }: QuadraticProblem, row: QuadraticRow): Shell | undefined {
  if (row.matrix?.kind !== "diagonal") return undefined;
  const sign = Math.sign(diagonalEntry(row.matrix, 0));
  const scales = new Float64Array(size);
  const centre = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    const entry = row.matrix.values[i];
    if (!(sign * entry > 0)) return undefined;
    scales[i] = 1 / Math.sqrt(sign * entry);
    centre[i] = -row.linear[i] / (2 * entry);
  }
  const atCentre = dot(row.linear, centre) / 2;
  const inner = sign * ((sign > 0 ? row.lower : row.upper) - atCentre);
  const outer = sign * ((sign > 0 ? row.upper : row.lower) - atCentre);
  if (!(outer > 0)) return undefined;
  const b = objective.matrix && atCentre !== 0 ? multiply(objective.matrix, centre) : new Float64Array(size);
  addScaled(b, 1 / 2, objective.linear);
  for (let i = 0; i < size; i++) b[i] *= scales[i];
  return { operator: scaledOperator(objective.matrix, scales, centre), b, inner, outer, sign };
}

/** diag(scales) A diag(scales). A null matrix is zero. */
export function scaledOperator(A: SymmetricMatrix | null, scales: Float64Array, scratch: Float64Array): Operator {
  if (!A) return (_, out) => out.fill(0);
  return (x, out) => {
    for (let i = 0; i < x.length; i++) scratch[i] = scales[i] * x[i];
    multiply(A, scratch, out);
    for (let i = 0; i < x.length; i++) out[i] *= scales[i];
  };
}

/** Extends the Krylov space until the estimate settles, or until it is plain that it will stay below `harmless`. */
function* converge(lanczos: Lanczos, effort: Effort, harmless: number, estimate: () => number): Steps<Estimate> {
  const size = lanczos.current.length;
  for (let last = -Infinity; ; ) {
    const goal = size <= STRIDE ? size : lanczos.diagonal.length + STRIDE;
    while (lanczos.diagonal.length < goal && !lanczos.exhausted) lanczos.step();
    const value = estimate();
    if (lanczos.exhausted || size <= STRIDE) return { value, error: 0 };
    const error = Math.abs(value - last);
    const settled = error <= (effort.tolerance / 16) * Math.abs(value) + POLE_MARGIN * lanczos.norm;
    if (settled || value + 4 * error < harmless) return { value, error };
    if (goal >= effort.steps || interruption(effort.budget)) return { value, error: error < Infinity ? error : 0 };
    last = value;
    yield;
  }
}

/** The multiplier of the problem on the Krylov space of b, where `weight` is b'b. */
function shellMultiplier(lanczos: Lanczos, weight: number, { inner, outer }: Shell): number {
  const atZero = weight * resolve(lanczos, 0).length;
  if (inner <= atZero && atZero <= outer) return 0;
  // The largest |y| is reached where T + v is closest to singular, and the spectrum of T lies within twice its norm.
  const target = (atZero < inner ? inner : outer) / weight;
  const reach = 2 * lanczos.norm;
  let [low, high] = atZero < inner ? [-reach, 0] : [0, reach + 1 / Math.sqrt(target)];
  const margin = POLE_MARGIN * lanczos.norm;
  for (let step = 0, v = high; step < SECULAR_STEPS && high - low > margin; step++) {
    const { length, decay } = resolve(lanczos, v);
    if (length <= target) high = v;
    else low = v;
    // Newton's method on 1 / |y|, which is nearly linear in v.
    const change = (length / decay) * (Math.sqrt(length / target) - 1);
    if (Math.abs(change) <= margin + POLE_MARGIN * Math.abs(v)) return v + change + margin;
    v = low < v + change && v + change < high ? v + change : (low + high) / 2;
  }
  return low === 0 && high <= margin ? 0 : high + margin;
}

/** y'y and y'(T + v)^-1 y for y = (T + v)^-1 e_1, or NaN unless T + v is definite. */
function resolve({ diagonal, beside }: Lanczos, v: number): { length: number; decay: number } {
  // The continued fraction 1 / p for e_1'y has the derivatives -y'y and 2 y'(T + v)^-1 y. It is built from the end.
  let fraction = 0;
  let length = 0;
  let decay = 0;
  for (let k = diagonal.length - 1; k >= 0; k--) {
    const link = beside[k] * beside[k];
    const pivot = diagonal[k] + v - link * fraction;
    if (!(pivot > 0)) return { length: Number.NaN, decay: Number.NaN };
    const growth = 1 + link * length;
    fraction = 1 / pivot;
    length = growth * fraction * fraction;
    decay = (link * decay * fraction + growth * length) * fraction;
  }
  return { length, decay };
}
