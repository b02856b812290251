// Each controller as a Markdown table of states by events, as a paper prints it.

import type { Protocol } from "../lower/protocol.js";
import type { Row } from "../spec/specification.js";
import { ANY_STATE, type Event, type Table } from "../spec/table.js";
import { actionsOf, conditionOf, rowsAt } from "./cells.js";

const escaped = (text: string): string =>
  text
    .replace(/\p{Cc}/gu, " ")
    .replace(/[\\|*`[\]<]|&(?=\w|#)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, "\\$&");

export function writeTables(protocol: Protocol): string {
  const sections = protocol.chip.controllers.flatMap(({ name, table }) => {
    const events = table.handledEvents();
    return [
      `## ${escaped(name)}`,
      ...grid(
        protocol,
        table,
        table.states,
        events.filter((event) => table.hasStatesOn(event)),
      ),
      ...grid(
        protocol,
        table,
        [ANY_STATE],
        events.filter((event) => !table.hasStatesOn(event)),
      ),
    ];
  });
  return `${[`# ${escaped(protocol.spec.name.text)}, exported by Fenceline`, ...sections].join("\n\n")}\n`;
}

function grid(
  protocol: Protocol,
  table: Table,
  states: readonly string[],
  events: readonly Event[],
): string[] {
  if (events.length === 0) return [];
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  const label = (state: string): string => {
    const permission = table.controller.states.get(state)?.permission ?? "none";
    return escaped(permission === "none" ? state : `${state} (${permission})`);
  };
  const cell = (state: string, event: Event): string =>
    rowsAt(protocol, table, state, event).map(describeRow).map(escaped).join("<br>");
  const lines = [
    line(["State", ...events.map(({ name }) => escaped(name))]),
    line(["---", ...events.map(() => "---")]),
    ...states.map((state) => line([label(state), ...events.map((event) => cell(state, event))])),
  ];
  return [lines.join("\n")];
}

function describeRow(row: Row): string {
  const effects = [actionsOf(row.body), row.next ? `→ ${row.next.text}` : ""].join(" ").trim();
  const condition = conditionOf(row);
  return `${condition && `${condition}: `}${row.stalls ? "stall" : effects || "nothing"}`;
}
