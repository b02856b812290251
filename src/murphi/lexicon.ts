import type { Cursor } from "../source/cursor.js";
import { word } from "../source/phrases.js";
import { TYPESET, type Lexicon } from "../source/tokens.js";
import type { Dialect } from "./dialect.js";

const BLOCKS =
  "alias exists for forall function if procedure record rule ruleset startstate switch while";

// A word that only one dialect reserves is a name here, and the parser knows it by its place.
const KEYWORDS: ReadonlySet<string> = new Set([
  ...BLOCKS.split(" ").flatMap((word) => [word, `end${word}`]),
  ..."array assert begin by case clear const do else elsif end enum error invariant".split(" "),
  ..."isundefined of put return scalarset then to type undefine var".split(" "),
]);

const QUANTIFIER_SIGNS: Readonly<Record<string, string>> = { "∀": "forall", "∃": "exists" };

const SYNONYMS: ReadonlyMap<string, string> = new Map([["==", "="], ...TYPESET, ["⇒", "==>"]]);

export const murphiLexicon = (dialect: Dialect): Lexicon => ({
  lineComment: /--[^\n]*/y,
  symbol: /==>|:=|\.\.|->|[<>!=]=|<<|>>|&&|\|\||[-+*/%^~&|!<>=?:;,.()[\]{}≔≠≤≥¬∧∨→⇒∀∃]/y,
  synonyms: SYNONYMS,
  escapes: dialect === "rumur",
  keyword(text) {
    const lower = text.toLowerCase();
    if (KEYWORDS.has(lower)) return lower;
    return text.length === 1 ? QUANTIFIER_SIGNS[text] : undefined;
  },
});

/** The name ahead in lower case, for words that are keywords only in some places. */
export const wordAhead = (cursor: Cursor, ahead = 0): string => word(cursor, ahead).toLowerCase();

/** `end` closes anything; a longer form closes only its own construct. */
export function expectEnd(cursor: Cursor, opener: { text: string; start: number }): void {
  const own = `end${opener.text.toLowerCase()}`;
  const isRoutine = own === "endfunction" || own === "endprocedure";
  if (cursor.accept("end", ...(isRoutine ? ["endfunction", "endprocedure"] : [own]))) return;
  if (wordAhead(cursor) === own) return void cursor.next();
  const { line } = cursor.peek().source.locate(opener.start);
  cursor.unexpected(`'end' to close the '${opener.text}' of line ${line}`, [
    "end",
    own,
    ...KEYWORDS,
  ]);
}
