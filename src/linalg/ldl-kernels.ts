import type { FactorPattern } from "./ldl-pattern.js";

// The inner loops of the sparse factorization. Each load from a typed array costs a bounds check, so they work on
// several rows at once and keep the sums in registers. A row index past the end is clamped to the last row.

/**
 * Rows of L D for the update in hand, each as a column of a 32 x 32 matrix, which is the widest panel. No call leaves
 * anything in it. Its size is fixed and its indices are masked so that V8 drops their bounds checks: 2.8 against 1.7
 * products a nanosecond, for panels of 400 rows.
 */
const scaled = new Float64Array(32 * 32 + 2);

/** The plain kernels read their multipliers from here. */
export const PLAIN_MULTIPLIERS = scaled;

/** Takes `width` entries of L from `at`, in the columns from `first`, as a column of `out`. Returns their terms. */
export function scaleRow(
  out: Float64Array,
  column: number,
  entries: Float64Array,
  at: number,
  diagonal: Float64Array,
  first: number,
  width: number,
): number {
  let terms = 0;
  for (let k = 0; k < width; k++) {
    const product = diagonal[first + k] * entries[at + k];
    out[32 * k + column] = product;
    terms += Math.abs(product * entries[at + k]);
  }
  return terms;
}

/**
 * The update of one panel by another, of the given width, whose row at place `from` in `rows` starts at entry `at`.
 * For q in [from, to) and p in [q, end), the entry in row rows[p] and column rows[q] loses the product of the source's
 * row p with column q - from of `scaled`. Entries above the diagonal may be changed too; nothing reads them.
 */
export function subtractProducts(
  entries: Float64Array,
  rows: Int32Array,
  rowBase: Int32Array,
  at: number,
  width: number,
  from: number,
  to: number,
  end: number,
): void {
  for (let p = from; p < end; p += 3) {
    const a0 = at + (p - from) * width;
    const a1 = p + 1 < end ? a0 + width : a0;
    const a2 = p + 2 < end ? a1 + width : a1;
    const r0 = rowBase[rows[p]];
    const r1 = p + 1 < end ? rowBase[rows[p + 1]] : r0;
    const r2 = p + 2 < end ? rowBase[rows[p + 2]] : r1;
    for (let q = from; q < to && q <= p; q += 3) {
      const b = q - from;
      let s00 = 0,
        s01 = 0,
        s02 = 0,
        s10 = 0,
        s11 = 0,
        s12 = 0,
        s20 = 0,
        s21 = 0,
        s22 = 0;
      for (let k = 0; k < width; k++) {
        const i = (b + (k << 5)) & 1023;
        const y0 = scaled[i];
        const y1 = scaled[i + 1];
        const y2 = scaled[i + 2];
        let x = entries[(a0 + k) | 0];
        s00 += x * y0;
        s01 += x * y1;
        s02 += x * y2;
        x = entries[(a1 + k) | 0];
        s10 += x * y0;
        s11 += x * y1;
        s12 += x * y2;
        x = entries[(a2 + k) | 0];
        s20 += x * y0;
        s21 += x * y1;
        s22 += x * y2;
      }
      subtractThree(entries, rows[q], r0, r1, r2, s00, s10, s20);
      if (q + 1 < to) subtractThree(entries, rows[q + 1], r0, r1, r2, s01, s11, s21);
      if (q + 2 < to) subtractThree(entries, rows[q + 2], r0, r1, r2, s02, s12, s22);
    }
  }
}

/** All three are read before any is written, so that a repeated row changes once. */
function subtractThree(
  entries: Float64Array,
  column: number,
  r0: number,
  r1: number,
  r2: number,
  s0: number,
  s1: number,
  s2: number,
): void {
  const e0 = entries[r0 + column] - s0;
  const e1 = entries[r1 + column] - s1;
  const e2 = entries[r2 + column] - s2;
  entries[r0 + column] = e0;
  entries[r1 + column] = e1;
  entries[r2 + column] = e2;
}

