// A mutant is its model with one stretch of text replaced, so a user can make the same edit by hand.

import type { EditKind, MutantResult } from "../result/mutate.js";
import type { Cursor } from "../source/cursor.js";
import { locate, quote, type Location, type Sources, type Span } from "../source/source.js";
import type { Token } from "../source/tokens.js";

/** It is plain data, so it can be posted to a worker. */
export interface Edit extends Location, Pick<MutantResult, "kind" | "edit" | "replacement"> {
  /** The line of a row, if the edit can matter only once that row fires. */
  readonly rowLine?: number;
  /** Likewise in SLICC: it can matter only once one of these cells, as `cellKey` names them, is taken. */
  readonly cells?: readonly string[];
}

export const cellKey = (machine: string, state: string, event: string): string =>
  `${machine} ${state} ${event}`;

/** Alternatives for one place. The first that compiles is the mutant. */
export type Site = readonly Edit[];

/** A model with the texts that stand in for the files that it imports, by their names. */
export interface ModelText {
  readonly name: string;
  readonly text: string;
  readonly editedImports: Readonly<Record<string, string>>;
}

/** The line ends within the span are kept, so that a mutant has the line numbers of its model. */
export function replace(kind: EditKind, span: Span, text: string, edit: string): Edit {
  const { source, start, end } = span;
  const lineEnds = source.text.slice(start, end).replace(/[^\n]/g, "");
  return { ...locate(span), kind, edit, replacement: { start, end, text: text + lineEnds } };
}

export const textOf = ({ source, start, end }: Span): string => source.text.slice(start, end);

/** Puts each of some texts in the place of a span, unless it is there already. */
export const substitutes = (
  kind: EditKind,
  span: Span,
  texts: readonly string[],
  within: Span,
): Site =>
  [...new Set(texts)]
    .filter((text) => text !== textOf(span) && !text.includes("\n"))
    .map((text) =>
      replace(kind, span, text, `use '${text}' for '${quote(span)}' in '${quote(within)}'`),
    );

/** The state after this one in a list, going round, that is none of the `excluded`. */
export function anotherState(
  states: readonly string[],
  state: string,
  excluded: readonly string[],
): string | undefined {
  const at = states.indexOf(state);
  return [...states.slice(at + 1), ...states.slice(0, Math.max(0, at))].find(
    (each) => !excluded.includes(each),
  );
}

export const modelText = ([{ name, text }, ...imports]: Sources): ModelText => ({
  name,
  text,
  editedImports: Object.fromEntries(imports.map((each) => [each.name, each.text])),
});

export function applyEdit(model: ModelText, { file, replacement }: Edit): ModelText {
  const edited = (old: string): string =>
    old.slice(0, replacement.start) + replacement.text + old.slice(replacement.end);
  if (file === model.name) return { ...model, text: edited(model.text) };
  const { editedImports } = model;
  return { ...model, editedImports: { ...editedImports, [file]: edited(editedImports[file]) } };
}

/** Finds the punctuation that a syntax tree does not keep. */
export class Punctuation {
  private readonly files = new Map<Span["source"], Token[]>();

  constructor(private readonly cursorOver: (source: Span["source"]) => Cursor) {}

  before(span: Span): Token {
    return this.tokensOf(span)[this.firstFrom(span, span.start) - 1];
  }

  after(span: Span): Token {
    return this.tokensOf(span)[this.firstFrom(span, span.end)];
  }

  /** The span with one of these marks, if that follows it. */
  withMark(span: Span, ...marks: string[]): Span {
    const next = this.after(span);
    return extend(span, isMark(next, ...marks) ? next.end : span.end);
  }

  /** The span with the block in braces that follows it, if one does. */
  withBlock(span: Span): Span {
    if (!isMark(this.after(span), "{")) return span;
    const tokens = this.tokensOf(span);
    for (let [at, depth] = [this.firstFrom(span, span.end), 0]; ; at++) {
      depth += Number(isMark(tokens[at], "{")) - Number(isMark(tokens[at], "}"));
      if (depth === 0) return extend(span, tokens[at].end);
    }
  }

  private firstFrom(span: Span, offset: number): number {
    return this.tokensOf(span).findIndex(({ start, kind }) => start >= offset || kind === "end");
  }

  private tokensOf({ source }: Span): Token[] {
    let tokens = this.files.get(source);
    if (!tokens) {
      const cursor = this.cursorOver(source);
      tokens = [];
      while (tokens.at(-1)?.kind !== "end") tokens.push(cursor.next());
      this.files.set(source, tokens);
    }
    return tokens;
  }
}

export const isMark = ({ kind, text }: Token, ...marks: string[]): boolean =>
  kind === "symbol" && marks.includes(text);

const extend = ({ source, start }: Span, end: number): Span => ({ source, start, end });
