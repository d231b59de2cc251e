import { classesOf } from "../functions/classes.js";
import { type Check, checkAll, type Fault, firstFault } from "./check.js";
import {
  closedEnd,
  isPriced,
  mayBeSlack,
  notDifferentiable,
  notParallel,
  notSeparable,
  outsideClass,
  type RowGroup,
  type Solution,
  signsOf,
  unheld,
  unparallel,
} from "./conditions.js";
import type { PaperBlock, Structure } from "./structure.js";

/*
 * The results of Table 1, and Corollary 2.1. A bound on a variable counts as a linear row. The conditions are
 * asked of the blocks that have a function, since no other can be slack.
 */

const EXACT = "if the relaxation attains its minimum, it is exact";

/** Splitting the rows into two groups is tried from this many first rows. */
const SEEDS = 8;

export function hasBlocks(structure: Structure): boolean {
  return (
    structure.form.links.length > 0 && [...structure.blocks()].some((block) => structure.sourcesOf(block).length > 1)
  );
}

/** Theorem 2.2, or for blocks 2.3. */
export function parallelTheorem(structure: Structure, solution?: Solution): Check {
  const { links, functions } = structure.form;
  const allF1 = links.length === 0 && functions.every((f) => classesOf(f).f1);
  return checkAll(hasBlocks(structure) ? "Theorem 2.3" : "Theorem 2.2", `the rows are termwise parallel: ${EXACT}`, [
    () => notSeparable(structure),
    () => notParallel(structure),
    () => (allF1 ? undefined : outsideClass(structure, "f1", "in F1", structure.blocks())),
    () => closedEnd(structure, solution),
  ]);
}

export function signCorollary(structure: Structure, solution?: Solution): Check {
  return checkAll("Corollary 2.1", `the linear terms of each variable have one sign, as (50) asks: ${EXACT}`, [
    () => notSeparable(structure),
    () => firstFault(structure.blocks(), (block) => mixedSigns(structure, block)),
    () => notDifferentiable(structure),
    () => closedEnd(structure, solution),
  ]);
}

function mixedSigns(structure: Structure, block: PaperBlock): Fault | undefined {
  const [cost] = block.objective.alpha;
  const against = block.rows.find((row) => signsOf(row).some((sign) => sign * row.alpha[0] * cost < 0));
  if (block.members.length === 1 && cost !== 0 && !against) return undefined;
  const variable = structure.nameOf(block);
  if (block.members.length > 1) return { variable, detail: `${variable} is not a single variable with one function` };
  const row = against ? structure.rowName(against.row) : "the objective";
  const fault = against ? "a linear term whose sign is against the objective's" : "no linear term";
  return { row, variable, detail: `${row} has ${fault} in ${variable}` };
}

/** The inequalities of the paper: each side of a row or a bound. */
function inequalities(structure: Structure): number[] {
  const { rows, box } = structure.form;
  const ofRows = structure.rows.flatMap((l) => signsOf(rows[l]).map(() => l));
  if (ofRows.length > 2 || !box) return ofRows;
  return [
    ...ofRows,
    ...[...box.lower].flatMap((lower, j) => signsOf({ lower, upper: box.upper[j] }).map(() => -1 - j)),
  ];
}

function notTwoRows(structure: Structure): Fault | undefined {
  return inequalities(structure).length === 2
    ? undefined
    : { detail: "it needs exactly two inequalities, bounds included" };
}

/** (30) is asked of the slack blocks only, which the solution decides. */
function condition30(structure: Structure, solution: Solution | undefined): Fault | undefined {
  const fault = unheld(structure, structure.blocks());
  if (!fault) return undefined;
  return solution ? unheld(structure, [...structure.blocks()].filter(mayBeSlack(structure, solution))) : fault;
}

export function twoRowTheorem(structure: Structure, solution?: Solution): Check {
  const bothPriced = () => {
    if (!solution) return { open: true, detail: "one of the two multipliers is zero" };
    const [first, second] = inequalities(structure);
    return first !== second && [first, second].every(isPriced(structure, solution))
      ? { detail: "neither multiplier is zero" }
      : undefined;
  };
  return checkAll("Theorem 2.5", `one of two multipliers is zero: ${EXACT}`, [
    () => notTwoRows(structure),
    () => notSeparable(structure),
    () => (hasBlocks(structure) ? { detail: "it needs functions of single variables" } : undefined),
    bothPriced,
    () => outsideClass(structure, "f2", "in F2", structure.blocks()),
    () => condition30(structure, solution),
  ]);
}

/** The rows that cannot join some given ones in the first group of Theorem 2.6 form its second group. */
function firstGroupAround(structure: Structure, given: RowGroup): RowGroup {
  const second = new Set<number>();
  for (const { rows } of structure.blocks()) {
    const anchor = rows.find(({ row }) => given(row)) ?? rows.find(({ row, beta }) => beta !== 0 && !second.has(row));
    for (const row of rows) if (anchor && !given(row.row) && unparallel([anchor, row])) second.add(row.row);
  }
  return (row) => !second.has(row);
}

/** Condition (35), condition (36) and Theorem 2.6, for the split of the rows that comes nearest to meeting them. */
export function twoGroupChecks(structure: Structure, solution?: Solution): readonly [Check, Check, Check] {
  const priced = solution && isPriced(structure, solution);
  const seeds = priced
    ? [priced]
    : [-Infinity, ...structure.rows.slice(0, SEEDS)].map((seed) => (row: number) => row === seed);
  const splits = seeds.map((seed) => groupChecks(structure, seed, solution));
  return splits.find(([, , theorem]) => theorem.verdict !== "fails") ?? splits[0];
}

function groupChecks(structure: Structure, seed: RowGroup, solution: Solution | undefined) {
  const obstacle = notSeparable(structure) ?? notParallel(structure, seed);
  const first = obstacle ? seed : firstGroupAround(structure, seed);
  const second = structure.rows.filter((row) => !first(row)).map((row) => structure.rowName(row));
  const idle = `the rows outside the parallel group${second.length > 0 ? ` (${second.slice(0, 5).join(", ")})` : ""}`;
  const signed = obstacle ?? notParallel(structure, first) ?? notParallel(structure, (row) => !first(row), true);
  const held = obstacle ?? unheld(structure, structure.blocks(), first);
  const [name, label] = hasBlocks(structure)
    ? (["stronglyCoercive", "strongly coercive"] as const)
    : (["f2", "in F2"] as const);
  return [
    checkAll("Condition (35)", `${idle} are positive multiples of each other, term by term`, [() => signed]),
    checkAll("Condition (36)", `no function is raised by ${idle} alone`, [() => held]),
    checkAll("Theorem 2.6", `${idle} have no multipliers: ${EXACT}`, [
      () => signed ?? held,
      () => outsideClass(structure, name, label, structure.blocks()),
      () => (solution ? undefined : { open: true, detail: `${idle} have no multipliers` }),
      () => closedEnd(structure, solution),
    ]),
  ] as const;
}

/** The conditions that the theorems share, each by itself. */
export function conditionChecks(structure: Structure): Check[] {
  const separable = () => notSeparable(structure);
  const held = "every function that something gains from is held down by something else";
  return [
    checkAll("Termwise parallelism", "in each block, the rows are multiples of each other", [
      separable,
      () => notParallel(structure),
    ]),
    checkAll("Condition (20)", held, [separable, () => unheld(structure, structure.blocks())]),
    checkAll("Condition (30)", held, [separable, () => notTwoRows(structure), () => condition30(structure, undefined)]),
  ];
}
