// A controller's rows as a table of states by events, with no parameter evaluated.

import { MAX_NESTING } from "../../source/cursor.js";
import {
  eachStatement,
  type BlockSyntax,
  type CoverSyntax,
  type EventSyntax,
  type Name,
  type StatementSyntax,
} from "../syntax/tree.js";
import type { ControllerSpec, Row, Specification } from "./specification.js";

export interface Event {
  readonly name: string;
  /** An `access` waits until it is finished. An `eviction` is the core's too, but does not wait. */
  readonly kind: "access" | "eviction" | "spontaneous" | "message";
  /** It concerns no block. */
  readonly isCommon: boolean;
  /** What a built-in access does to a word, if it is for one. */
  readonly use?: "load" | "store" | "atomic";
}

export const isForCore = ({ kind }: Event): boolean => kind === "access" || kind === "eviction";

/** A row under one of its events, with those of its states that no variant has removed. */
export interface TableEntry {
  readonly row: Row;
  readonly states: readonly string[];
}

/** The rows on one event. The rest is worked out when it is first asked for. */
interface Column {
  readonly rows: Row[];
  entries?: readonly TableEntry[];
  cells?: ReadonlyMap<string, readonly TableEntry[]>;
}

const CORE_EVENTS: readonly Event[] = [
  { name: "Load", kind: "access", isCommon: false, use: "load" },
  { name: "Store", kind: "access", isCommon: false, use: "store" },
  { name: "Acquire", kind: "access", isCommon: true },
  { name: "Release", kind: "access", isCommon: true },
  { name: "Evict", kind: "eviction", isCommon: false },
];

export const isCoreEvent = (name: string): boolean => CORE_EVENTS.some((it) => it.name === name);

const ATOMIC: Event = { name: "Atomic", kind: "access", isCommon: false, use: "atomic" };

/** To declare a built-in access as an operation with fields gives it those fields. */
export function builtInAccess({ name, fields }: EventSyntax): Event | undefined {
  const builtIn = [...CORE_EVENTS, ATOMIC].find((each) => each.name === name.text);
  return builtIn?.kind === "access" && fields.length > 0 ? builtIn : undefined;
}

/** The one state of a controller that declares none, and of a row on a common event. */
export const ANY_STATE = "any";

/** It passes over names that mean nothing, which the checking pass reports. */
export class Table {
  readonly states: readonly string[];
  /** All that could reach this controller, whether or not it has rows for them. */
  readonly events = new Map<string, Event>();
  /** The declarations of events whose names were already taken. */
  readonly clashes: Name[] = [];
  /** By the name of an event, so that no lookup has to go through all the rows. */
  private readonly columns = new Map<string, Column>();
  private readonly groups = new Map<string, string[]>();

  constructor(
    spec: Specification,
    readonly controller: ControllerSpec,
  ) {
    this.states = [...controller.states.keys()];
    const add = (
      declared: Iterable<{ name: Name; isCommon: boolean }>,
      kind: Event["kind"],
    ): void => {
      for (const { name, isCommon } of declared) {
        if (this.events.has(name.text)) {
          this.clashes.push(name);
          continue;
        }
        this.events.set(name.text, {
          name: name.text,
          kind,
          isCommon: isCommon || (kind === "spontaneous" && controller.isCommon),
        });
      }
    };
    if (controller.role === "cache") {
      for (const event of CORE_EVENTS) this.events.set(event.name, event);
      add(
        [...spec.operations.values()].filter((each) => !builtInAccess(each)),
        "access",
      );
    }
    add(controller.events.values(), "spontaneous");
    add(spec.messages.values(), "message");
    // A model may have an event or a message of its own by this name.
    if (controller.role === "cache" && !this.events.has(ATOMIC.name)) {
      this.events.set(ATOMIC.name, ATOMIC);
    }
    for (const row of controller.rows) {
      for (const name of new Set(row.events.map(({ text }) => text))) {
        this.column(name).rows.push(row);
      }
    }
  }

  /** Whether rows on this event can name states. */
  hasStatesOn(event: Event): boolean {
    return this.states.length > 0 && (this.controller.isCommon || !event.isCommon);
  }

