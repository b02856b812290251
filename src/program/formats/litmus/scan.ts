// The header of a `.litmus` file, and the tokens of the rest.

import { reject } from "../../../source/diagnostic.js";
import type { Source, Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import { tokenize, type Lexicon, type Token } from "../../../source/tokens.js";
import { DIRECTIVE, preprocess } from "./c-macros.js";
import { EPILOGUE_WORDS } from "./conditions.js";

export type LitmusDialect = "X86" | "X86_64" | "LISA" | "C";

const DIALECTS: ReadonlyMap<string, LitmusDialect> = new Map([
  ["X86", "X86"],
  ["X86_64", "X86_64"],
  ["LISA", "LISA"],
  ["BELL", "LISA"],
  ["C", "C"],
]);

const HERD_ALONE = /^(AArch(32|64)|ARM\w*|PPC\w*|POWER|RISC_?V?\w*)$/i;

const LEXICON: Lexicon = {
  lineComment: /\/\/.*/y,
  symbol:
    /\/\\|\\\/|=>|<>|<<=?|>>=?|\+\+|--|->|&&|\|\||\.\.|[-+*/%&|^!=<>]=|[-+*/%&|^~!=<>?:;,.$#@()[\]{}]/y,
  keyword: () => undefined,
  synonyms: new Map(),
  escapes: false,
};

interface Scanned {
  readonly dialect: LitmusDialect;
  /** Where the dialect is named. */
  readonly header: Span;
  readonly name: string;
  readonly tokens: Token[];
}

export function scan(source: Source): Scanned {
  const { text } = source;
  const start = skipComments(source, 0);
  const [header, architecture = "", name = ""] = /^(\w*)[^\S\n]*([^\s{]*)/.exec(
    text.slice(start, start + 1000),
  ) as string[];
  const span = { source, start, end: start + architecture.length };
  const dialect = DIALECTS.get(architecture.toUpperCase());
  if (!dialect) {
    const supported = `the dialects are X86, X86_64, LISA and C${didYouMean(architecture, DIALECTS.keys())}`;
    reject(
      span,
      architecture
        ? `the architecture '${architecture}' is not supported; ${supported}${HERD_ALONE.test(architecture) ? "; herd7 runs tests for ARM, POWER and RISC-V" : ""}`
        : `a litmus test starts with its dialect and name; ${supported}`,
    );
  }
  if (!name) reject(span, "the test's name must follow its dialect");
  const body = startOfInitialState(source, start + header.length);
  const code = blank(text.slice(0, body)) + withoutComments(source, body, dialect);
  const tokens = dialect === "C" ? tokensOfC(source, code) : tokenize(source, LEXICON, code);
  return { dialect, header: span, name: name.replace(/\.litmus$/i, ""), tokens };
}

function tokensOfC(source: Source, code: string): Token[] {
  const joined = code.replace(DIRECTIVE, (line) => line.replaceAll("\\\n", "  "));
  return preprocess(code, tokenize(source, LEXICON, joined));
}

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/** Comments nest. */
function endOfComment(source: Source, start: number): number {
  const brackets = /\(\*|\*\)/g;
  brackets.lastIndex = start;
  for (let depth = 0, found; (found = brackets.exec(source.text));) {
    depth += found[0] === "(*" ? 1 : -1;
    if (depth === 0) return brackets.lastIndex;
  }
  return reject({ source, start, end: start + 2 }, "this comment is never closed by '*)'");
}

function skipComments(source: Source, at: number): number {
  while (/[\s\u200b]/.test(source.text[at] ?? "") || source.text.startsWith("(*", at)) {
    at = source.text[at] === "(" ? endOfComment(source, at) : at + 1;
  }
  return at;
}

/** A brace does not count in a comment, a description or a line of metadata. */
function startOfInitialState(source: Source, from: number): number {
  const marks =
    /\(\*|\{|"[^"\n]*"|“[^“”\n]*”|^[^\S\n]*\w+[^\S\n]*=.*|\/\/.*|\/\*[^]*?(?:\*\/|$(?!\n))/gm;
  marks.lastIndex = from;
  for (let found; (found = marks.exec(source.text));) {
    if (found[0] === "{") return found.index;
    if (found[0] === "(*") marks.lastIndex = endOfComment(source, found.index);
  }
  return reject(
    { source, start: from, end: from },
    "the test has no initial state; write '{}' if all starts at 0",
  );
}

/** Whether C that ends like this, outside all braces, is within a declaration or in parentheses. */
function isInExpression(before: string): boolean {
  const code = before.replace(/\/\*[^]*?\*\/|\/\/.*/g, "").replace(DIRECTIVE, "");
  const last = code.slice(code.lastIndexOf("}") + 1);
  if (last.split("(").length > last.split(")").length) return true;
  return !EPILOGUE_WORDS.some((word) => last.split(/\W/).includes(word)) && /[^\s;]\s*$/.test(last);
}

/** Blanks out comments and the drawing directives. In C code, `(*` and `<<` are operators. */
function withoutComments(source: Source, from: number, dialect: LitmusDialect): string {
  const { text } = source;
  const common = /\(\*|<<(?! *\d)|[{}]|\/\/.*|\/\*[^]*?(?:\*\/|$(?!\n))/.source;
  const marks = new RegExp(dialect === "C" ? `${DIRECTIVE.source}|${common}` : common, "gm");
  let [result, done, depth, blocks] = ["", from, 0, 0];
  marks.lastIndex = from;
  for (let found; (found = marks.exec(text));) {
    const isCode = dialect === "C" && depth > 0 && blocks > 1;
    if (found[0] === "{" && depth++ === 0) blocks++;
    if (found[0] === "}") depth--;
    if (found[0] === "<<" && !isCode) {
      const before = result + text.slice(done, found.index);
      if (dialect !== "C" || (depth === 0 && !isInExpression(before))) return before;
    }
    if (found[0] === "(*" && !isCode) {
      marks.lastIndex = endOfComment(source, found.index);
      result += text.slice(done, found.index) + blank(text.slice(found.index, marks.lastIndex));
      done = marks.lastIndex;
    }
  }
  return result + text.slice(done);
}
