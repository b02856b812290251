// The program of the assembly dialects: a table with a column for each thread.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { separated } from "../../../source/phrases.js";
import type { Span } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import type { TreeMap } from "../../build.js";
import { inRunningOrder, type InsertedBarrier } from "../../fences.js";
import type { Barrier, Wording } from "../../program.js";
import type { Term } from "../../terms.js";
import {
  goTo,
  labelled,
  Labels,
  step,
  type Label,
  type Place,
  type Statements,
} from "../../tree.js";
import { breakBefore, insertion, lineStart, type Edit } from "../edits.js";
import { textOf } from "../parsing.js";
import { isAtEpilogue } from "./conditions.js";
import type { TestBuilder } from "./test-builder.js";

/** Where one instruction stands. */
export interface InstructionSite {
  readonly thread: number;
  readonly labels: Labels;
  /** The end of its thread. */
  readonly end: Label;
  /** Of the instruction, as far as it has been read. */
  wording(): Wording;
}

interface TableCell {
  readonly place: Place;
  readonly labels?: Span;
}

interface InstructionRow {
  readonly start: number;
  /** The `|` or `;` after each cell. */
  readonly separators: readonly Token[];
  /** By thread; absent where there is no instruction. */
  readonly cells: readonly (TableCell | undefined)[];
}

export interface InstructionTable {
  readonly rows: readonly InstructionRow[];
}

export const isAtCellEnd = (cursor: Cursor): boolean => cursor.at("|", "||", ";");

export function parseTable(
  cursor: Cursor,
  test: TestBuilder,
  parseInstruction: (site: InstructionSite) => Statements,
): InstructionTable {
  const threads = separated(cursor, "|", () =>
    test.addThread(cursor.expectKind("name", "the name of a thread, such as P0")),
  );
  cursor.expect(";");
  const end = Symbol("end");
  const names = threads.map(({ name }) => new Labels(name));

  const parseCell = (thread: number): TableCell | undefined => {
    const [{ body }, first] = [threads[thread], cursor.peek()];
    while (cursor.peek().kind === "name" && cursor.mark(1) === ":") {
      body.push(labelled(names[thread].define(cursor.next())));
      cursor.next();
    }
    if (isAtCellEnd(cursor)) return undefined;
    const start = cursor.peek();
    const labels = start === first ? undefined : { ...first, end: start.start };
    const wording = (): Wording => ({
      span: cursor.since(start),
      text: textOf(cursor.since(start)),
    });
    const place: Place = { kind: "place" };
    body.push(place, ...parseInstruction({ thread, labels: names[thread], end, wording }));
    return { place, labels };
  };

  const rows: InstructionRow[] = [];
  while (!isAtEpilogue(cursor)) {
    const { start } = cursor.peek();
    const [cells, separators]: [(TableCell | undefined)[], Token[]] = [[], []];
    do {
      if (cells.length >= threads.length) {
        reject(cursor.peek(), `this row has more cells than the ${threads.length} threads`);
      }
      cells.push(parseCell(cells.length));
      if (!isAtCellEnd(cursor)) cursor.unexpected("'|' or ';' after the instruction");
      separators.push(cursor.peek());
      if (cursor.at("||")) separators[cells.push(undefined) - 1] = cursor.peek();
    } while (cursor.next().text !== ";");
    if (cells.length < threads.length) {
      reject(
        separators[cells.length - 1],
        `this row has fewer cells than the ${threads.length} threads`,
      );
    }
    rows.push({ start, separators, cells });
  }
  for (const labels of names) labels.checkUses();
  for (const { body } of threads) body.push(labelled(end));
  return { rows };
}

/** A jump, which is conditional if it has a test. */
export function jump({ labels, wording }: InstructionSite, label: Token, test?: Term): Statements {
  const then = [goTo(labels.use(label))];
  if (!test) return [step(wording()), ...then];
  const outcomes = ["taken", "not taken"] as const;
  return [{ kind: "if", test, wording: wording(), outcomes, then, otherwise: [] }];
}

/** New rows for the barriers. One before a labelled instruction takes over its label. */
export function tableEdits(
  text: string,
  { rows }: InstructionTable,
  maps: readonly TreeMap[],
  barriers: readonly InsertedBarrier[],
  spelling: Readonly<Record<Barrier, string>>,
): Edit[] {
  return rows.flatMap((row) => {
    const columns = row.cells.map((cell, thread) =>
      inRunningOrder(
        barriers.filter(
          ({ process, node }) =>
            cell && process === thread && node === maps[thread].places.get(cell.place),
        ),
      ).map(({ kind }) => spelling[kind]),
    );
    const moved = row.cells.map((cell, thread) =>
      columns[thread].length > 0 ? cell?.labels : undefined,
    );
    const isOwnLine = breakBefore(text, row.start) !== " ";
    const start = isOwnLine ? lineStart(text, row.start) : row.start;
    const newRows = Array.from(
      { length: Math.max(...columns.map(({ length }) => length)) },
      (_, depth) => {
        const cells = columns.map((column, thread) => {
          const old = text.slice(
            thread === 0 ? start : row.separators[thread - 1].end,
            row.separators[thread].start,
          );
          const labels = depth === 0 && moved[thread] ? `${textOf(moved[thread])} ` : "";
          const indent = /^[ \t]*(?=\S)/.exec(old)?.[0] ?? " ";
          return column[depth]
            ? `${indent}${labels}${column[depth]} `.padEnd(old.length)
            : old.replace(/[^\t]/g, " ");
        });
        return insertion(start, `${cells.join("|")};${isOwnLine ? "\n" : " "}`);
      },
    );
    return [
      ...newRows,
      ...moved.flatMap((span) =>
        span ? [{ ...span, text: " ".repeat(span.end - span.start) }] : [],
      ),
    ];
  });
}
