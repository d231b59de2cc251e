import { parseError, quote, type Token, unsupported } from "../cursor.js";
import { scan, tokenPattern } from "../scan.js";
import { DECIMAL_COMMA, LONGEST_RUN, plainSymbol } from "../spelling.js";

const FIRST = "\\p{L}_!\"#$%&?@`'{}|~";
/** Gurobi writes indices as x[1,2]. Brackets that hold a power or a product are a quadratic part instead. */
const INDEX = `\\[[^\\s\\[\\]^*²\\\\]{0,${LONGEST_RUN}}\\]`;
const NAME = `∞|[${FIRST}](?:[${FIRST}\\p{M}\\p{Nd}₀-₉(),.;/]|${INDEX}){0,${LONGEST_RUN}}`;
const PATTERN = tokenPattern(NAME, "²", "<?->|\\*\\*|[<>=]=|=[<>]");
/** At the start of a line the colon marks a row's name, so it may hold anything, as in `1st-stage:`. */
const LABEL = /([ \t]*)([^\s:\\<>=\uFEFF\u200B]+)(?=[ \t]*:)/y;

const SYMBOLS = new Set(["+", "-", "*", "/", "^", "[", "]", ":", "<=", ">=", "=="]);

export function tokenize(source: string): Token[] {
  return scan(source, { pattern: PATTERN, comment: "\\", symbol: knownSymbol, lineOpener: labelAt });
}

function labelAt(source: string, line: number): Token | null {
  LABEL.lastIndex = line;
  const match = LABEL.exec(source);
  return match && { kind: "name", text: match[2], at: line + match[1].length, end: LABEL.lastIndex, line };
}

function knownSymbol(source: string, at: number, written: string): string {
  // The format defines the strict inequalities as the weak ones.
  const symbol = written === "<" || written === ">" ? `${written}=` : plainSymbol(written);
  if (symbol.endsWith("->")) throw unsupported(source, at, "indicator constraints");
  if (SYMBOLS.has(symbol)) return symbol;
  if (symbol === "," && /\d/.test(source.charAt(at - 1))) throw parseError(source, at, DECIMAL_COMMA);
  throw parseError(source, at, `unexpected ${quote(symbol)}; a CPLEX LP file holds plain sums of terms such as 3 x`);
}
