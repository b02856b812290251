import { SC } from "../../program/memory/sc/model.js";
import type { Program } from "../../program/program.js";
import { PlainMachine, type MachineState } from "../../program/run/machine.js";
import type { FinalState } from "../../program/specification.js";

/**
 * The final states under SC of a generated program, which never blocks and has no loop. Every memory
 * model allows them, and for so small a program this is far quicker than compiling it.
 */
export function interleavings(program: Program): FinalState[] {
  const machine = new PlainMachine(program, SC);
  const start = machine.start(program.cells.map(({ initial }) => initial as bigint));
  const reached = new Map<string, MachineState>([["", start]]);
  for (const now of reached.values()) {
    program.processes.forEach(({ edges }, process) => {
      for (const edge of edges.filter(({ from }) => from === now.counters[process])) {
        const { next } = machine.take(now, { process, edge });
        reached.set(`${next.counters} ${next.values}`, next);
      }
    });
  }
  return [...reached.values()]
    .filter((each) => machine.isFinal(each))
    .map(({ values }) => new Map(values.entries()));
}
