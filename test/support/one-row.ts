import { dot } from "../../src/linalg/vector.js";
import { sparseOf, times, withSpectrum } from "./spectrum.js";

const ROW_KINDS = ["ball", "axes", "ellipsoid", "indefinite"];
const DIFFICULTIES = ["easy", "hard", "near-hard", "repeated", "no-gradient", "interior", "singular", "graded"];

/** The eigenvalues of H = B + vD at the optimum. */
function curvatures(random, size, difficulty) {
  const spectrum = random.vector(size, 0.05, 1);
  if (difficulty === "graded") return spectrum.map((t) => 1e-6 ** t);
  if (difficulty === "near-hard") spectrum[0] = 10 ** random.uniform(-16, -4);
  if (["hard", "no-gradient", "singular"].includes(difficulty)) spectrum[0] = 0;
  if (difficulty === "repeated") spectrum.fill(0, 0, random.integer(2, 4));
  return spectrum;
}

/** The entries of D. An indefinite one is positive on the null space of H, so that a definite combination exists. */
function rowEntries(random, size, kind, hessian) {
  if (kind === "ellipsoid") return withSpectrum(random, random.vector(size, 0.01, 1)).values;
  const values = new Float64Array(size * size);
  for (let i = 0; i < size; i++) values[i * size + i] = kind === "ball" ? 1 : random.uniform(0.1, 1);
  return kind === "indefinite" ? values.map((entry, k) => entry - 3 * hessian[k]) : values;
}

/**
 * A problem with one row, derived from its optimum: a point, a multiplier v and a semidefinite H = B + vD.
 * The objective is multiplied by `cost`, the row by `weight`, which may be negative, and the point by `length`,
 * and each variable by its own power of two, up to 2^spread either way.
 */
export function plantOneRow(random, options) {
  const { size, kind, difficulty, sides, sparse, cost = 1, weight = 1, length = 1, spread = 0 } = options;
  const H = withSpectrum(random, curvatures(random, size, difficulty));
  const D = rowEntries(random, size, kind, H.values);
  const inside = difficulty === "interior" || difficulty === "singular";
  const v = inside ? 0 : (sides === "one" ? 1 : random.pick([1, -1])) * 10 ** random.uniform(-2, 1);
  const centred = kind === "ball" || difficulty === "no-gradient";
  const x = difficulty === "no-gradient" ? H.rotate(random.vector(size).fill(0, 1)) : random.vector(size);
  const c = centred ? new Float64Array(size) : random.vector(size);
  const B = H.values.map((entry, k) => entry - v * D[k]);
  const a = times(H.values, x).map((entry, i) => (difficulty === "no-gradient" ? 0 : -2 * entry - v * c[i]));
  const level = dot(x, times(D, x)) + dot(c, x);
  const room = (active) => (sides === "equal" || (active && !inside) ? 0 : random.uniform(0.01, 1));
  const range = [sides === "one" ? -Infinity : level - room(v < 0), level + room(v > 0)];
  const [lower, upper] = range.map((side) => side * weight).sort((s, t) => s - t);
  const units = x.map(() => length * 2 ** random.integer(-spread, spread));
  const scaled = (values, linear, factor, diagonal) => {
    const dense = {
      kind: "dense",
      size,
      values: values.map((entry, k) => (entry * factor) / (units[k % size] * units[Math.floor(k / size)])),
    };
    const ofDiagonal = { kind: "diagonal", size, values: linear.map((_, i) => dense.values[i * size + i]) };
    const matrix = diagonal ? ofDiagonal : sparse ? sparseOf(dense) : dense;
    return { matrix, linear: linear.map((entry, i) => (entry * factor) / units[i]) };
  };
  const row = { ...scaled(D, c, weight, kind === "ball" || kind === "axes"), lower, upper };
  return {
    problem: problemOf(scaled(B, a, cost, false), [row]),
    x: x.map((entry, i) => entry * units[i]),
    multiplier: (v * cost) / weight,
    optimum: cost * (dot(x, times(B, x)) + dot(a, x)),
    /** The order of the Lagrangian's terms. */
    terms: cost * (1 + Math.abs(v)) * (1 + dot(x, x)),
  };
}

export function problemOf(objective, rows, constant = 0) {
  return { kind: "quadratic", sense: "minimize", size: objective.linear.length, objective, constant, rows, box: null };
}

/** x'Mx + linear'x from nested arrays, or from a flat one for a diagonal matrix. */
export function form(entries, linear = entries.map(() => 0)) {
  const kind = Array.isArray(entries?.[0]) ? "dense" : "diagonal";
  const matrix = entries && { kind, size: linear.length, values: Float64Array.from(entries.flat()) };
  return { matrix, linear: Float64Array.from(linear) };
}

export function between(lower, quadratic, upper) {
  return { ...quadratic, lower, upper };
}

/** Arbitrary options for `plantOneRow`. */
export function oneRowOptions(random) {
  const scale = () => random.pick([1e-8, 1, 1e8]);
  return {
    size: random.pick([1, 2, 3, 5, 10, 14, 25, 40]),
    kind: random.pick(ROW_KINDS),
    difficulty: random.pick(DIFFICULTIES),
    sides: random.pick(["one", "two", "equal"]),
    sparse: random.pick([false, false, true]),
    cost: scale(),
    weight: scale() * random.pick([1, -1]),
    length: scale(),
    spread: random.pick([0, 0, 20]),
  };
}
