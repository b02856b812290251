import { reject } from "./diagnostic.js";
import type { Source, Span } from "./source.js";

export interface Token extends Span {
  readonly kind: "name" | "keyword" | "symbol" | "number" | "string" | "end";
  /** Keywords and symbols in their standard spelling; strings without their quotes. */
  readonly text: string;
}

/** What sets one language's tokens apart from another's. */
export interface Lexicon {
  /** A sticky pattern for a comment to the end of the line. Block comments are always C's. */
  readonly lineComment: RegExp;
  /** A sticky pattern for any symbol. */
  readonly symbol: RegExp;
  /** The standard spelling of a word or symbol that is a keyword. */
  keyword(text: string): string | undefined;
  /** Other spellings of symbols. */
  readonly synonyms: ReadonlyMap<string, string>;
  /** Whether a backslash in a string takes the next character as it is. */
  readonly escapes: boolean;
}

// Zero-width characters and the DOS end-of-file mark come along with pasted or old text.
// eslint-disable-next-line no-control-regex
const SPACE = /[\s\u200b-\u200d\u2060\x1a]+/y;
const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const NUMBER = /0[xX][\da-fA-F]+|\d+(?:\.\d+)?/y;
const PLAIN_STRING = /"[^"]*"|[“„][^"”“]*["”“]/y;
const ESCAPED_STRING = /["“](?:\\[^]|[^\\"”])*["”]/y;

const LOOKALIKES: Readonly<Record<string, string>> = {
  "–": "a dash where '-' or '--' belongs",
  "—": "a dash where '-' or '--' belongs",
  "−": "a typeset minus where '-' belongs",
  "…": "an ellipsis where '..' belongs",
  "'": "strings take double quotes",
  "‘": "strings take double quotes",
  "’": "strings take double quotes",
  "”": "a closing quote where a string should open",
  "\u00ad": "a soft hyphen, which editors do not show; delete it",
  "\x1b": "a terminal's colour code; copy the text again without them",
  "\0": "this does not look like a text file",
};

/** What a paper typesets. A language reads those that its `symbol` matches; the rest get a hint. */
export const TYPESET: ReadonlyMap<string, string> = new Map([
  ["≔", ":="],
  ["≠", "!="],
  ["≤", "<="],
  ["≥", ">="],
  ["¬", "!"],
  ["∧", "&&"],
  ["∨", "||"],
  ["→", "->"],
  ["−", "-"],
  ["×", "*"],
]);

/** Text from a PDF has one character for the `fl` of `flag`. */
const withoutLigatures = (word: string): string =>
  word.replace(/[\ufb00-\ufb06]/g, (ligature) => ligature.normalize("NFKC"));

/** A quoted name must match one that is typed, as in `--skip`. */
export const withPlainSpaces = (text: string): string => text.replace(/[\u00a0\u2007\u202f]/g, " ");

/** The tokens of a source, closed by one of kind `end`. `text` may have parts of it blanked out. */
export function tokenize(source: Source, lexicon: Lexicon, text = source.text): Token[] {
  const tokens: Token[] = [];
  const hasLigatures = withoutLigatures(text) !== text;
  let start = 0;
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = start;
    return pattern.test(text) ? text.slice(start, pattern.lastIndex) : undefined;
  };
  const add = (kind: Token["kind"], written: string, standard = written): void => {
    tokens.push({ kind, text: standard, source, start, end: start + written.length });
    start += written.length;
  };
  const addWord = (kind: Token["kind"], written: string): void => {
    const word = hasLigatures ? withoutLigatures(written) : written;
    const keyword = lexicon.keyword(word);
    add(keyword ? "keyword" : kind, written, keyword ?? lexicon.synonyms.get(word) ?? word);
  };

  while (start < text.length) {
    let found: string | undefined;
    if ((found = match(SPACE) ?? match(lexicon.lineComment))) start += found.length;
    else if ((found = match(WORD))) addWord("name", found);
    else if (text.startsWith("/*", start)) start = endOfComment(source, start);
    else if ((found = match(lexicon.symbol))) addWord("symbol", found);
    else if ((found = match(NUMBER))) add("number", found);
    else if ((found = match(lexicon.escapes ? ESCAPED_STRING : PLAIN_STRING))) {
      add("string", found, withPlainSpaces(found.slice(1, -1)));
    } else rejectCharacter(source, start);
  }
  const end = tokens.at(-1)?.end ?? 0;
  tokens.push({ kind: "end", text: "", source, start: end, end });
  return tokens;
}

/** The text from its first word on, for telling its format. Block comments are always passed over. */
export function afterComments(text: string, lineComment?: RegExp): string {
  const patterns = [SPACE, /\/\*[^]*?\*\//y, ...(lineComment ? [lineComment] : [])];
  let start = 0;
  const passes = (pattern: RegExp): boolean => {
    pattern.lastIndex = start;
    return pattern.test(text) && Boolean((start = pattern.lastIndex));
  };
  while (patterns.some(passes));
  return text.slice(start);
}

function endOfComment(source: Source, start: number): number {
  const close = source.text.indexOf("*/", start + 2);
  if (close < 0) reject({ source, start, end: start + 2 }, "this comment is never closed by '*/'");
  return close + 2;
}

/** A character with its code, for a message. */
export function characterAt(text: string, offset: number): string {
  const point = text.codePointAt(offset) ?? 0;
  const character = String.fromCodePoint(point);
  const code = `U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
  return /\p{C}/u.test(character) ? code : `'${character}' (${code})`;
}

function rejectCharacter(source: Source, start: number): never {
  const character = String.fromCodePoint(source.text.codePointAt(start) ?? 0);
  const span = { source, start, end: start + character.length };
  if ('"“„'.includes(character)) reject(span, "this string is never closed");
  const typed = TYPESET.get(character);
  const hint = LOOKALIKES[character] ?? (typed && `a typeset '${typed}'`);
  reject(span, `unexpected character ${characterAt(source.text, start)}${hint ? `: ${hint}` : ""}`);
}
