import type { SparseMatrix } from "./sparse.js";

/** A symmetric matrix. Dense storage is row-major, and both dense and sparse storage hold both triangles. */
export type SymmetricMatrix =
  | { readonly kind: "dense"; readonly size: number; readonly values: Float64Array }
  | { readonly kind: "diagonal"; readonly size: number; readonly values: Float64Array }
  | { readonly kind: "sparse"; readonly size: number; readonly entries: SparseMatrix };
