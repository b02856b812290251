// The phrases that all the languages have: words, lists and brackets.

import type { Cursor } from "./cursor.js";

type Parse<T> = (cursor: Cursor) => T;

/** The name ahead, or "" for any other token. It serves keywords that are known by their place. */
export function word(cursor: Cursor, ahead = 0): string {
  const { kind, text } = cursor.peek(ahead);
  return kind === "name" ? text : "";
}

export const isWord = (cursor: Cursor, ...words: string[]): boolean => words.includes(word(cursor));

export function acceptWord(cursor: Cursor, ...words: string[]): boolean {
  const found = isWord(cursor, ...words);
  if (found) cursor.next();
  return found;
}

/** One or more of something, with a mark between them. */
export function separated<T>(cursor: Cursor, mark: string, parse: Parse<T>): T[] {
  const items = [parse(cursor)];
  while (cursor.accept(mark)) items.push(parse(cursor));
  return items;
}

export function enclosed<T>(cursor: Cursor, [open, close]: string, parse: Parse<T>): T {
  cursor.expect(open);
  const inside = parse(cursor);
  cursor.expect(close);
  return inside;
}

/** The same, where `parse` does not itself count a level of nesting. */
export const nestedIn = <T>(cursor: Cursor, brackets: string, parse: Parse<T>): T =>
  enclosed(cursor, brackets, () => cursor.nested(() => parse(cursor)));

/** Items between commas, up to `closer`, which is left in place. There may be none, and a last comma. */
export function listedUpTo<T>(cursor: Cursor, closer: string, parse: Parse<T>): T[] {
  const items: T[] = [];
  while (!cursor.at(closer)) {
    items.push(parse(cursor));
    if (!cursor.accept(",")) break;
  }
  return items;
}

export const listed = <T>(cursor: Cursor, brackets: string, parse: Parse<T>): T[] =>
  enclosed(cursor, brackets, () => listedUpTo(cursor, brackets[1], parse));
