// What is still going to be used at each control state. All else is cleared, so that states which
// differ only in their past become one.

import { edgesByNode } from "../graph.js";
import {
  actionsOf,
  registersSetBy,
  termsOf,
  variablesOf,
  type Instruction,
  type Process,
} from "../program.js";
import { cellsIn } from "../terms.js";

/** A set of cells for each node. */
export type Liveness = readonly ReadonlySet<number>[];

type Transfer = (instruction: Instruction, after: ReadonlySet<number>) => Iterable<number>;

function solve(process: Process, atEnd: readonly number[], before: Transfer): Liveness {
  const incoming = edgesByNode(process, "to");
  const live = incoming.map((_, node) => new Set(node === process.end ? atEnd : []));
  const pending = new Set([...incoming.keys()].reverse());
  for (const node of pending) {
    pending.delete(node);
    for (const { from, instruction } of incoming[node].map((at) => process.edges[at])) {
      const { size } = live[from];
      for (const cell of [...before(instruction, live[node])]) live[from].add(cell);
      if (live[from].size > size) pending.add(from);
    }
  }
  return live;
}

export const liveRegisters = (process: Process, observed: readonly number[]): Liveness =>
  solve(process, observed, (instruction, after) =>
    actionsOf(instruction).reduceRight(
      (live, action) => {
        const written = registersSetBy(action);
        return [
          ...live.filter((cell) => !written.includes(cell)),
          ...termsOf(action).flatMap(cellsIn),
        ];
      },
      [...after],
    ),
  );

/** The variables of which the process may yet read the clean copy that it has now. */
export const liveCopies = (process: Process): Liveness =>
  solve(process, [], (instruction, after) => {
    if (instruction.kind === "barrier") return instruction.barrier === "ssfence" ? after : [];
    if (instruction.kind === "read" && instruction.mode === "plain") {
      return [...after, instruction.variable];
    }
    const replaced = variablesOf(instruction);
    return [...after].filter((variable) => !replaced.includes(variable));
  });
