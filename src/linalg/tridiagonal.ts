/** A symmetric tridiagonal matrix: `beside[k]` joins k and k + 1. */
export interface Tridiagonal {
  readonly diagonal: Float64Array;
  readonly beside: Float64Array;
}

/** The shifted iteration takes two or three sweeps for an eigenvalue; only NaN can use this many. */
const MAX_SWEEPS = 100;

/**
 * Implicit QR iteration with Wilkinson's shift, for a matrix whose norm is near 1. The eigenvalues replace the
 * diagonal, unsorted. Each rotation is also applied to the rows of `rows`, a row-major array of any width.
 */
export function diagonalizeTridiagonal(matrix: Tridiagonal, rows: Float64Array): void {
  for (let last = matrix.diagonal.length - 1; last > 0; last--) {
    for (let sweeps = 0; sweeps < MAX_SWEEPS && !splitsAfter(matrix, last - 1); sweeps++) {
      let first = last - 1;
      while (first > 0 && !splitsAfter(matrix, first - 1)) first--;
      sweep(matrix, first, last, rows);
    }
  }
}

function splitsAfter({ diagonal, beside }: Tridiagonal, k: number): boolean {
  // The last term ends the iteration on a block of zeros and noise, before its squares underflow.
  const neighbours = Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1]) + Number.EPSILON;
  return Math.abs(beside[k]) <= (Number.EPSILON / 2) * neighbours;
}

/** Starts the shifted step with one rotation, then chases the entry that it puts outside the band to the bottom. */
function sweep({ diagonal, beside }: Tridiagonal, first: number, last: number, rows: Float64Array): void {
  const width = rows.length / diagonal.length;
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const corner = beside[last - 1];
  const shift = diagonal[last] - (corner * corner) / (half + (half < 0 ? -1 : 1) * Math.hypot(half, corner));
  let pivot = diagonal[first] - shift;
  let bulge = beside[first];
  for (let k = first; k < last; k++) {
    const length = Math.sqrt(pivot * pivot + bulge * bulge);
    const cos = length === 0 ? 1 : pivot / length;
    const sin = length === 0 ? 0 : bulge / length;
    if (k > first) beside[k - 1] = length;
    const mixed = sin * (diagonal[k + 1] - diagonal[k]) + 2 * cos * beside[k];
    diagonal[k] += sin * mixed;
    diagonal[k + 1] -= sin * mixed;
    pivot = cos * mixed - beside[k];
    beside[k] = pivot;
    if (k + 1 < last) {
      bulge = sin * beside[k + 1];
      beside[k + 1] *= cos;
    }
    rotateRows(rows, k * width, width, cos, sin);
  }
}

function rotateRows(rows: Float64Array, start: number, width: number, cos: number, sin: number): void {
  for (let p = start, q = start + width, end = q; p < end; p++, q++) {
    const upper = rows[p];
    const lower = rows[q];
    rows[p] = cos * upper + sin * lower;
    rows[q] = cos * lower - sin * upper;
  }
}
