// The tables of states by events, coloured by what was taken.

import {
  entriesTaken,
  type Exchange,
  type StateTable,
  type TableEntry,
} from "../../result/exchange.js";
import { lineOf } from "../text.js";
import { legend, section } from "./frame.js";
import { div, span, tag, verbatim, type Content, type Html } from "./markup.js";
import { atSteps } from "./stepper.js";

const MAX_COLUMNS = 9;

/** What the colours say. Only a complete search shows that an entry can never be taken. */
const MEANINGS = {
  complete: ["taken in some reachable state", "never taken"],
  partial: ["taken before the search ended", "not taken by then"],
  run: ["taken in this run", "not taken in this run"],
};

export function tablesSection(
  tables: readonly StateTable[],
  extent: keyof typeof MEANINGS,
  exchange?: Exchange,
): Html {
  const uses = new Map<string, number[]>();
  exchange?.moves.forEach((move, at) => {
    for (const id of new Set(entriesTaken([move]))) uses.set(id, [...(uses.get(id) ?? []), at + 1]);
  });
  const [taken, untaken] = MEANINGS[extent];
  const keys = legend([
    ["taken", taken],
    ["untaken", untaken],
    ["stall", "stalls"],
    ...(exchange ? [["now", "the current step"] as const] : []),
  ]);
  const controllers = [...new Set(tables.map(({ controller }) => controller))].map((name) => {
    const own = tables.filter(({ controller }) => controller === name);
    return [
      tag("h3", {}, name, " ", span("note", tally(own))),
      own.flatMap(narrowed).map((table) => drawTable(table, uses)),
    ];
  });
  return section("tables", "States and events", div(["coverage", extent], keys, controllers));
}

function tally(tables: readonly StateTable[]): string {
  const entries = entriesOf(tables);
  const count = (wanted: TableEntry["coverage"]): number =>
    entries.filter(({ coverage }) => coverage === wanted).length;
  return `${count("taken")} of ${count("taken") + count("untaken")} entries taken`;
}

/** A wide table in parts of about equal width, each with the states that have an entry there. */
function narrowed(table: StateTable): StateTable[] {
  const parts = Math.ceil(table.events.length / MAX_COLUMNS);
  if (parts === 1) return [table];
  return Array.from({ length: parts }, (_, part) => {
    const [from, to] = [part, part + 1].map((at) => Math.round((at * table.events.length) / parts));
    const states = table.states
      .map((row) => ({ ...row, cells: row.cells.slice(from, to) }))
      .filter(({ cells }) => cells.flat().length > 0);
    return { ...table, events: table.events.slice(from, to), states };
  });
}

function drawTable({ events, states }: StateTable, uses: Map<string | undefined, number[]>): Html {
  const heading = ["", ...events].map((name) => tag("th", { scope: "col" }, name));
  const cell = (entries: readonly TableEntry[]): Html =>
    tag(
      "td",
      { class: entries.at(-1)?.coverage },
      entries.map((entry) => drawEntry(entry, uses.get(entry.id) ?? [])),
    );
  const rows = states.map(({ state, permission, cells }) => {
    const name = [state, permission !== "none" && [" ", span("note", permission)]];
    return tag("tr", {}, tag("th", { scope: "row" }, name), cells.map(cell));
  });
  const size = `max-width: ${96 + 260 * events.length}px; min-width: ${96 + 96 * events.length}px`;
  const parts = [tag("thead", {}, tag("tr", {}, heading)), tag("tbody", {}, rows)];
  return div("scroller", tag("table", { class: "states", style: size }, parts));
}

export function describeEntry({ condition, actions, next, coverage }: TableEntry): Content {
  const effect: Content =
    coverage === "stall"
      ? "stall"
      : [actions || (!next && "nothing"), next && [" ", tag("b", {}, `→\u00a0${next}`)]];
  return [condition && [tag("i", {}, `${condition}:`), " "], effect];
}

function drawEntry(entry: TableEntry, steps: readonly number[]): Html {
  const title = `${lineOf(entry)}: ${entry.coverage}`;
  return tag(
    "div",
    { class: ["entry", entry.coverage], title, ...atSteps(steps) },
    describeEntry(entry),
  );
}

export const entriesOf = (tables: readonly StateTable[]): TableEntry[] =>
  tables.flatMap(({ states }) => states.flatMap(({ cells }) => cells.flat()));

export const TABLES_STYLE = verbatim`
.coverage { --untaken: var(--paper); --untaken-ink: var(--muted); }
.coverage.partial { --untaken: var(--warn-wash); }
.coverage.complete { --untaken: var(--bad-wash); --untaken-ink: var(--bad); }
.scroller { margin-bottom: 12px; overflow-x: auto; }
.states { width: 100%; table-layout: fixed; font-size: 11.5px; line-height: 1.35; }
.states th, .states td { border: 1px solid var(--rule); text-align: left; vertical-align: top; }
.states th { padding: 4px 7px; background: var(--panel); font: 700 12px/1.35 var(--mono); }
.states th .note { font: 10.5px var(--sans); white-space: nowrap; }
.states thead th:first-child { width: 96px; }
.states td { padding: 0; }
.entry { padding: 4px 7px; }
.entry + .entry { border-top: 1px dotted var(--muted); }
.entry i { color: var(--muted); }
.coverage .taken { background: var(--good-wash); }
.coverage .untaken { background: var(--untaken); color: var(--untaken-ink); }
.coverage .stall { background: var(--panel); color: var(--muted); }
/* Colour alone would not do for every reader, nor for every printer. */
.complete .entry.untaken::before, .complete .swatch.untaken::before { content: "✗ "; }
.coverage .swatch { border: 1px solid var(--rule); vertical-align: middle; font-size: 9px; line-height: 9px; text-align: center; }
.coverage .swatch.now { border: 2px solid var(--accent); }
@media screen { .entry.now { outline: 2px solid var(--accent); outline-offset: -2px; } }
@media print {
  .scroller { overflow: visible; }
  .states { min-width: 0 !important; table-layout: auto; font-size: 8.5px; }
  .states th { font-size: 9px; white-space: nowrap; }
  .states th .note { font-size: 8px; }
  .states th, .entry { padding: 2px 4px; }
  .states thead th:first-child { width: 64px; }
  .legend > :has(.now) { display: none; }
}
`;
