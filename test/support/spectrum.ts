import { fromTriplets } from "../../src/linalg/sparse.js";
import { dot } from "../../src/linalg/vector.js";

/** The product of a square row-major array and a vector. */
export function times(values, x) {
  return x.map((_, i) => dot(values.subarray(i * x.length, (i + 1) * x.length), x));
}

/** A dense matrix Q diag(spectrum) Q', where Q is a product of random reflections, and `rotate`, which applies Q. */
export function withSpectrum(random, spectrum) {
  const size = spectrum.length;
  const normals = [0, 1, 2].map(() => random.vector(size));
  const reflect = (x, u) => {
    const along = (2 * dot(u, x)) / dot(u, u);
    return x.map((t, i) => t - along * u[i]);
  };
  const rotate = (x) => normals.reduce(reflect, x);
  const values = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    const axis = spectrum.map((_, j) => Number(i === j));
    const row = rotate(normals.reduceRight(reflect, axis).map((t, j) => t * spectrum[j]));
    for (let j = 0; j <= i; j++) values[i * size + j] = values[j * size + i] = row[j];
  }
  return { kind: "dense", size, values, rotate };
}

/** A dense symmetric matrix in sparse storage. */
export function sparseOf({ size, values }) {
  const places = [...values.keys()].filter((k) => values[k] !== 0);
  const triplets = {
    row: places.map((k) => Math.floor(k / size)),
    column: places.map((k) => k % size),
    value: places.map((k) => values[k]),
  };
  return { kind: "sparse", size, entries: fromTriplets(size, size, triplets) };
}
