import { once } from "../base/once.js";
import type { Range } from "../linalg/range.js";
import { type Terms, variableAt } from "../model/form.js";
import { type Check, checkAll, type Fault, firstFault } from "./check.js";
import { closedEnd, notDifferentiable, type Solution, severalFunctions, signsOf, unparallel } from "./conditions.js";
import { concaveLevels } from "./convexity.js";
import { addSlopes, exactly, linkedRanges, multiplySlopes, type Slopes, slopesOf } from "./intervals.js";
import type { PaperBlock, Structure } from "./structure.js";

/*
 * Problems (46) and (51), h(x) + g(f(x)), read back from the links. The inner functions f are those whose level
 * something wants higher. With their levels taken as variables the rest is convex: that is g and h.
 */

/** Theorem 2.8, or 2.9 for blocks and for functions that are not differentiable. */
export function compositeTheorem(structure: Structure, solution?: Solution): Check {
  const inner = [...new Set(concaveLevels(structure.form))].sort((a, b) => a - b);
  const nested = firstFault(inner, (j) => nestedArgument(structure, j));
  const blocks = nested ? [] : [...structure.blocks(inner)];
  const general = blocks.some((block) => structure.sourcesOf(block).length > 1) || notDifferentiable(structure);
  const assumption = general ? "Assumption 3" : "Assumption 2";
  const gradients = once(() => gradientsOfH(structure, new Set(inner)));
  const meaning = `h moves one way with a variable of each block (${assumption}): if the relaxation attains its minimum, it is exact`;
  return checkAll(general ? "Theorem 2.9" : "Theorem 2.8", meaning, [
    () => nested,
    () => firstFault(blocks, (block) => severalFunctions(structure, block)),
    () => firstFault(blocks, (block) => notMonotone(structure, block, gradients(), assumption)),
    () => closedEnd(structure, solution),
  ]);
}

function nestedArgument(structure: Structure, j: number): Fault | undefined {
  const links = structure.inputsOf(j).flatMap((input) => structure.definitions.get(input) ?? []);
  if (links.every((row) => structure.isAffineLink(row))) return undefined;
  const variable = structure.formulation.variableName(j);
  return { variable, detail: `the outer function of ${variable} is not convex where it is used (Assumption 1)` };
}

/** The derivatives of h_0 and of each h_l, over the whole domain, by variable. */
interface Gradients {
  readonly objective: ReadonlyMap<number, Slopes>;
  readonly rows: ReadonlyMap<number, ReadonlyMap<number, Slopes>>;
}

function gradientsOfH(structure: Structure, inner: ReadonlySet<number>): Gradients {
  const { form } = structure;
  const rangeOf = linkedRanges(form);
  const gradient = (terms: Terms) => gradientOf(structure, terms, inner, rangeOf);
  const rows = new Map<number, Map<number, Slopes>>();
  for (const l of structure.rows) {
    for (const [j, slopes] of gradient(form.rows[l])) rows.set(j, (rows.get(j) ?? new Map()).set(l, slopes));
  }
  return { objective: gradient(form.objective), rows };
}

/** The chain rule in interval arithmetic, from the last link back to the first. It stops at the arguments of g. */
function gradientOf(structure: Structure, terms: Terms, inner: ReadonlySet<number>, rangeOf: (j: number) => Range) {
  const { form } = structure;
  const slopes = new Map<number, Slopes>();
  const add = (j: number, part: Slopes) => slopes.set(j, addSlopes(slopes.get(j) ?? exactly(0), part));
  const spread = (from: Terms, weight: Slopes, own?: number) =>
    from.linear.forEach((alpha, k) => {
      const j = variableAt(from, k);
      const f = from.nonlinear[k] === 0 || inner.has(j) ? undefined : structure.functionOf(j);
      if (alpha !== 0 && j !== own) add(j, multiplySlopes(weight, exactly(alpha)));
      for (let i = j; f && i < j + (structure.blockAt.get(j)?.size ?? 1); i++) {
        add(i, multiplySlopes(weight, multiplySlopes(exactly(from.nonlinear[k]), slopesOf(f, rangeOf(i)))));
      }
    });
  spread(terms, exactly(1));
  for (const { variable, row } of form.links.toReversed()) {
    const weight = slopes.get(variable);
    const ofG =
      weight && form.rows[row].nonlinear.some((beta, k) => beta !== 0 && inner.has(variableAt(form.rows[row], k)));
    if (weight && !ofG) spread(form.rows[row], weight, variable);
  }
  return slopes;
}

/** Assumptions 2 and 3: in some variable of the block h_0 is strictly monotone, and no h_l goes against it. */
function notMonotone(
  structure: Structure,
  block: PaperBlock,
  gradients: Gradients,
  assumption: string,
): Fault | undefined {
  const inG = block.rows.filter(({ row }) => row >= 0 && !structure.rows.includes(row));
  const variable = structure.nameOf(block);
  if (unparallel(inG) || inG.some(({ beta }) => beta === 0)) {
    return { variable, detail: `${variable} enters the outer functions in more than one way` };
  }
  const faults = structure.sourcesOf(block).map((j): Fault | undefined => {
    // A linear term inside g is part of f, as in (x^2 - x)^2, and h gives it back wherever f occurs alone.
    const absorbed = inG.length > 0 ? inG[0].alpha[block.members.indexOf(j)] / inG[0].beta : 0;
    const inH = (slopes: Slopes | undefined, beta = 0) => addSlopes(slopes ?? exactly(0), exactly(-absorbed * beta));
    const cost = inH(gradients.objective.get(j), block.objective.beta);
    const direction = cost.nonzero ? Math.sign(Math.sign(cost.lower) + Math.sign(cost.upper)) : 0;
    const name = structure.formulation.variableName(j);
    const fault = (row: string, what: string) => ({
      row,
      variable: name,
      detail: `h of ${row} ${what} in ${name} (${assumption})`,
    });
    if (direction === 0) return fault("the objective", "is not strictly monotone");
    const betas = new Map(block.rows.filter((row) => !inG.includes(row)).map((row) => [row.row, row]));
    const against = [...new Set([...betas.keys(), ...(gradients.rows.get(j)?.keys() ?? [])])].find((l) => {
      const slopes = inH(l === -1 - j ? exactly(1) : gradients.rows.get(j)?.get(l), betas.get(l)?.beta);
      return signsOf(betas.get(l) ?? structure.form.rows[l]).some((sign) =>
        sign * direction > 0 ? slopes.lower < 0 : slopes.upper > 0,
      );
    });
    return against === undefined ? undefined : fault(structure.rowName(against), "can move against the objective");
  });
  return faults.includes(undefined) ? undefined : faults[0];
}
