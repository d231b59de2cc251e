import { CANCELLATION } from "../dual/bound.js";
import type { ConvexFunction, End, Growth, VectorFunction } from "../functions/types.js";

/** exp(rate * t) * t^power * log(t)^logPower. An infinite rate stands for anything faster than an exponential. */
type Order = Omit<Growth, "coefficient">;

interface Term extends Growth {
  /** The sum of the magnitudes of the parts of the coefficient. */
  readonly size: number;
}

/** How a quantity behaves as t grows without limit: the terms, fastest first, plus something of less than `within`. */
export interface Series {
  readonly terms: readonly Term[];
  /** Null if the terms are exact. */
  readonly within: Order | null;
}

const CONSTANT: Order = { rate: 0, power: 0, logPower: 0 };
const LINEAR: Order = { rate: 0, power: 1, logPower: 0 };

/** Nothing is known, not even that the quantity is defined. */
export const UNKNOWN: Series = { terms: [], within: { rate: Infinity, power: Infinity, logPower: 0 } };

/** start + slope * t */
export function line(start: number, slope = 0): Series {
  return collect([termOf(slope, LINEAR), termOf(start, CONSTANT)], null);
}

export function combination(parts: readonly (readonly [weight: number, series: Series])[]): Series {
  const present = parts.filter(([weight]) => weight !== 0);
  const terms = present.flatMap(([weight, series]) =>
    series.terms.map((term) => multiplyTerms(term, termOf(weight, CONSTANT))),
  );
  return collect(
    terms,
    present.reduce<Order | null>((worst, [, series]) => faster(worst, series.within), null),
  );
}

/** The sign that the quantity keeps from some t on: 0 if it is exactly zero, undefined if it is not known. */
export function eventualSign({ terms, within }: Series): number | undefined {
  return terms.length > 0 ? Math.sign(terms[0].coefficient) : within ? undefined : 0;
}

/** The limit, which may be infinite; undefined if it is not known. */
export function limitOf({ terms, within }: Series): number | undefined {
  const growth = terms.length > 0 ? compare(terms[0], CONSTANT) : -1;
  if (growth >= 0) return terms[0].coefficient * (growth > 0 ? Infinity : 1);
  return within && compare(within, CONSTANT) > 0 ? undefined : 0;
}

export function isConstant({ terms, within }: Series): boolean {
  return !within && terms.every((term) => compare(term, CONSTANT) === 0);
}

export function applyScalar(f: ConvexFunction, z: Series): Series {
  const limit = limitOf(z);
  if (limit === undefined || limit < f.left.at || limit > f.right.at) return UNKNOWN;
  if (isConstant(z)) return Number.isFinite(f.value(limit)) ? line(f.value(limit)) : UNKNOWN;
  if (Number.isFinite(limit)) {
    return limit > f.left.at && limit < f.right.at ? { ...line(f.value(limit)), within: CONSTANT } : UNKNOWN;
  }
  if (f.polynomial)
    return f.polynomial.reduceRight(
      (sum, c) =>
        combination([
          [1, multiply(sum, z)],
          [c, line(1)],
        ]),
      line(0),
    );
  const end = limit > 0 ? f.right : f.left;
  const tail = tailAlong(end, combination([[Math.sign(limit), z]]));
  return Number.isFinite(end.slope)
    ? combination([
        [end.slope, z],
        [1, tail],
      ])
    : tail;
}

/** Known along straight lines only. */
export function applyVector(f: VectorFunction, args: readonly Series[]): Series {
  if (!args.every(isStraight)) return UNKNOWN;
  const [starts, slopes] = [CONSTANT, LINEAR].map((order) =>
    Float64Array.from(args, (arg) => coefficientOf(arg, order)),
  );
  if (slopes.every((slope) => slope === 0)) return line(f.value(starts));
  if (f.shape.kind === "norm") return leading(f.value(slopes), { ...CONSTANT, power: f.shape.power });
  const rate = f.recession(slopes);
  // The arguments that rise fastest decide the rest; the others fade.
  const rest = f.value(starts.filter((_, i) => slopes[i] === rate));
  return { ...line(rest, rate), within: CONSTANT };
}

