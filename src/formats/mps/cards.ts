/** Splits an MPS file into its lines ("cards") and their fields. */

import { checkWordCount, parseError, quote } from "../cursor.js";
import { BLANKS, DECIMAL_COMMA, isInfinity, LONGEST_RUN, NUMBER, plainDashes } from "../spelling.js";

export interface Field {
  readonly text: string;
  readonly at: number;
}

export interface Card {
  /** The section that this line opens, in capitals; null for a line of data. */
  readonly heading: string | null;
  /** The fields that are not blank, the heading among them. There is at least one. */
  readonly fields: readonly Field[];
}

export type Layout = "free" | "fixed";

export const UNSUPPORTED = new Map([
  ["SOS", "SOS constraints"],
  ["SETS", "SOS constraints"],
  ["INDICATORS", "indicator constraints"],
  ["CSECTION", "cone sections"],
  ["GENCONS", "general constraints"],
  ["PWLOBJ", "piecewise-linear functions"],
  ["USERCUTS", "user cuts"],
]);

const BARE = new Set(["ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"]);
const WITH_ARGUMENT = new Set(["OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"]);

const WORD = new RegExp(`[^${BLANKS}]{1,${LONGEST_RUN}}`, "gu");
const COMMENT = /^(?:\*|\s+\*+(?:\s|$))/;

/** Where the six fields of the fixed layout start and end, counting from 0. */
const FIXED_FIELDS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
] as const;

export function* cardsOf(source: string, layout: Layout): Generator<Card> {
  let beforeRows = true;
  let count = 0;
  for (let start = 0; start < source.length; ) {
    const end = source.indexOf("\n", start);
    const line = source.slice(start, end === -1 ? undefined : end);
    const words = COMMENT.test(line) ? [] : wordsOf(line, start, count);
    count += words.length;
    if (words.length > 0) {
      const heading = headingOf(words, words[0].at === start, beforeRows);
      if (!heading) yield { heading, fields: layout === "fixed" ? fixedFields(source, start, words) : words };
      else yield { heading, fields: words.length > 1 ? [words[0], span(source, words.slice(1))] : words };
      if (heading === "ROWS") beforeRows = false;
    }
    start += line.length + 1;
  }
}

function wordsOf(line: string, start: number, earlier: number): Field[] {
  const words: Field[] = [];
  for (let match = WORD.exec(line); match; match = WORD.exec(line)) {
    checkWordCount(earlier + words.push({ text: match[0], at: start + match.index }));
  }
  return words;
}

/** Goes by the number of words more than by indentation, which is lost or added when a file is pasted. */
function headingOf(words: readonly Field[], flush: boolean, beforeRows: boolean): string | null {
  if (words.length > 2 && !flush && !beforeRows) return null;
  const word = words[0].text.toUpperCase();
  if (word === "NAME") return beforeRows ? word : null;
  if (WITH_ARGUMENT.has(word)) return word;
  return words.length === 1 && (BARE.has(word) || UNSUPPORTED.has(word)) ? word : null;
}

function span(source: string, words: readonly Field[]): Field {
  const last = words[words.length - 1];
  return { text: source.slice(words[0].at, last.at + last.text.length), at: words[0].at };
}

/** Joins the words that share a field. A line that does not keep to the columns keeps its words apart. */
function fixedFields(source: string, start: number, words: Field[]): Field[] {
  const groups = FIXED_FIELDS.map(([from, to]) =>
    words.filter(({ text, at }) => at - start >= from && at - start + text.length <= to),
  ).filter((group) => group.length > 0);
  return groups.flat().length === words.length ? groups.map((group) => span(source, group)) : words;
}

const SIGNED_NUMBER = new RegExp(`^[-+]?${NUMBER}$`);

/** The value of a numeric field, in which Fortran's 1.5D+2 is allowed. */
export function numberIn(source: string, { text, at }: Field): number {
  const plain = plainDashes(text).replace(/d/i, "e");
  if (SIGNED_NUMBER.test(plain)) return Number(plain);
  if (isInfinity(plain.replace(/^[-+]/, ""))) return plain.startsWith("-") ? -Infinity : Infinity;
  throw parseError(source, at, /\d,\d/.test(text) ? DECIMAL_COMMA : `expected a number, found ${quote(text)}`);
}
