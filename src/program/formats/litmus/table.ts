// The program of the assembly dialects: a table with a column for each thread.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { separated } from "../../../source/phrases.js";
import type { Span } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import { inRunningOrder, type InsertedBarrier } from "../../fences.js";
import type { GraphBuilder } from "../../graph.js";
import { assume, NOP, type Barrier, type Wording } from "../../program.js";
import { not, type Term } from "../../terms.js";
import { breakBefore, insertion, lineStart, type Edit } from "../edits.js";
import { textOf } from "../parsing.js";
import { isAtEpilogue } from "./conditions.js";
import type { TestBuilder } from "./test-builder.js";

/** The place of one instruction in its thread's graph. */
export interface InstructionSite {
  readonly thread: number;
  readonly graph: GraphBuilder;
  readonly from: number;
  readonly to: number;
  readonly end: number;
  /** Of the instruction, as far as it has been read. */
  wording(): Wording;
}

interface TableCell {
  readonly node: number;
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
  /** By thread. */
  readonly ends: readonly number[];
}

export const isAtCellEnd = (cursor: Cursor): boolean => cursor.at("|", "||", ";");

export function parseTable(
  cursor: Cursor,
  test: TestBuilder,
  parseInstruction: (site: InstructionSite) => void,
): InstructionTable {
  const graphs = separated(cursor, "|", () =>
    test.addThread(cursor.expectKind("name", "the name of a thread, such as P0")),
  );
  cursor.expect(";");
  const ends = graphs.map((graph) => graph.node());
  const nodes = graphs.map(() => 0);

  const parseCell = (thread: number): TableCell | undefined => {
    const [graph, from, first] = [graphs[thread], nodes[thread], cursor.peek()];
    while (cursor.peek().kind === "name" && cursor.mark(1) === ":") {
      graph.label(cursor.next(), from);
      cursor.next();
    }
    if (isAtCellEnd(cursor)) return undefined;
    const start = cursor.peek();
    const labels = start === first ? undefined : { ...first, end: start.start };
    const wording = (): Wording => ({
      span: cursor.since(start),
      text: textOf(cursor.since(start)),
    });
    parseInstruction({
      thread,
      graph,
      from,
      to: (nodes[thread] = graph.node()),
      end: ends[thread],
      wording,
    });
    return { node: from, labels };
  };

  const rows: InstructionRow[] = [];
  while (!isAtEpilogue(cursor)) {
    const { start } = cursor.peek();
    const [cells, separators]: [(TableCell | undefined)[], Token[]] = [[], []];
    do {
      if (cells.length >= graphs.length) {
        reject(cursor.peek(), `this row has more cells than the ${graphs.length} threads`);
      }
      cells.push(parseCell(cells.length));
      if (!isAtCellEnd(cursor)) cursor.unexpected("'|' or ';' after the instruction");
      separators.push(cursor.peek());
      if (cursor.at("||")) separators[cells.push(undefined) - 1] = cursor.peek();
    } while (cursor.next().text !== ";");
    if (cells.length < graphs.length) {
      reject(
        separators[cells.length - 1],
        `this row has fewer cells than the ${graphs.length} threads`,
      );
    }
    rows.push({ start, separators, cells });
  }
  graphs.forEach((graph, thread) => graph.merge(ends[thread], nodes[thread]));
  return { rows, ends };
}

/** A jump, which is conditional if it has a test. */
export function jump(
  { graph, from, to, wording }: InstructionSite,
  label: Token,
  test?: Term,
): void {
  const { span, text } = wording();
  if (!test) return void graph.edge(from, graph.target(label), NOP, { span, text });
  graph.edge(from, graph.target(label), assume(test), { span, text, outcome: "taken" });
  graph.edge(from, to, assume(not(test)), { span, text, outcome: "not taken" });
}

/** New rows for the barriers. One before a labelled instruction takes over its label. */
export function tableEdits(
  text: string,
  { rows }: InstructionTable,
  graphs: readonly GraphBuilder[],
  barriers: readonly InsertedBarrier[],
  spelling: Readonly<Record<Barrier, string>>,
): Edit[] {
  return rows.flatMap((row) => {
    const columns = row.cells.map((cell, thread) =>
      inRunningOrder(
        barriers.filter(
          ({ process, node }) =>
            cell && process === thread && node === graphs[thread].numberOf(cell.node),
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
