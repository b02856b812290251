// Which cells of the tables a search or a run takes. One row can stand in many cells, so the
// engine's count for each rule is not enough, and each cell gets a cover of its own.

import { literal, quantify, read, truth } from "../../core/expressions.js";
import type { Expression, Mark, Rule } from "../../core/model.js";
import { cover } from "../../core/statements.js";
import type { SimpleType } from "../../core/types.js";
import type { StateTable, TableEntry } from "../../result/exchange.js";
import type { Controller, Position } from "../chip/controller.js";
import { all } from "../chip/values.js";
import type { Listener } from "../lower/bus.js";
import type { Match } from "../lower/dispatch.js";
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
  const { marks, ...watched } = watching(protocol, (rule, origin) => {
    const { span } = rule;
    const inCells = (
      { controller, event }: Pick<Origin, "controller" | "event">,
      row: Row,
      test: (states: readonly string[]) => Expression,
    ): Watch[] => {
      const states = controller.table.entries(event).find((it) => it.row === row)?.states ?? [];
      return states.map((state) => ({
        name: entryId(controller, state, event, row),
        condition: test(states.length === 1 ? [] : [state]),
      }));
    };
    const isIn = (
      controller: Controller,
      position: Position,
      states: readonly string[],
    ): Expression =>
      states.length === 0 ? truth(span, true) : controller.isIn(span, position, states);
    const { controller, row } = origin;
    if (row) {
      return inCells(origin, row, (states) =>
        isIn(controller, positionOf(protocol, rule, origin), states),
      );
    }
    return snoopsOf(origin).flatMap(({ listener, match }) => {
      const { queue, event, context } = listener;
      return inCells({ controller: queue.receiver, event }, match.row, (states) =>
        isSnooped(listener, match, isIn(queue.receiver, context.here as Position, states)),
      );
    });
  });
  return { ...watched, entryIds: new Set(marks) };
}

/** A row on a broadcast has no rule of its own, so a cover by this name tells whether it is taken. */
export const snoopId = ({ name, table }: Controller, row: Row): string =>
  `"${name}" row ${table.controller.rows.indexOf(row)}`;

/** The same protocol with those covers, and their names. */
export const watchSnoops = (protocol: Protocol): Protocol & { marks: string[] } =>
  watching(protocol, (_, origin) =>
    snoopsOf(origin).map(({ listener, match }) => ({
      name: snoopId(listener.queue.receiver, match.row),
      condition: isSnooped(listener, match),
    })),
  );

/** The rows that the targets of a broadcast can take. */
export const snoopsOf = ({ listeners = [] }: Origin): { listener: Listener; match: Match }[] =>
  listeners.flatMap((listener) =>
    listener.matches.flatMap((match) => (match.row.stalls ? [] : [{ listener, match }])),
  );

const isSnooped = (
  { binders, arrives }: Listener,
  { guard }: Match,
  ...more: Expression[]
): Expression => quantify("exists", binders, all(guard.span, arrives, guard, ...more));

interface Watch {
  readonly name: string;
  readonly condition: Expression;
}

/** Puts covers at the start of the rules. */
function watching(
  protocol: Protocol,
  watchesOf: (rule: Rule, origin: Origin) => Watch[],
): Protocol & { marks: string[] } {
  const marks = new Map<string, Mark>();
  const watch = ([rule, origin]: [Rule, Origin]): [Rule, Origin] => {
    const covers = watchesOf(rule, origin).map(({ name, condition }) => {
      const mark = marks.get(name) ?? { name, span: rule.span };
      marks.set(name, mark);
      return cover(mark, condition);
    });
    if (covers.length === 0) return [rule, origin];
    const statements = [...covers, ...rule.body.statements];
    return [{ ...rule, body: { ...rule.body, statements } }, origin];
  };
  const origins = new Map([...protocol.origins].map(watch));
  const { model } = protocol;
  const rules = [...origins.keys()];
  return {
    ...protocol,
    origins,
    model: { ...model, rules, marks: [...model.marks, ...marks.values()] },
    marks: [...marks.keys()],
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
