import { checkWordCount, type Token } from "./cursor.js";
import { BLANKS, LONGEST_RUN, NUMBER, plainDashes } from "./spelling.js";

/** How a format spells its tokens. Numbers, blanks and line ends are the same in all. */
export interface Lexicon {
  /** From `tokenPattern`. */
  readonly pattern: RegExp;
  /** The character that starts a comment. */
  readonly comment: string;
  /** The plain spelling of a symbol. It throws if the format has no such symbol. */
  readonly symbol: (source: string, at: number, written: string) => string;
  /** A token that only the start of a line can hold. */
  readonly lineOpener?: (source: string, line: number) => Token | null;
}

/** Any character that starts none of the given patterns is a symbol by itself. */
export function tokenPattern(name: string, superscript: string, longSymbol: string): RegExp {
  return new RegExp(`[${BLANKS}]{1,${LONGEST_RUN}}|(${NUMBER})|(${name})|(${superscript})|(${longSymbol}|[^])`, "uy");
}

export function scan(source: string, lexicon: Lexicon): Token[] {
  const tokens: Token[] = [];
  for (let line = 0; line < source.length; ) {
    const found = source.indexOf("\n", line);
    const lineEnd = found === -1 ? source.length : found;
    const opener = lexicon.lineOpener?.(source, line);
    if (opener) checkWordCount(tokens.push(opener));
    for (let at = opener?.end ?? line; at < lineEnd && source[at] !== lexicon.comment; at = lexicon.pattern.lastIndex) {
      const token = tokenAt(source, at, line, lexicon);
      if (token) checkWordCount(tokens.push(token));
    }
    line = lineEnd + 1;
  }
  return tokens;
}

function tokenAt(source: string, at: number, line: number, lexicon: Lexicon): Token | null {
  lexicon.pattern.lastIndex = at;
  const [, number, name, raised, symbol] = lexicon.pattern.exec(source) ?? [];
  const end = lexicon.pattern.lastIndex;
  if (symbol) return { kind: "symbol", text: lexicon.symbol(source, at, symbol), at, end, line };
  if (name) return { kind: "name", text: name, at, end, line };
  if (number) return { kind: "number", text: plainDashes(number), at, end, line };
  return raised ? { kind: "superscript", text: plainDashes(raised.normalize("NFKC")), at, end, line } : null;
}
