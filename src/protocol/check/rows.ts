// The rows of the controllers and the clauses of the cores, each under each of its events.

import type { Row } from "../spec/specification.js";
import { isForCore, type Event } from "../spec/table.js";
import type { ClauseSyntax } from "../syntax/tree.js";
import { bindAll } from "./binders.js";
import type { Annotations } from "./checked.js";
import {
  excusedIf,
  expectTest,
  mistake,
  noteUse,
  providing,
  type CheckedController,
  type Pass,
  type Scope,
} from "./scope.js";
import { BOOL } from "./types.js";

export type AnnotationsByEvent = Map<Row | ClauseSyntax, Map<string, Annotations>>;

function keep(
  all: AnnotationsByEvent,
  code: Row | ClauseSyntax,
  event: string,
  notes: Annotations,
): void {
  all.set(code, (all.get(code) ?? new Map<string, Annotations>()).set(event, notes));
}

/** The scope of a controller's code. It is the most generous one if the event is not known. */
export const scopeOn = (
  pass: Pass,
  controller: CheckedController,
  event: Event | "any",
): Scope => ({
  ...pass.constantScope,
  seesChip: true,
  controller,
  event,
  hasBlock: event === "any" || !event.isCommon,
});

export const inCores = (scope: Scope): Scope => ({ ...scope, inCores: true, observes: true });

export function checkRows(
  pass: Pass,
  controller: CheckedController,
  all: AnnotationsByEvent,
): void {
  const { table } = controller;
  const { spec } = pass.globals;
  const check = (row: Row, event: Event | "any"): ReturnType<Pass["body"]> =>
    pass.body(row, scopeOn(pass, controller, event), "", (scope) => ({
      type: BOOL,
      truth: checkRow(scope, controller, row),
    }));
  for (const event of table.handledEvents()) {
    /** For each state, the row that is sure to take the event, so that later rows never do. */
    const takers = new Map<string, Row>();
    for (const { row, states } of table.entries(event)) {
      const { notes, value } = check(row, event);
      keep(all, row, event.name, notes);
      // A variant may replace the rows of its base, and `msg is` may leave nothing for a later row.
      const isReplaced = (state: string): boolean => {
        const taker = takers.get(state);
        return !!taker && (!!taker.condition || taker.span.source !== row.span.source);
      };
      noteUse(excusedIf(pass.constantScope, states.every(isReplaced)), row.span, notes);
      if (!value?.truth) continue;
      for (const state of states) if (!takers.has(state)) takers.set(state, row);
    }
  }
  // A row whose states or events are misspelt is in no cell, but its code can still be checked.
  for (const row of table.controller.rows) {
    if (all.has(row) || row.span.source !== spec.name.source) continue;
    noteUse(pass.constantScope, row.span, check(row, "any").notes);
  }
}

/** Gives whether the row is taken in its states, if that follows from the event. */
export function checkRow(
  outer: Scope,
  { table }: CheckedController,
  row: Row,
): boolean | undefined {
  const { pass } = outer;
  const chosen = bindAll(outer, row.choices);
  const truth = row.condition ? expectTest(chosen, row.condition) : true;
  const scope = excusedIf(chosen, truth === false);
  pass.block(scope, row.body);
  const { next } = row;
  if (next && !table.controller.states.has(next.text)) {
    const [span, message] = pass.globals.stateProblem(table, next) ?? [
      next,
      `'${next.text}' is a group or has been removed, so it cannot be the next state`,
    ];
    mistake(scope, next, span, message);
  }
  return row.choices.every(({ kind }) => kind === "type") ? truth : undefined;
}

export function checkClauses(pass: Pass, cache: CheckedController, all: AnnotationsByEvent): void {
  const { findings, globals } = pass;
  const { events } = cache.table;
  for (const clause of globals.spec.cores.clauses) {
    for (const name of clause.events) {
      const event = events.get(name.text);
      if (!event || !isForCore(event)) {
        const known = [...events.values()].filter(isForCore).map((each) => each.name);
        findings.error(name, `a core issues no '${name.text}'${findings.suggest(name, known)}`);
      } else if (event.kind === "eviction" && clause.kind !== "only") {
        findings.error(name, "an eviction is no access, so 'only' is all that applies to it");
      } else {
        const notes = checkClause(inCores(scopeOn(pass, cache, event)), clause, event);
        keep(all, clause, event.name, notes);
        noteUse(pass.constantScope, name, notes);
      }
    }
  }
}

function checkClause(outer: Scope, clause: ClauseSyntax, event: Event): Annotations {
  const { pass } = outer;
  if (clause.kind !== "after") {
    return pass.body(clause, outer, "", (scope) => {
      if ("body" in clause) pass.block(scope, clause.body);
      else if (clause.condition) expectTest(scope, clause.condition);
    }).notes;
  }
  // Any row may finish the access, so its operation is not a constant there.
  const declared = pass.globals.results.get(event.name);
  return pass.body(clause, { ...outer, event: undefined }, declared ? event.name : "", (scope) =>
    pass.block(providing(scope, "result", declared ?? pass.globals.chip.Value), clause.body),
  ).notes;
}
