// Confirms a hang with concrete values and no reduction: once all writes are shared, no sequentially
// consistent run takes the process to its end.

import { outgoingEdges } from "../graph.js";
import type { Program } from "../program.js";
import type { Goal } from "../specification.js";
import type { MachineState, PlainMachine } from "./machine.js";
import { attempt, Blocked, perform } from "./perform.js";

const MAX_STATES = 50_000;

type Configuration = Pick<MachineState, "counters" | "values">;

export const hangName = ({ processes }: Program, process: number): string =>
  `${processes[process].name} never ends`;

export function hangGoal(program: Program, { counters }: Configuration, process: number): Goal {
  const waiting = program.processes[process].edges.find(({ from }) => from === counters[process]);
  const span = waiting?.span ?? { source: program.source, start: 0, end: 0 };
  return { kind: "liveness", name: hangName(program, process), span };
}

/** Gives nothing if there are too many states to tell. */
export function isHung(
  { program, rules }: PlainMachine,
  now: MachineState,
  process: number,
): boolean | undefined {
  if (!now.own.every((own) => rules.isSettled(own))) return false;
  const outgoing = program.processes.map(outgoingEdges);
  const seen = new Set<string>();
  const stack: Configuration[] = [now];
  for (let next; (next = stack.pop());) {
    const { counters, values } = next;
    if (counters[process] === program.processes[process].end) return false;
    if (seen.size === seen.add(`${counters.join()} ${values.join()}`).size) continue;
    if (seen.size > MAX_STATES) return undefined;
    counters.forEach((node, p) => {
      for (const { to, instruction } of outgoing[p][node]) {
        const after = [...values];
        const written = attempt(() =>
          perform(program.cells, instruction, after, ({ variable }) => values[variable]),
        );
        if (written instanceof Blocked) continue;
        written.forEach((value, variable) => (after[variable] = value));
        stack.push({ counters: counters.with(p, to), values: after });
      }
    });
  }
  return true;
}