/** Column j of the rows in entries [from, end) loses each row's product with column 0 of `scaled`, and is scaled. */
export function finishColumn(
  entries: Float64Array,
  j: number,
  width: number,
  from: number,
  end: number,
  reciprocal: number,
): void {
  const last = end - width;
  for (let a0 = from; a0 < end; a0 += 4 * width) {
    const a1 = Math.min(a0 + width, last);
    const a2 = Math.min(a1 + width, last);
    const a3 = Math.min(a2 + width, last);
    let s0 = entries[a0 + j];
    let s1 = entries[a1 + j];
    let s2 = entries[a2 + j];
    let s3 = entries[a3 + j];
    for (let k = 0; k < j; k++) {
      const y = scaled[(k << 5) & 1023];
      s0 -= y * entries[(a0 + k) | 0];
      s1 -= y * entries[(a1 + k) | 0];
      s2 -= y * entries[(a2 + k) | 0];
      s3 -= y * entries[(a3 + k) | 0];
    }
    entries[a0 + j] = s0 * reciprocal;
    entries[a1 + j] = s1 * reciprocal;
    entries[a2 + j] = s2 * reciprocal;
    entries[a3 + j] = s3 * reciprocal;
  }
}

/** x becomes the inverse of L times x. */
export function solveLower(pattern: FactorPattern, entries: Float64Array, x: Float64Array): void {
  const { columnStart, rowStart, rows } = pattern;
  for (let panel = 0, first = 0, p = 0, e = 0; panel + 1 < columnStart.length; panel++) {
    const width = columnStart[panel + 1] - first;
    const end = rowStart[panel + 1];
    if (width === 1) {
      const known = x[first];
      for (p++, e++; p < end; p++, e++) x[rows[p]] -= entries[e] * known;
    } else {
      forwardPanel(entries, x, rows, e, width, p, end);
      e += width * (end - p);
      p = end;
    }
    first += width;
  }
}

/** The panel starts at entry `at`, and has the places `top` to `end - 1` in `rows`. */
function forwardPanel(
  entries: Float64Array,
  x: Float64Array,
  rows: Int32Array,
  at: number,
  width: number,
  top: number,
  end: number,
): void {
  const first = rows[top];
  for (let p = top, e = at; p < end; ) {
    if (p < top + width || p + 4 > end) {
      let sum = 0;
      for (let k = Math.min(p - top, width) - 1; k >= 0; k--) sum += entries[(e + k) | 0] * x[(first + k) | 0];
      x[rows[p++]] -= sum;
      e += width;
      continue;
    }
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let j = first; j < first + width; j++, e++) {
      const known = x[j];
      s0 += entries[e] * known;
      s1 += entries[(e + width) | 0] * known;
      s2 += entries[(e + (width << 1)) | 0] * known;
      s3 += entries[(e + width + (width << 1)) | 0] * known;
    }
    x[rows[p++]] -= s0;
    x[rows[p++]] -= s1;
    x[rows[p++]] -= s2;
    x[rows[p++]] -= s3;
    e += 3 * width;
  }
}

/** x becomes the inverse of D L' times x. */
export function solveUpper(
  pattern: FactorPattern,
  entries: Float64Array,
  diagonal: Float64Array,
  x: Float64Array,
): void {
  const { columnStart, rowStart, rows } = pattern;
  for (let panel = columnStart.length - 2, e = entries.length; panel >= 0; panel--) {
    const first = columnStart[panel];
    const width = columnStart[panel + 1] - first;
    const top = rowStart[panel];
    const end = rowStart[panel + 1];
    if (width === 1) {
      let sum = x[first] / diagonal[first];
      for (let p = end - 1; p > top; p--) sum -= entries[--e] * x[rows[p]];
      x[first] = sum;
      e--;
    } else {
      for (let j = first; j < first + width; j++) x[j] /= diagonal[j];
      e -= width * (end - top);
      backwardPanel(entries, x, rows, e, width, top, end);
    }
  }
}

function backwardPanel(
  entries: Float64Array,
  x: Float64Array,
  rows: Int32Array,
  at: number,
  width: number,
  top: number,
  end: number,
): void {
  const first = rows[top];
  let p = end;
  for (; p - 4 >= top + width; p -= 4) {
    const x0 = x[rows[p - 4]];
    const x1 = x[rows[p - 3]];
    const x2 = x[rows[p - 2]];
    const x3 = x[rows[p - 1]];
    for (let j = first, e = at + (p - 4 - top) * width; j < first + width; j++, e++) {
      const near = entries[e] * x0 + entries[(e + width) | 0] * x1;
      x[j] -= near + entries[(e + (width << 1)) | 0] * x2 + entries[(e + width + (width << 1)) | 0] * x3;
    }
  }
  while (--p > top) {
    const known = x[rows[p]];
    const e = at + (p - top) * width;
    for (let k = Math.min(p - top, width) - 1; k >= 0; k--) x[(first + k) | 0] -= entries[(e + k) | 0] * known;
  }
}
