import type { Cones } from "./program.js";

/** One factor of K and the rows that it takes. Each zero or nonnegative row is a factor of its own. */
export type ConeBlock = { readonly first: number; readonly size: number } & (
  | { readonly kind: "zero" | "nonnegative" | "secondOrder" | "exponential" }
  | { readonly kind: "power"; readonly exponent: number }
);

export function blocksOf(cones: Cones): ConeBlock[] {
  const blocks: ConeBlock[] = [];
  let rows = 0;
  const add = (block: ConeBlock) => {
    blocks.push(block);
    rows += block.size;
  };
  for (let k = 0; k < cones.zero; k++) add({ kind: "zero", first: rows, size: 1 });
  for (let k = 0; k < cones.nonnegative; k++) add({ kind: "nonnegative", first: rows, size: 1 });
  for (const size of cones.secondOrder) add({ kind: "secondOrder", first: rows, size });
  for (let k = 0; k < cones.exponential; k++) add({ kind: "exponential", first: rows, size: 3 });
  for (const exponent of cones.power) add({ kind: "power", first: rows, size: 3, exponent });
  return blocks;
}
