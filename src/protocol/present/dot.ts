// Each controller as a graph of its states, for Graphviz.

import type { Controller } from "../chip/controller.js";
import type { Protocol } from "../lower/protocol.js";
import { conditionOf, rowsAt } from "./cells.js";

const quoted = (...lines: string[]): string =>
  `"${lines
    .map((line) =>
      line
        .replace(/\p{Cc}/gu, " ")
        .replace(/["\\]/g, "\\$&")
        .replace(/&(?=\w|#)/g, "&amp;"),
    )
    .join("\\n")}"`;

export function writeDot(protocol: Protocol): string {
  const drawn = protocol.chip.controllers.filter(({ stateType }) => stateType);
  const lines = [
    "// Exported by Fenceline. Stable states are bold; rows that keep their state are left out.",
    `digraph ${quoted(protocol.spec.name.text)} {`,
    ...drawn.flatMap((controller) => cluster(protocol, controller)).map((line) => `  ${line}`),
    "}",
  ];
  return `${lines.join("\n")}\n`;
}

function cluster(protocol: Protocol, { name, table }: Controller): string[] {
  const node = (state: string): string => quoted(`${name}.${state}`);
  const nodes = [...table.controller.states].map(([state, { isStable, permission }]) => {
    const label = quoted(state, ...(permission === "none" ? [] : [permission]));
    return `${node(state)} [label=${label}, style=${isStable ? "bold" : "dashed"}];`;
  });
  const events = table.handledEvents();
  const edges = table.states.flatMap((state) => {
    const labels = new Map<string, string[]>();
    for (const event of events) {
      for (const row of rowsAt(protocol, table, state, event)) {
        const next = row.next?.text ?? state;
        if (next !== state) {
          labels.set(next, [
            ...(labels.get(next) ?? []),
            `${event.name} ${conditionOf(row)}`.trim(),
          ]);
        }
      }
    }
    return [...labels].map(
      ([next, texts]) => `${node(state)} -> ${node(next)} [label=${quoted(...texts)}];`,
    );
  });
  return [
    `subgraph ${quoted(`cluster_${name}`)} {`,
    ...[`label=${quoted(name)};`, ...nodes, ...edges].map((line) => `  ${line}`),
    "}",
  ];
}
