// A program's text, with notes at some of its lines.

import { tag, verbatim, type Content, type Html } from "./markup.js";

export interface Annotation {
  readonly line: number;
  /** A row of its own above the line, or else a note beside it. */
  readonly isAbove: boolean;
  readonly content: Content;
}

export function listing(source: string, annotations: readonly Annotation[] = []): Html {
  const lines = source.trimEnd().split(/\r\n?|\n/);
  const rows = lines.map((written, at) => {
    const text = written.replaceAll("\t", "    ");
    const own = annotations.filter(({ line }) => line === at + 1);
    const beside = own.filter(({ isAbove }) => !isAbove).map(({ content }) => ["  ", content]);
    const indent = /^ */.exec(text)?.[0];
    const row = (className: string | false, number: Content, ...content: Content[]): Html =>
      tag("tr", { class: className }, tag("th", {}, number), tag("td", {}, content));
    return [
      own.map(({ isAbove, content }) => isAbove && row("added", "+", indent, content)),
      row(beside.length > 0 && "changed", at + 1, text, beside),
    ];
  });
  return tag("table", { class: "listing code" }, rows);
}

export const LISTING_STYLE = verbatim`
.listing { width: 100%; border: 1px solid var(--rule); }
.listing th { width: 48px; padding: 0 12px 0 0; background: var(--panel); color: var(--muted); font-weight: 400;
  text-align: right; vertical-align: top; user-select: none; }
.listing td { padding: 0 12px; white-space: pre-wrap; }
.listing .added > * { background: var(--good-wash); color: var(--good); }
.listing .changed > * { background: var(--warn-wash); }
.listing .note { font-family: var(--sans); font-size: 12px; }
.tag { padding: 0 6px; border: 1px solid; border-radius: 9px; font: 600 11px var(--sans); white-space: nowrap; }
`;
