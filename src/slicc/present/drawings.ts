// Each machine as a table and as a graph, for `export`.

import type { Graph } from "../../protocol/present/dot.js";
import type { Section } from "../../protocol/present/tables.js";
import type { Protocol, Row } from "../types/symbols.js";

function describe({ actions, declaration: { next } }: Row): string {
  const effects = [actions.map(({ name }) => name.text).join("; "), next ? `→ ${next.text}` : ""];
  return effects.join(" ").trim() || "nothing";
}

export const gridsOf = ({ machines }: Protocol): Section[] =>
  machines.map(({ name, states, events, permissions, table }) => {
    const rows = table.map((cells, at) => ({
      label: `${states.members[at]} (${permissions[at]})`,
      cells: cells.map((row) => (row ? [describe(row)] : [])),
    }));
    return { name, grids: [{ events: events.members, rows }] };
  });

/** SLICC does not say which states are stable, so those count that are not `Busy`. */
export const graphsOf = ({ machines }: Protocol): Graph[] =>
  machines.map(({ name, states, events, permissions, table }) => ({
    name,
    states: states.members.map((state, at) => ({
      state,
      notes: [permissions[at]],
      isStable: !permissions[at].endsWith("Busy"),
      moves: table[at].flatMap((row, event) => {
        const next = row?.declaration.next?.text;
        return next ? [{ next, label: events.members[event] }] : [];
      }),
    })),
  }));
