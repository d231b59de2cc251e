import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LimitError } from "../../src/base/errors.js";
import { cholesky, solveLower, solveLowerTransposed } from "../../src/linalg/cholesky.js";
import { symmetricEigen } from "../../src/linalg/eigen.js";
import { forEachEntry, linearCombination, multiply, quadraticForm, toDense } from "../../src/linalg/symmetric.js";
import { dot, maxNorm } from "../../src/linalg/vector.js";
import { randomSource } from "../support/random.js";
import { sparseOf, times, withSpectrum } from "../support/spectrum.js";

const distance = (x, y) => maxNorm(x.map((value, i) => value - y[i]));

describe("symmetricEigen", () => {
  test("finds a planted spectrum, with repeated values, at any scale", () => {
    const scales = fc.constantFrom(1e-300, 1e-8, 1, 1e8, 1e300);
    fc.assert(
      fc.property(fc.integer(), fc.integer({ min: 1, max: 20 }), scales, (seed, size, scale) => {
        const random = randomSource(seed);
        const spectrum = random.vector(size).map((t) => scale * random.pick([0, 1, t, 1e-9 * t]));
        const matrix = withSpectrum(random, spectrum).values;
        const before = matrix.slice();
        const { values, vectors } = symmetricEigen(matrix, size);
        expect(matrix).toEqual(before);
        expect(distance(values, spectrum.sort())).toBeLessThan(1e-13 * scale);
        for (let k = 0; k < size; k++) {
          const vector = vectors.subarray(k * size, (k + 1) * size);
          const stretched = vector.map((t) => t * values[k]);
          expect(distance(times(matrix, vector), stretched)).toBeLessThan(1e-13 * scale);
          expect(maxNorm(times(vectors, vector).map((t, i) => t - Number(i === k)))).toBeLessThan(1e-13);
        }
      }),
    );
  });

  test("takes empty and zero matrices, and refuses one past the limit", () => {
    expect(symmetricEigen(new Float64Array(0), 0).values).toHaveLength(0);
    expect([...symmetricEigen(new Float64Array(4), 2).vectors]).toEqual([1, 0, 0, 1]);
    expect(() => symmetricEigen(new Float64Array(2001 ** 2), 2001)).toThrow(LimitError);
  });
});

describe("cholesky", () => {
  test.each([1, 2, 3, 4, 5, 8, 11, 30, 201, 262])(
    "solves a system of order %i, and detects a negative eigenvalue",
    (size) => {
      const random = randomSource(size);
      const spectrum = random.vector(size, 0.1, 1);
      const matrix = withSpectrum(random, spectrum).values;
      const planted = random.vector(size);
      const x = times(matrix, planted);
      const factor = cholesky(matrix, size);
      solveLower(factor, x);
      expect(distance(times(factor, x), times(matrix, planted))).toBeLessThan(1e-13);
      solveLowerTransposed(factor, x);
      expect(distance(x, planted)).toBeLessThan(1e-13);
      spectrum[0] = -1e-12;
      expect(cholesky(withSpectrum(random, spectrum).values, size)).toBeUndefined();
    },
  );

  test.each([0, Number.NaN, Infinity])("refuses the pivot %f", (pivot) => {
    expect(cholesky(Float64Array.of(1, 0, 0, pivot), 2)).toBeUndefined();
  });
});

describe("symmetric matrices", () => {
  const dense = { kind: "dense", size: 3, values: Float64Array.of(1, 2, 0, 2, 0, -3, 0, -3, 4) };
  const diagonal = { kind: "diagonal", size: 3, values: Float64Array.of(5, 0, 7) };
  const sparse = sparseOf(dense);

  test.each([dense, sparse, diagonal])("the operations on a $kind matrix agree with its entries", (matrix) => {
    const entries = matrix === diagonal ? Float64Array.of(5, 0, 0, 0, 0, 0, 0, 0, 7) : dense.values;
    const x = Float64Array.of(1, -2, 3);
    expect(toDense(matrix)).toEqual(entries);
    expect(multiply(matrix, x, Float64Array.of(9, 9, 9)).map((t) => t + 0)).toEqual(times(entries, x));
    expect(quadraticForm(matrix, x)).toBe(dot(x, times(entries, x)));
    const visited = [];
    forEachEntry(matrix, (i, j, value) => visited.push(value === entries[3 * i + j]));
    expect(visited).toEqual([...entries].filter(Boolean).map(() => true));
  });

  test("a combination is as sparse as its terms", () => {
    const combine = (weight, matrix) =>
      linearCombination(3, [
        { weight, matrix },
        { weight: -1, matrix: diagonal },
        { weight: 1, matrix: null },
      ]);
    expect([combine(2, dense).kind, combine(2, sparse).kind, combine(0, dense).kind]).toEqual([
      "dense",
      "sparse",
      "diagonal",
    ]);
    for (const matrix of [dense, sparse])
      expect([...toDense(combine(2, matrix))]).toEqual([-3, 4, 0, 4, 0, -6, 0, -6, 1]);
  });
});
