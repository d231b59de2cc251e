import { parseError, quote, type Token, unsupported } from "../cursor.js";
import { BLANKS, DECIMAL_COMMA, NUMBER, plainDashes, plainSymbol } from "../spelling.js";

const FIRST = "\\p{L}_!\"#$%&?@`'{}|~";
/** Gurobi writes indices as x[1,2]. Brackets that hold a power or a product are a quadratic part instead. */
const NAME = `∞|[${FIRST}](?:[${FIRST}\\p{M}\\p{Nd}₀-₉(),.;/]|\\[[^\\s\\[\\]^*²\\\\]*\\]){0,1000}`;
const TOKEN = new RegExp(`[${BLANKS}]+|\\\\.*|(${NUMBER})|(${NAME})|(<->|->|\\*\\*|[<>=]=|=[<>]|[^])`, "uy");
/** At the start of a line the colon marks a row's name, so it may hold anything, as in `1st-stage:`. */
const LABEL = /([ \t]*)([^\s:\\<>=\uFEFF\u200B]+)(?=[ \t]*:)/y;

const SYMBOLS = new Set(["+", "-", "*", "/", "^", "²", "[", "]", ":", "<=", ">=", "=="]);

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let line = 0;
  TOKEN.lastIndex = readLabel(source, line, tokens);
  for (let match = TOKEN.exec(source); match; match = TOKEN.exec(source)) {
    const [, number, name, symbol] = match;
    const at = match.index;
    const end = TOKEN.lastIndex;
    if (symbol === "\n") {
      line = end;
      TOKEN.lastIndex = readLabel(source, line, tokens);
    } else if (symbol) tokens.push({ kind: "symbol", text: knownSymbol(source, at, symbol), at, end, line });
    else if (name) tokens.push({ kind: "name", text: name, at, end, line });
    else if (number) tokens.push({ kind: "number", text: plainDashes(number), at, end, line });
  }
  return tokens;
}

/** Gives the offset at which to go on. */
function readLabel(source: string, line: number, tokens: Token[]): number {
  LABEL.lastIndex = line;
  const match = LABEL.exec(source);
  if (!match) return line;
  tokens.push({ kind: "name", text: match[2], at: line + match[1].length, end: LABEL.lastIndex, line });
  return LABEL.lastIndex;
}

function knownSymbol(source: string, at: number, written: string): string {
  // The format defines the strict inequalities as the weak ones.
  const symbol = written === "<" || written === ">" ? `${written}=` : plainSymbol(written);
  if (symbol.endsWith("->")) throw unsupported(source, at, "indicator constraints");
  if (SYMBOLS.has(symbol)) return symbol;
  if (symbol === "," && /\d/.test(source.charAt(at - 1))) throw parseError(source, at, DECIMAL_COMMA);
  throw parseError(source, at, `unexpected ${quote(symbol)}; a CPLEX LP file holds plain sums of terms such as 3 x`);
}