/** The tail of a function at r, a quantity that grows without limit. */
function tailAlong({ tail }: End, r: Series): Series {
  if (tail.kind === "unknown") return UNKNOWN;
  if (tail.kind === "asymptote") return { ...line(tail.intercept), within: CONSTANT };
  const [lead] = r.terms;
  if (lead.rate === Infinity) return UNKNOWN;
  if (tail.rate !== 0 && !isStraight(r)) {
    return tail.rate > 0 && compare(lead, LINEAR) > 0
      ? leading(tail.coefficient, { ...CONSTANT, rate: Infinity })
      : UNKNOWN;
  }
  const logarithm = lead.rate > 0 ? termOf(lead.rate, LINEAR) : termOf(lead.power, { ...CONSTANT, logPower: 1 });
  const exponential = termOf(Math.exp(tail.rate * coefficientOf(r, CONSTANT)), {
    ...CONSTANT,
    rate: tail.rate * lead.coefficient,
  });
  const term = [raiseTerm(lead, tail.power), raiseTerm(logarithm, tail.logPower), exponential].reduce(multiplyTerms);
  return leading(tail.coefficient * term.coefficient, term);
}

function leading(coefficient: number, order: Order): Series {
  return Number.isFinite(coefficient) && coefficient !== 0
    ? { terms: [termOf(coefficient, order)], within: order }
    : UNKNOWN;
}

function multiply(a: Series, b: Series): Series {
  const errorOf = (inexact: Series, other: Series) => {
    const factor = other.terms[0] ?? other.within;
    return inexact.within && factor ? multiplyTerms(termOf(1, inexact.within), termOf(1, factor)) : null;
  };
  const terms = a.terms.flatMap((p) => b.terms.map((q) => multiplyTerms(p, q)));
  return collect(terms, faster(errorOf(a, b), errorOf(b, a)));
}

/** Adds up terms of equal order, and drops those that cancel or that the error hides. */
function collect(terms: readonly Term[], within: Order | null): Series {
  const merged: Term[] = [];
  for (const term of terms.filter(({ size }) => size !== 0).sort((a, b) => compare(b, a))) {
    const last = merged.at(-1);
    const incomparable = last?.rate === Infinity && term.rate === Infinity && last.coefficient * term.coefficient < 0;
    if (incomparable || !Number.isFinite(term.size)) return UNKNOWN;
    if (!last || compare(last, term) !== 0) merged.push(term);
    else
      merged[merged.length - 1] = {
        ...term,
        coefficient: last.coefficient + term.coefficient,
        size: last.size + term.size,
      };
  }
  const kept = merged.filter(
    (term) => Math.abs(term.coefficient) > CANCELLATION * term.size && (!within || compare(term, within) >= 0),
  );
  return { terms: kept, within };
}

function isStraight({ terms, within }: Series): boolean {
  return !within && terms.every((term) => compare(term, CONSTANT) === 0 || compare(term, LINEAR) === 0);
}

function coefficientOf({ terms }: Series, order: Order): number {
  return terms.find((term) => compare(term, order) === 0)?.coefficient ?? 0;
}

function termOf(coefficient: number, { rate, power, logPower }: Order): Term {
  return { coefficient, size: Math.abs(coefficient), rate, power, logPower };
}

function multiplyTerms(a: Term, b: Term): Term {
  const order = { rate: a.rate + b.rate, power: a.power + b.power, logPower: a.logPower + b.logPower };
  return { ...order, coefficient: a.coefficient * b.coefficient, size: a.size * b.size };
}

function raiseTerm({ coefficient, rate, power, logPower }: Term, p: number): Term {
  return termOf(coefficient ** p, { rate: rate * p, power: power * p, logPower: logPower * p });
}

function faster(a: Order | null, b: Order | null): Order | null {
  return a && b ? (compare(a, b) >= 0 ? a : b) : (a ?? b);
}

function compare(a: Order, b: Order): number {
  // Exponents that differ by rounding alone are equal: (t^(1/3))^3 does not outgrow t.
  const sign = (p: number, q: number) =>
    p === q || Math.abs(p - q) <= CANCELLATION * Math.min(Math.abs(p), Math.abs(q)) ? 0 : Math.sign(p - q);
  return sign(a.rate, b.rate) || sign(a.power, b.power) || sign(a.logPower, b.logPower);
}
