import { fromTriplets } from "../linalg/sparse.js";
import type { Affine } from "./affine.js";
import type { ConeProgram, Cones } from "./program.js";

type ConeKind = keyof Cones;

const ROW_ORDER: readonly ConeKind[] = ["zero", "nonnegative", "secondOrder", "exponential", "power"];

/** The first row of a constraint. Its number in the program is known only when all constraints are in. */
export interface RowHandle {
  readonly kind: ConeKind;
  readonly position: number;
}

/** The rows of one kind of cone, as entries of b - Ax. */
class Section {
  readonly b: number[] = [];
  readonly row: number[] = [];
  readonly column: number[] = [];
  readonly value: number[] = [];

  add({ variables, weights, constant }: Affine): void {
    for (let k = 0; k < variables.length; k++) {
      if (weights[k] === 0) continue;
      this.row.push(this.b.length);
      this.column.push(variables[k]);
      this.value.push(-weights[k]);
    }
    this.b.push(constant);
  }
}

/** Collects constraints of the form "these affine expressions lie in that cone", in any order. */
export class ConeBuilder {
  private columns = 0;
  private readonly sizes: number[] = [];
  private readonly exponents: number[] = [];
  private readonly sections: Record<ConeKind, Section> = {
    zero: new Section(),
    nonnegative: new Section(),
    secondOrder: new Section(),
    exponential: new Section(),
    power: new Section(),
  };

  /** A new free variable z, returned as the expression scale * z + shift. */
  variable(scale = 1, shift = 0): Affine {
    return { variables: [this.columns++], weights: [scale], constant: shift };
  }

  zero(e: Affine): RowHandle {
    return this.add("zero", [e]);
  }

  nonnegative(e: Affine): RowHandle {
    return this.add("nonnegative", [e]);
  }

  /** entries[0] >= the Euclidean norm of the other entries. */
  secondOrder(entries: readonly Affine[]): RowHandle {
    this.sizes.push(entries.length);
    return this.add("secondOrder", entries);
  }

  /** y exp(x / y) <= z */
  exponential(x: Affine, y: Affine, z: Affine): RowHandle {
    return this.add("exponential", [x, y, z]);
  }

  /** x^a y^(1 - a) >= |z| */
  power(a: number, x: Affine, y: Affine, z: Affine): RowHandle {
    this.exponents.push(a);
    return this.add("power", [x, y, z]);
  }

  rowOf({ kind, position }: RowHandle): number {
    let row = position;
    for (let k = 0; ROW_ORDER[k] !== kind; k++) row += this.sections[ROW_ORDER[k]].b.length;
    return row;
  }

  /** The program that minimizes `objective` under the constraints so far. */
  build(objective: Affine): ConeProgram {
    const c = new Float64Array(this.columns);
    for (let k = 0; k < objective.variables.length; k++) c[objective.variables[k]] += objective.weights[k];
    const { zero, nonnegative, exponential } = this.sections;
    const cones = {
      zero: zero.b.length,
      nonnegative: nonnegative.b.length,
      secondOrder: [...this.sizes],
      exponential: exponential.b.length / 3,
      power: [...this.exponents],
    };
    return { c, offset: objective.constant, ...this.stack(), cones };
  }

  private add(kind: ConeKind, entries: readonly Affine[]): RowHandle {
    const section = this.sections[kind];
    const position = section.b.length;
    for (const entry of entries) section.add(entry);
    return { kind, position };
  }

  private stack(): Pick<ConeProgram, "A" | "b"> {
    const sections = ROW_ORDER.map((kind) => this.sections[kind]);
    const b = new Float64Array(sections.reduce((sum, section) => sum + section.b.length, 0));
    const count = sections.reduce((sum, section) => sum + section.row.length, 0);
    const entries = { row: new Int32Array(count), column: new Int32Array(count), value: new Float64Array(count) };
    let firstRow = 0;
    let next = 0;
    for (const section of sections) {
      b.set(section.b, firstRow);
      entries.column.set(section.column, next);
      entries.value.set(section.value, next);
      for (const row of section.row) entries.row[next++] = firstRow + row;
      firstRow += section.b.length;
    }
    return { A: fromTriplets(b.length, this.columns, entries), b };
  }
}
