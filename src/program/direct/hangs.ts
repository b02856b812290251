// Whether some processes can still end, once all writes are shared and nothing more is reordered.
// The answer does not depend on the fences or on the length of a buffer, so a hang is a bad state
// like any other, and more fences can only make fewer of them reachable.

import { RowMachine, type RowSpace } from "./row-machine.js";
import { RowTable } from "./row-table.js";

interface Visit {
  readonly id: number;
  readonly successors: Int32Array;
  tried: number;
  /** The earliest state that it is known to reach. */
  low: number;
}

export class HangFinder {
  readonly machine: RowMachine;
  /** Until a hang is found, the processes can end from all of these states. */
  readonly table: RowTable;

  /** `ends` has the last node of each process that must be able to end. */
  constructor(
    space: RowSpace,
    private readonly ends: ReadonlyMap<number, number>,
    most: number,
  ) {
    this.machine = new RowMachine(space, true);
    this.table = new RowTable(this.machine.width);
    this.table.reset(most);
  }

  /** Those of the processes that have not ended in the machine's state. */
  unfinished(): number[] {
    return [...this.ends.keys()].filter((p) => this.machine.stationOf(p).node !== this.ends.get(p));
  }

  /**
   * Gives a path from a settled row, without its copies, into a set of states that no run leaves and
   * in which not all have ended. This is Tarjan's algorithm, stopped at the first goal or component.
   * At a goal, every state that it has visited is still on its stack, and so can reach that goal.
   */
  pathToHang(settled: Int32Array): { path: number[]; seats: number[] } | undefined {
    const { machine, table } = this;
    const known = table.count;
    const root = settled.map((entry, at) => (at % 2 === 1 ? 0 : entry));
    const seats = [...machine.space.graphs.keys()];
    machine.normalize(root, 0, seats);
    const stack: Visit[] = [];
    for (let id = table.intern(root); id >= known;) {
      table.read(id, machine.state);
      if (this.unfinished().length === 0) break;
      machine.expand();
      const successors = machine.successors.slice(0, machine.count * machine.width);
      stack.push({ id, successors, tried: 0, low: id });
      id = this.onward(stack, known);
      if (id < 0) return { path: stack.map((visit) => visit.id), seats };
    }
    return undefined;
  }

  /** The next state that is new or `known`; or -1 if the top of the stack closes a component. */
  private onward(stack: Visit[], known: number): number {
    const { table } = this;
    for (;;) {
      const top = stack[stack.length - 1];
      while (top.tried < top.successors.length) {
        const { count } = table;
        const id = table.intern(top.successors, top.tried);
        top.tried += table.width;
        if (id < known || id === count) return id;
        top.low = Math.min(top.low, id);
      }
      if (top.low === top.id) return -1;
      stack.pop();
      stack[stack.length - 1].low = Math.min(stack[stack.length - 1].low, top.low);
    }
  }
}
