// What the table and the graph of a controller have in common.

import type { Span } from "../../source/source.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import type { Row } from "../spec/specification.js";
import type { Event, Table } from "../spec/table.js";
import type { BlockSyntax } from "../syntax/tree.js";

const rowsOfRule = ({ row, listeners = [] }: Origin): Row[] =>
  row ? [row] : listeners.flatMap(({ matches }) => matches.map((match) => match.row));

/** The rows that a cell can come to, less those that the parameters rule out. */
export function rowsAt({ origins }: Protocol, table: Table, state: string, event: Event): Row[] {
  const lowered = new Set([...origins.values()].flatMap(rowsOfRule));
  return table
    .cell(state, event)
    .map(({ row }) => row)
    .filter((row) => row.stalls || lowered.has(row));
}

export const written = ({ source, start, end }: Span): string =>
  source.text
    .slice(start, end)
    .replace(/\/\/.*/g, "")
    .replace(/\s+/g, " ");

/** A row's actions on one line. Covers and assertions do nothing, and are left out. */
export function actionsOf(block: BlockSyntax): string {
  const texts = block.flatMap((statement) => {
    if (statement.kind === "cover" || statement.kind === "assert") return [];
    if (statement.kind === "for") {
      return [`${written(statement.span)} { ${actionsOf(statement.body)} }`];
    }
    if (statement.kind !== "if") return [written(statement.span)];
    const arms = statement.branches.map(
      ({ condition, body }) => `if ${written(condition.span)} { ${actionsOf(body)} }`,
    );
    return [
      [
        ...arms,
        ...(statement.otherwise.length > 0 ? [`{ ${actionsOf(statement.otherwise)} }`] : []),
      ].join(" else "),
    ];
  });
  return texts.join("; ");
}

export function conditionOf({ choices, condition }: Row): string {
  const chosen =
    choices.length > 0 ? [`choose ${choices.map(({ name }) => name.text).join(", ")}`] : [];
  return [...chosen, ...(condition ? [`if ${written(condition.span)}`] : [])].join(" ");
}
