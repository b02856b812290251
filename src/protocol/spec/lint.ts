// Warnings that need no search. They look at every row, whatever the parameters are.

import { diagnose, type Diagnostic } from "../../source/diagnostic.js";
import { locate, type Span } from "../../source/source.js";
import type { ExpressionSyntax } from "../syntax/tree.js";
import type { Row, Specification } from "./specification.js";
import { statementsOf, type Table } from "./table.js";

interface LintWarning {
  readonly span: Span;
  readonly message: string;
}

export function lint(spec: Specification, tables: readonly Table[]): Diagnostic[] {
  return (
    [
      ...tables.flatMap(unreachableStates),
      ...tables.flatMap(shadowedRows),
      ...unsentMessages(spec),
      ...hiddenAtomic(spec),
    ]
      // A variant is expected to strand parts of its base.
      .filter(({ span }) => !spec.isVariant || span.source === spec.name.source)
      .map(({ span, message }) => diagnose(span, message))
  );
}

/** A message of that name takes the place of the access, whose rows would then never fire. */
function hiddenAtomic({ messages, controllers }: Specification): LintWarning[] {
  const isAtomic = ({ text }: { text: string }): boolean => text === "Atomic";
  const rows = [...controllers.values()]
    .filter(({ role }) => role === "cache")
    .flatMap((cache) => cache.rows);
  const others = [...controllers.values()].filter(({ role }) => role !== "cache");
  const isSentByOthers = statementsOf(others).some(
    (each) => each.kind === "send" && isAtomic(each.message),
  );
  const row =
    messages.has("Atomic") && !isSentByOthers && rows.find(({ events }) => events.some(isAtomic));
  const message =
    "this row is on the message Atomic, which hides the access of that name; no core issues atomics";
  return row ? [{ span: row.span, message }] : [];
}

function unreachableStates(table: Table): LintWarning[] {
  const assigned = statementsOf([table.controller]).flatMap((statement) =>
    statement.kind === "assign" &&
    "name" in statement.target &&
    statement.target.name.text === "state"
      ? possibleStates(table, statement.value)
      : [],
  );
  const reached = new Set([table.states[0], ...assigned]);
  const events = table.handledEvents();
  for (const state of reached) {
    for (const { row } of events.flatMap((event) => table.cell(state, event))) {
      if (row.next) reached.add(row.next.text);
    }
  }
  return [...table.controller.states.values()]
    .filter(({ name }) => !reached.has(name.text))
    .map(({ name }) => ({ span: name, message: `no run of rows leads to the state ${name.text}` }));
}

function possibleStates(table: Table, value: ExpressionSyntax): readonly string[] {
  if (value.kind === "conditional") {
    return [value.then, value.otherwise].flatMap((arm) => possibleStates(table, arm));
  }
  return value.kind === "name" && table.states.includes(value.name.text)
    ? [value.name.text]
    : table.states;
}

function shadowedRows(table: Table): LintWarning[] {
  const shadows = new Map<Row, Row>();
  const live = new Set<Row>();
  for (const event of table.handledEvents()) {
    for (const { row, states } of table.entries(event)) {
      for (const cell of states.map((state) => table.cell(state, event))) {
        if (cell.some((entry) => entry.row === row)) live.add(row);
        else shadows.set(row, cell[cell.length - 1].row);
      }
    }
  }
  return [...shadows]
    .filter(([row, earlier]) => !live.has(row) && row.span.source === earlier.span.source)
    .map(([row, earlier]) => ({
      span: row.span,
      message: `this row is never taken: earlier rows, such as that of line ${locate(earlier.span).line}, always match first`,
    }));
}

function unsentMessages(spec: Specification): LintWarning[] {
  const sent = new Set(
    statementsOf(spec.controllers.values()).map(
      (each) => each.kind === "send" && each.message.text,
    ),
  );
  return [...spec.messages.values()]
    .filter(({ name }) => !sent.has(name.text))
    .map(({ name }) => ({ span: name, message: `nobody sends ${name.text}` }));
}