  /** The states that a list of states and groups names. */
  expand(names: readonly Name[], depth = 0): string[] {
    const named = names.flatMap(({ text }) => {
      if (this.controller.states.has(text)) return [text];
      return this.controller.removedStates.has(text) ? [] : this.expandGroup(text, depth);
    });
    return [...new Set(named)];
  }

  private expandGroup(name: string, depth: number): string[] {
    if (this.isBuiltInGroup(name)) return this.permitting(name === "Readable" ? "read" : "write");
    if (!this.groups.has(name) && depth < MAX_NESTING) {
      // A group that contains itself finds this empty list, which ends the recursion.
      this.groups.set(name, []);
      this.groups.set(name, this.expand(this.controller.groups.get(name)?.states ?? [], depth + 1));
    }
    return this.groups.get(name) ?? [];
  }

  isGroup(name: string): boolean {
    return this.controller.groups.has(name) || this.isBuiltInGroup(name);
  }

  isBuiltInGroup(name: string): boolean {
    return name === "Readable" || name === "Writable";
  }

  permitting(wanted: "read" | "write"): string[] {
    return [...this.controller.states.values()]
      .filter(({ permission }) => permission === "write" || permission === wanted)
      .map(({ name }) => name.text);
  }

  /** In the order in which they are tried. */
  entries(event: Event): readonly TableEntry[] {
    return (this.column(event.name).entries ??= this.findEntries(event));
  }

  private findEntries(event: Event): TableEntry[] {
    const all = this.hasStatesOn(event) ? this.states : [ANY_STATE];
    const statesOf = ({ states }: { states: readonly Name[] }): readonly string[] =>
      states.length > 0 ? this.expand(states) : all;
    const names = ({ events }: { events: readonly Name[] }): boolean =>
      events.some(({ text }) => text === event.name);
    return this.column(event.name).rows.flatMap((row) => {
      const removed = row.removed.filter(names).flatMap(statesOf);
      const states = statesOf(row).filter((state) => !removed.includes(state));
      return states.length > 0 ? [{ row, states }] : [];
    });
  }

  /** The events that have a row, in the order of their declarations. */
  handledEvents(): Event[] {
    return [...this.events.values()].filter((event) => this.entries(event).length > 0);
  }

  /** The entries that can be taken in one cell: those up to the first without a condition. */
  cell(state: string, event: Event): readonly TableEntry[] {
    return (this.column(event.name).cells ??= cellsOf(this.entries(event))).get(state) ?? [];
  }

  private column(event: string): Column {
    const column = this.columns.get(event) ?? { rows: [] };
    this.columns.set(event, column);
    return column;
  }
}

const isUnconditional = ({ condition, choices }: Row): boolean =>
  !condition && choices.every(({ kind }) => kind === "type");

function cellsOf(entries: readonly TableEntry[]): Map<string, TableEntry[]> {
  const cells = new Map<string, TableEntry[]>();
  for (const entry of entries) {
    for (const state of entry.states) {
      const cell = cells.get(state) ?? [];
      const last = cell.at(-1);
      if (!last || !isUnconditional(last.row)) cell.push(entry);
      cells.set(state, cell);
    }
  }
  return cells;
}

function statementsIn(holders: readonly { body: BlockSyntax }[]): StatementSyntax[] {
  const statements: StatementSyntax[] = [];
  for (const { body } of holders) eachStatement(body, (each) => statements.push(each));
  return statements;
}

/** Every statement in the rows and actions of some controllers. */
export const statementsOf = (controllers: Iterable<ControllerSpec>): StatementSyntax[] =>
  statementsIn([...controllers].flatMap(({ rows, actions }) => [...rows, ...actions.values()]));

/** Every statement of the controllers and of the cores. */
export const allStatements = ({ controllers, cores }: Specification): StatementSyntax[] => [
  ...statementsOf(controllers.values()),
  ...statementsIn([...cores.clauses.filter((each) => "body" in each), ...cores.actions.values()]),
];

export const coversInRows = (spec: Specification): CoverSyntax[] =>
  allStatements(spec)
    .filter((statement) => statement.kind === "cover")
    .filter((cover) => !spec.removedCovers.has(cover));
