// Which cells of the tables a search or a run takes. One row can stand in many cells, so the
// engine's count for each rule is not enough, and each cell gets a cover of its own.

import { literal, read, truth } from "../../core/expressions.js";
import type { Expression, Mark, Rule } from "../../core/model.js";
import { cover } from "../../core/statements.js";
import type { SimpleType } from "../../core/types.js";
import type { StateTable, TableEntry } from "../../result/exchange.js";
import type { Controller, Position } from "../chip/controller.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import type { Row } from "../spec/specification.js";
import { ANY_STATE, type Event } from "../spec/table.js";
import { actionsOf, conditionOf, rowsAt } from "./cells.js";
import { placeOf } from "./narrator.js";

/** No name in a model can have a double quote, so this never clashes with a cover of the model's. */
export function entryId(
  { name, table }: Controller,
  state: string | undefined,
  event: Event,
  row: Row,
): string {
  const at = table.hasStatesOn(event) ? state : ANY_STATE;
  return `"${name}" ${at} ${event.name} ${table.controller.rows.indexOf(row)}`;
}

export interface WatchedProtocol extends Protocol {
  /** The names of the covers that watch the cells. */
  readonly entryIds: ReadonlySet<string>;
}

/** The same protocol with a cover for each entry of each cell, named by its `entryId`. */
export function watchCells(protocol: Protocol): WatchedProtocol {
  const marks: Mark[] = [];
  const watch = ([rule, origin]: [Rule, Origin]): [Rule, Origin] => {
    const { controller, event, row } = origin;
    if (!row) return [rule, origin];
    const { span } = rule;
    const states = controller.table.entries(event).find((entry) => entry.row === row)?.states ?? [];
    const covers = states.map((state) => {
      const mark = { name: entryId(controller, state, event, row), span };
      marks.push(mark);
      if (states.length === 1) return cover(mark, truth(span, true));
      return cover(mark, controller.isIn(span, positionOf(protocol, rule, origin), [state]));
    });
    const statements = [...covers, ...rule.body.statements];
    return [{ ...rule, body: { ...rule.body, statements } }, origin];
  };
  const origins = new Map([...protocol.origins].map(watch));
  const { model } = protocol;
  const rules = [...origins.keys()];
  return {
    ...protocol,
    origins,
    model: { ...model, rules, marks: [...model.marks, ...marks] },
    entryIds: new Set(marks.map(({ name }) => name)),
  };
}

/** The line that a rule is for, in terms of its binders. A type with only one value has no binder. */
function positionOf({ chip }: Protocol, { binders, span }: Rule, origin: Origin): Position {
  const bound = (name: string, type: SimpleType): Expression => {
    const binder = binders.find(({ variable }) => variable.name === name);
    return binder ? read(span, binder.variable) : literal(span, type, 0);
  };
  const { controller, queue } = origin;
  if (!queue) {
    return { self: bound("self", controller.id), block: bound("block", chip.shape.address) };
  }
  const { to, block } = queue.envelope(bound("msg", controller.id));
  return { self: to, block };
}

/** A table for each controller, and one more for its events that concern no block. */
export function stateTables(protocol: Protocol, taken: ReadonlySet<string>): StateTable[] {
  return protocol.chip.controllers.flatMap((controller) => {
    const { table } = controller;
    const entry = (state: string, event: Event, row: Row): TableEntry => {
      const id = entryId(controller, state, event, row);
      return {
        id,
        condition: conditionOf(row),
        actions: actionsOf(row.body),
        ...(row.next && { next: row.next.text }),
        coverage: row.stalls ? "stall" : taken.has(id) ? "taken" : "untaken",
        ...placeOf(protocol, row.span),
      };
    };
    const grid = (states: readonly string[], hasStates: boolean): StateTable[] => {
      const cell = (state: string, event: Event): TableEntry[] =>
        rowsAt(protocol, table, state, event).map((row) => entry(state, event, row));
      const events = table
        .handledEvents()
        .filter((event) => table.hasStatesOn(event) === hasStates)
        .filter((event) => states.some((state) => cell(state, event).length > 0));
      const rows = states.map((state) => ({
        state,
        permission: table.controller.states.get(state)?.permission ?? "none",
        cells: events.map((event) => cell(state, event)),
      }));
      const names = events.map(({ name }) => name);
      return events.length > 0
        ? [{ controller: controller.name, events: names, states: rows }]
        : [];
    };
    return [...grid(table.states, true), ...grid([ANY_STATE], false)];
  });
}
