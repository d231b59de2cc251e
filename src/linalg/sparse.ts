/** Compressed sparse columns: column j holds entries `start[j]` to `start[j + 1] - 1`, rows ascending, none twice. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly start: Int32Array;
  /** The row of each entry. */
  readonly index: Int32Array;
  readonly values: Float64Array;
}

/** Entries in any order. */
export interface Triplets {
  readonly row: ArrayLike<number>;
  readonly column: ArrayLike<number>;
  readonly value: ArrayLike<number>;
}

/** Entries at the same position are added. Zeros stay, so the pattern depends on the positions alone. */
export function fromTriplets(rows: number, columns: number, { row, column, value }: Triplets): SparseMatrix {
  const start = startsOf(row, rows);
  const next = start.slice();
  const index = new Int32Array(row.length);
  const values = new Float64Array(row.length);
  for (let k = 0; k < row.length; k++) {
    const slot = next[row[k]]++;
    index[slot] = column[k];
    values[slot] = value[k];
  }
  // Transposing sorts each column, which brings duplicates together.
  return addDuplicates(transpose({ rows: columns, columns: rows, start, index, values }));
}

export function transpose(matrix: SparseMatrix): SparseMatrix {
  const start = startsOf(matrix.index, matrix.rows);
  const next = start.slice();
  const index = new Int32Array(matrix.index.length);
  const values = new Float64Array(matrix.index.length);
  for (let j = 0; j < matrix.columns; j++) {
    for (let k = matrix.start[j]; k < matrix.start[j + 1]; k++) {
      const slot = next[matrix.index[k]]++;
      index[slot] = j;
      values[slot] = matrix.values[k];
    }
  }
  return { rows: matrix.columns, columns: matrix.rows, start, index, values };
}

/** out += scale * A x */
export function addProduct(out: Float64Array, matrix: SparseMatrix, x: Float64Array, scale = 1): void {
  const { columns, start, index, values } = matrix;
  for (let j = 0; j < columns; j++) {
    const weight = scale * x[j];
    for (let k = start[j], end = start[j + 1]; k < end; k++) out[index[k]] += values[k] * weight;
  }
}

/** out += scale * A'y */
export function addTransposedProduct(out: Float64Array, matrix: SparseMatrix, y: Float64Array, scale = 1): void {
  const { columns, start, index, values } = matrix;
  for (let j = 0; j < columns; j++) {
    let sum = 0;
    for (let k = start[j], end = start[j + 1]; k < end; k++) sum += values[k] * y[index[k]];
    out[j] += scale * sum;
  }
}

function startsOf(keys: ArrayLike<number>, count: number): Int32Array {
  const start = new Int32Array(count + 1);
  for (let k = 0; k < keys.length; k++) start[keys[k] + 1]++;
  for (let j = 0; j < count; j++) start[j + 1] += start[j];
  return start;
}

function addDuplicates({ rows, columns, start, index, values }: SparseMatrix): SparseMatrix {
  let kept = 0;
  for (let j = 0, k = 0; j < columns; j++) {
    const first = kept;
    for (; k < start[j + 1]; k++) {
      if (kept > first && index[kept - 1] === index[k]) values[kept - 1] += values[k];
      else {
        index[kept] = index[k];
        values[kept++] = values[k];
      }
    }
    start[j + 1] = kept;
  }
  return { rows, columns, start, index: index.subarray(0, kept), values: values.subarray(0, kept) };
}
