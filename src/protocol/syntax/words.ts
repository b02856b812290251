// No word is reserved: the parser knows keywords by their place, so new ones break no old model.

import { Cursor } from "../../source/cursor.js";
import type { Source } from "../../source/source.js";
import { tokenize, type Lexicon } from "../../source/tokens.js";
import type { Name } from "./tree.js";

const LEXICON: Lexicon = {
  lineComment: /\/\/[^\n]*/y,
  symbol: /\.\.|->|=>|[<>!=+-]=|<<|>>|&&|\|\||[-+*/%^&|!<>=?:;,.()[\]{}→]/y,
  synonyms: new Map([["→", "->"]]),
  escapes: false,
  keyword: () => undefined,
};

export const cursorOver = (source: Source): Cursor => new Cursor(tokenize(source, LEXICON));

export function word(cursor: Cursor, ahead = 0): string {
  const { kind, text } = cursor.peek(ahead);
  return kind === "name" ? text : "";
}

export function acceptWord(cursor: Cursor, wanted: string): boolean {
  const found = word(cursor) === wanted;
  if (found) cursor.next();
  return found;
}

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

export function separated<T>(cursor: Cursor, parse: (cursor: Cursor) => T): T[] {
  const items = [parse(cursor)];
  while (cursor.accept(",")) items.push(parse(cursor));
  return items;
}

/** Items between brackets and commas; there may be none, and a last comma. */
export function listed<T>(cursor: Cursor, brackets: string, parse: (cursor: Cursor) => T): T[] {
  const items: T[] = [];
  cursor.expect(brackets[0]);
  while (!cursor.at(brackets[1])) {
    items.push(parse(cursor));
    if (!cursor.accept(",")) break;
  }
  cursor.expect(brackets[1]);
  return items;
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

export const parseConfigList = (cursor: Cursor): Name[] =>
  acceptWord(cursor, "in") ? separated(cursor, parseLabel) : [];
