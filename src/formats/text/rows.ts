/**
 * Decides where rows end. A line break inside brackets or beside an operator continues a row, and one between two
 * operands ends it. That leaves the line that starts with a sign, which may do either.
 */

import { isComparison, isSign, parseError, quote, type Token } from "../cursor.js";
import { isInfinity } from "../spelling.js";

/** Lines that belong together for certain. */
interface Piece {
  readonly tokens: Token[];
  readonly comparisons: string[];
  /** Whether it starts with a sign that may join it to the piece before. */
  readonly signed: boolean;
}

export function awaitsOperand({ kind, text }: Token): boolean {
  return kind === "symbol" && text !== ")" && text !== ";";
}

/** Whether two tokens with no operator between them are a product, as in 2x, x²y and (x + 1)(x - 1). */
export function mayMultiply(before: Token, after: Token): boolean {
  const closes = before.kind === "number" || before.kind === "superscript" || before.text === ")";
  return closes && (after.kind === "name" || after.text === "(") && before.line === after.line;
}

export function splitRows(source: string, tokens: readonly Token[]): Token[][] {
  const rows: Piece[][] = [];
  // The last row, up to its last comparison; then the signed pieces since, which have none.
  let row: Piece[] = [];
  let loose: Piece[] = [];
  for (const piece of splitPieces(tokens)) {
    if (!piece.signed) {
      rows.push(row.concat(loose));
      [row, loose] = [[], []];
    }
    loose.push(piece);
    if (piece.comparisons.length === 0) continue;
    const cut = row.length === 0 ? loose.length : startOfNextRow(source, row, loose);
    row = row.concat(loose.slice(0, cut));
    if (cut < loose.length) {
      rows.push(row);
      row = loose.slice(cut);
    }
    loose = [];
  }
  rows.push(row.concat(loose));
  return rows.filter((pieces) => pieces.length > 0).map((pieces) => joinRow(source, pieces));
}

function splitPieces(tokens: readonly Token[]): Piece[] {
  const pieces: Piece[] = [];
  let piece: Piece | null = null;
  let depth = 0;
  for (const [k, token] of tokens.entries()) {
    if (token.text === ";" && depth === 0) {
      piece = null;
      continue;
    }
    if (!piece || (depth === 0 && mayBreak(tokens[k - 1], token))) {
      piece = { tokens: [], comparisons: [], signed: piece !== null && isSign(token) };
      pieces.push(piece);
    }
    piece.tokens.push(token);
    if (isComparison(token.text)) piece.comparisons.push(token.text);
    else if (token.text === "(") depth++;
    else if (token.text === ")") depth--;
  }
  return pieces;
}

function mayBreak(before: Token, after: Token): boolean {
  if (before.line === after.line || awaitsOperand(before)) return false;
  return after.kind !== "symbol" || isSign(after) || after.text === "(";
}

/**
 * The index in `loose` at which a new row starts, or its length if all of it continues `row`. Only the last loose
 * piece has a comparison. Where the grammar allows several readings, the indentation must single one out.
 */
function startOfNextRow(source: string, row: readonly Piece[], loose: readonly Piece[]): number {
  const chains = mayChain(row, loose[loose.length - 1]);
  if (loose.length === 1 && !chains) return 0;
  const margin = column(row[0]);
  const flush = loose.filter((piece) => column(piece) <= margin);
  const [sign, operand] = loose[0].tokens;
  if (flush.length === 0 && chains && (sign.text === "+" || operand?.at !== sign.end)) return loose.length;
  if (flush.length === 1 && !(chains && flush[0].tokens[0].text === "+")) return loose.indexOf(flush[0]);
  throw parseError(
    source,
    sign.at,
    "this line may continue the row above or start a new one; " +
      'to continue, move the sign to the end of the line above; to start a row, end the one above with ";"',
  );
}

function column({ tokens: [first] }: Piece): number {
  return first.at - first.line;
}

/** Whether the row and the piece could be the halves of `lower <= body <= upper`. A constant side finishes a row. */
function mayChain(row: readonly Piece[], next: Piece): boolean {
  const comparisons = row.flatMap((piece) => piece.comparisons).concat(next.comparisons);
  if (comparisons.length !== 2 || comparisons[0] !== comparisons[1] || comparisons[0] === "==") return false;
  const { tokens } = row[row.length - 1];
  return hasVariable(tokens.slice(tokens.findIndex((token) => isComparison(token.text))));
}

export function hasVariable(tokens: readonly Token[]): boolean {
  return tokens.some(
    ({ kind, text }, k) => kind === "name" && !isInfinity(text) && !/[(:]/.test(tokens[k + 1]?.text ?? ""),
  );
}

/** Refuses a lone word above a line such as `-1 <= a <= 1`: a misspelt heading would pass for a variable. */
function joinRow(source: string, pieces: readonly Piece[]): Token[] {
  if (pieces.length === 1) return pieces[0].tokens;
  const tokens = pieces.flatMap((piece) => piece.tokens);
  const [word, sign, operand] = tokens;
  const opensRow = sign.text === "-" && (operand?.at === sign.end || pieces[1].comparisons.length === 2);
  if (word.kind === "name" && pieces[0].tokens.length === 1 && opensRow) {
    throw parseError(
      source,
      word.at,
      `${quote(word.text)} is not a heading ("subject to", "uncertainty", "adjustable"); ` +
        "if it is a variable, move the sign below it to the end of its line",
    );
  }
  return tokens;
}
