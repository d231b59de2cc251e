/** What is known of one theorem or condition of the paper. */
export interface Check {
  readonly name: string;
  /** "depends" means that the data allow it, and the solution decides. */
  readonly verdict: "holds" | "fails" | "depends";
  readonly detail: string;
  /** Where it fails, if that is in one place. */
  readonly row: string | null;
  readonly variable: string | null;
}

/** Why a condition is not met, or not known to be. */
export interface Fault {
  readonly detail: string;
  readonly row?: string | undefined;
  readonly variable?: string | undefined;
  /** Whether the solution may still meet it. */
  readonly open?: boolean;
}

/** The conclusion of Theorems 2.2, 2.3, 2.5, 2.6, 2.8 and 2.9. */
export const EXACT = "if the relaxation attains its minimum, it is exact";

/** A condition: nothing if it is met. It is a function, so that later ones cost nothing once one has failed. */
export type Condition = () => Fault | undefined;

/** @param meaning What follows if all the conditions are met. */
export function checkAll(name: string, meaning: string, conditions: readonly Condition[]): Check {
  const open: string[] = [];
  for (const condition of conditions) {
    const fault = condition();
    if (fault?.open) open.push(fault.detail);
    else if (fault)
      return { name, verdict: "fails", detail: fault.detail, row: fault.row ?? null, variable: fault.variable ?? null };
  }
  const detail = open.length > 0 ? `holds if ${open.join(", and ")}` : meaning;
  return { name, verdict: open.length > 0 ? "depends" : "holds", detail, row: null, variable: null };
}

/** The first fault that is found in some items. */
export function firstFault<T>(items: Iterable<T>, faultOf: (item: T) => Fault | undefined): Fault | undefined {
  for (const item of items) {
    const fault = faultOf(item);
    if (fault) return fault;
  }
  return undefined;
}
