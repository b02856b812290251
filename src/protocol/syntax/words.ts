// No word is reserved: the parser knows keywords by their place, so new ones break no old model.

import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, separated } from "../../source/phrases.js";
import type { Source } from "../../source/source.js";
import { tokenize, TYPESET, type Lexicon } from "../../source/tokens.js";
import { FileCursor } from "./recovery.js";
import type { Name } from "./tree.js";

const LEXICON: Lexicon = {
  lineComment: /\/\/[^\n]*/y,
  symbol: /\.\.|->|=>|[<>!=+-]=|<<|>>|&&|\|\||[-+*/%^&|!<>=?:;,.()[\]{}→≠≤≥¬∧∨]/y,
  synonyms: TYPESET,
  escapes: false,
  keyword: () => undefined,
};

export const cursorOver = (source: Source): FileCursor => new FileCursor(tokenize(source, LEXICON));

export function expectWord<Word extends string>(cursor: Cursor, ...wanted: Word[]): Word {
  const found = wanted.find((each) => acceptWord(cursor, each));
  return found ?? cursor.unexpected(wanted.map((each) => `'${each}'`).join(" or "), wanted);
}

export const parseName = (cursor: Cursor): Name => cursor.expectKind("name");

export const parseQuoted = (cursor: Cursor): Name =>
  cursor.expectKind("string", "a name in double quotes");

/** A name such as `data-value`, or any text in quotes. */
export function parseLabel(cursor: Cursor): Name {
  const start = cursor.acceptKind("string") ?? cursor.expectKind("name");
  if (start.kind === "string") return start;
  let { end } = start;
  const continues = (): boolean =>
    cursor.at("-") || ["name", "number"].includes(cursor.peek().kind);
  while (cursor.peek().start === end && continues()) end = cursor.next().end;
  return { ...start, end, text: start.source.text.slice(start.start, end) };
}

/** Items between braces, which need nothing between them. */
export function braced<T>(cursor: Cursor, parse: (cursor: Cursor) => T): T[] {
  const items: T[] = [];
  const { line } = cursor.peek().source.locate(cursor.peek().start);
  cursor.expect("{");
  for (;;) {
    while (cursor.accept(";", ","));
    if (cursor.accept("}")) return items;
    if (cursor.peek().kind === "end") cursor.unexpected(`'}' to close the '{' of line ${line}`);
    items.push(cursor.nested(() => parse(cursor)));
  }
}

/** The same for rows and statements, where an error in one does not end the parse. */
export const bracedItems = <T>(cursor: FileCursor, parse: (cursor: FileCursor) => T): T[] =>
  braced(cursor, () => cursor.item(() => parse(cursor))).flat();

export const parseConfigList = (cursor: Cursor): Name[] =>
  acceptWord(cursor, "in") ? separated(cursor, ",", parseLabel) : [];

/** Reads a word and the whole number after it, such as `hops 3`, if that word comes next. */
export function acceptCount(cursor: Cursor, word: string, least = 0): number | undefined {
  if (!acceptWord(cursor, word)) return undefined;
  const number = cursor.expectKind("number");
  const count = Number(number.text);
  if (!Number.isSafeInteger(count)) reject(number, "a count is a whole number");
  return count >= least ? count : reject(number, `'${word}' must be at least ${least}`);
}
