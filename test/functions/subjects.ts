import fc from "fast-check";
import { expect } from "vitest";
import { constant } from "../../src/conic/affine.js";
import { ConeBuilder } from "../../src/conic/builder.js";
import { fn } from "../../src/index.js";
import { solve } from "../adapters/barrier/solve.js";

/** A function beside its textbook formula, on the closure of its domain. */
const subject = (name, f, value, lower = -Infinity, upper = Infinity) => ({ name, f, value, lower, upper });

const entropy = (t, c = 1) => (t === 0 ? 0 : t * Math.log(t / c));
const softplus = (t) => (t > 40 ? t : Math.log1p(Math.exp(t)));

export const CATALOGUE = [
  subject("linear", fn.linear, (t) => t),
  subject("square", fn.square, (t) => t * t),
  subject("abs", fn.abs, Math.abs),
  subject("exp", fn.exp, Math.exp),
  subject("cosh", fn.cosh, (t) => (Math.exp(t) + Math.exp(-t)) / 2),
  subject("negLog", fn.negLog, (t) => -Math.log(t), 0),
  subject("xlogx", fn.xlogx, entropy, 0),
  subject("softplus", fn.softplus, softplus),
  subject("hyperbola", fn.hyperbola, (t) => Math.hypot(1, t)),
  ...[0.3, 4].map((c) => subject(`kl(${c})`, fn.kl(c), (t) => entropy(t, c), 0)),
  ...[1, 1.5, 2, 3, 4, 6].map((p) => subject(`absPower(${p})`, fn.absPower(p), (t) => Math.abs(t) ** p)),
  ...[-2, -1, -0.5, 1.5, 2, 3].map((p) => subject(`power(${p})`, fn.power(p), (t) => t ** p, 0)),
  ...[0.2, 0.5, 0.9].map((p) => subject(`negPower(${p})`, fn.negPower(p), (t) => -(t ** p), 0)),
  ...[1.5, 2, 3].map((p) => subject(`positivePower(${p})`, fn.positivePower(p), (t) => Math.max(t, 0) ** p)),
];

function custom(name, value, derivative, lower = -Infinity, upper = Infinity) {
  return subject(`custom ${name}`, fn.custom({ value, derivative, domain: { lower, upper } }), value, lower, upper);
}

export const CUSTOM = [
  custom(
    "Huber",
    (t) => (Math.abs(t) <= 1 ? (t * t) / 2 : Math.abs(t) - 0.5),
    (t) => Math.max(-1, Math.min(1, t)),
  ),
  custom("exp", Math.exp, Math.exp),
  custom("softplus", softplus, (t) => 1 / (1 + Math.exp(-t))),
  custom("entropy", entropy, (t) => 1 + Math.log(t), 0),
  custom(
    "quartic",
    (t) => t ** 4 + t,
    (t) => 4 * t ** 3 + 1,
  ),
  custom(
    "barrier",
    (t) => -Math.log((2 - t) * (2 + t)),
    (t) => (2 * t) / ((2 - t) * (2 + t)),
    -2,
    2,
  ),
];

function transformed([{ name, f, value, lower, upper }, c, a, b]) {
  const [from, to] = [(lower - b) / a, (upper - b) / a].sort((p, q) => p - q);
  const moved = (t) => c * value(a * t + b + 0);
  return subject(`${c} ${name}(${a} t + ${b})`, fn.scale(fn.affine(f, a, b), c), moved, from, to);
}

function added([p, q]) {
  const [lower, upper] = [Math.max(p.lower, q.lower), Math.min(p.upper, q.upper)];
  return subject(`${p.name} + ${q.name}`, fn.sum(p.f, q.f), (t) => p.value(t) + q.value(t), lower, upper);
}

const factors = fc.constantFrom(1, 0.5, 2);
const overlap = ([p, q]) => Math.max(p.lower, q.lower) < Math.min(p.upper, q.upper);

/** Scalings and affine arguments of some functions, and sums of two such. No slope at an infinite end exceeds 8. */
export function derivedFrom(bases) {
  const slopes = fc.constantFrom(1, -1, 0.5, -2);
  const moved = fc.tuple(fc.constantFrom(...bases), factors, slopes, fc.constantFrom(0, 0.75, -1)).map(transformed);
  return fc.oneof(moved, fc.tuple(moved, moved).filter(overlap).map(added));
}

/** Strictly between 0 and 1, and never a round number, at which a kink could lie. */
export const shares = fc.integer({ min: 10, max: 998 }).map((k) => k / 1009);

/** A point inside the domain, and of moderate size. */
export function pointOf({ lower, upper }, share) {
  const from = lower > -Infinity ? lower : Math.min(-2, upper - 4);
  return from + share * (Math.min(upper, from + 4) - from);
}

export function expectNear(actual, wanted, tolerance, scale = 1 + Math.abs(wanted)) {
  if (actual !== wanted) expect(Math.abs(actual - wanted) / scale, `${actual} for ${wanted}`).toBeLessThan(tolerance);
}

/** The least level that an epigraph allows at fixed arguments, or Infinity if it allows none. */
export function leastLevel(args, emit) {
  const cones = new ConeBuilder();
  const y = cones.variable();
  emit(cones, args.map(constant), y);
  const answer = solve(cones.build(y));
  return answer.status === "infeasible" ? Infinity : answer.x[0];
}
