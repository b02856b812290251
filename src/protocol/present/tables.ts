// Each controller as a Markdown table of states by events, as a paper prints it.

import type { Protocol } from "../lower/protocol.js";
import type { Row } from "../spec/specification.js";
import { ANY_STATE, type Event, type Table } from "../spec/table.js";
import { actionsOf, conditionOf, rowsAt } from "./cells.js";

const escaped = (text: string): string =>
  text
    .replace(/\p{Cc}/gu, " ")
    .replace(/[\\|*`[\]<]|&(?=\w|#)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, "\\$&");

/** A cell has a text for each of its rows. */
export interface Grid {
  readonly events: readonly string[];
  readonly rows: readonly { label: string; cells: readonly (readonly string[])[] }[];
}

export interface Section {
  readonly name: string;
  readonly grids: readonly Grid[];
}

export function drawTables(title: string, sections: readonly Section[]): string {
  const parts = sections.flatMap(({ name, grids }) => [
    `## ${escaped(name)}`,
    ...grids.filter(({ events }) => events.length > 0).map(drawGrid),
  ]);
  return `${[`# ${escaped(title)}, exported by Fenceline`, ...parts].join("\n\n")}\n`;
}

function drawGrid({ events, rows }: Grid): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  return [
    line(["State", ...events.map(escaped)]),
    line(["---", ...events.map(() => "---")]),
    ...rows.map(({ label, cells }) =>
      line([escaped(label), ...cells.map((texts) => texts.map(escaped).join("<br>"))]),
    ),
  ].join("\n");
}

export function writeTables(protocol: Protocol): string {
  const sections = protocol.chip.controllers.map(({ name, table }) => {
    const events = (hasStates: boolean): Event[] =>
      table.handledEvents().filter((event) => table.hasStatesOn(event) === hasStates);
    const grids = [
      gridOf(protocol, table, table.states, events(true)),
      gridOf(protocol, table, [ANY_STATE], events(false)),
    ];
    return { name, grids };
  });
  return drawTables(protocol.spec.name.text, sections);
}

function gridOf(
  protocol: Protocol,
  table: Table,
  states: readonly string[],
  events: readonly Event[],
): Grid {
  const rows = states.map((state) => {
    const permission = table.controller.states.get(state)?.permission ?? "none";
    return {
      label: permission === "none" ? state : `${state} (${permission})`,
      cells: events.map((event) => rowsAt(protocol, table, state, event).map(describeRow)),
    };
  });
  return { events: events.map(({ name }) => name), rows };
}

function describeRow(row: Row): string {
  const effects = [actionsOf(row.body), row.next ? `→ ${row.next.text}` : ""].join(" ").trim();
  const condition = conditionOf(row);
  return `${condition && `${condition}: `}${row.stalls ? "stall" : effects || "nothing"}`;
}
