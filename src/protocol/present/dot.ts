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

export interface Graph {
  readonly name: string;
  readonly states: readonly {
    readonly state: string;
    /** Further lines of its label. */
    readonly notes: readonly string[];
    readonly isStable: boolean;
    readonly moves: readonly { readonly next: string; readonly label: string }[];
  }[];
}

export function drawGraphs(title: string, graphs: readonly Graph[]): string {
  const lines = [
    "// Exported by Fenceline. Stable states are bold; rows that keep their state are left out.",
    `digraph ${quoted(title)} {`,
    ...graphs.flatMap(cluster).map((line) => `  ${line}`),
    "}",
  ];
  return `${lines.join("\n")}\n`;
}

function cluster({ name, states }: Graph): string[] {
  const node = (state: string): string => quoted(`${name}.${state}`);
  const nodes = states.map(
    ({ state, notes, isStable }) =>
      `${node(state)} [label=${quoted(state, ...notes)}, style=${isStable ? "bold" : "dashed"}];`,
  );
  const edges = states.flatMap(({ state, moves }) => {
    const labels = new Map<string, string[]>();
    for (const { next, label } of moves) {
      if (next !== state) labels.set(next, [...(labels.get(next) ?? []), label]);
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

export function writeDot(protocol: Protocol): string {
  const drawn = protocol.chip.controllers.filter(({ stateType }) => stateType);
  const graphs = drawn.map((controller) => graphOf(protocol, controller));
  return drawGraphs(protocol.spec.name.text, graphs);
}

function graphOf(protocol: Protocol, { name, table }: Controller): Graph {
  const states = [...table.controller.states].map(([state, { isStable, permission }]) => ({
    ...{ state, isStable, notes: permission === "none" ? [] : [permission] },
    moves: table.handledEvents().flatMap((event) =>
      rowsAt(protocol, table, state, event).map((row) => ({
        next: row.next?.text ?? state,
        label: `${event.name} ${conditionOf(row)}`.trim(),
      })),
    ),
  }));
  return { name, states };
}
