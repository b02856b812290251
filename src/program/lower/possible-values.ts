// Works out which values each cell can hold, under any memory model: a read may return whatever is
// ever written, while registers are followed along the control graph.

import { edgesInOrder, traverse } from "../graph.js";
import {
  actionsOf,
  isWithin,
  variablesOf,
  type Action,
  type Edge,
  type Program,
} from "../program.js";
import { cellsIn, forEachValuation, type Term } from "../terms.js";

type CellValues = ReadonlySet<bigint>;
type Registers = ReadonlyMap<number, CellValues>;

export interface PossibleValues {
  /** By cell. */
  readonly values: readonly CellValues[];
  /** False if a limit kept some values out of the sets. */
  readonly isComplete: boolean;
}

/**
 * `room` bounds the values that are found for a cell, besides those that it is `known` to take.
 * The analysis also finds values that no run has, and arithmetic can multiply them without end.
 */
export function possibleValues(
  program: Program,
  room: (cell: number) => number,
  known: readonly CellValues[] = [],
): PossibleValues {
  const analysis = new Analysis(program, room, known);
  for (let rounds = roundsNeeded(program); rounds > 0 && analysis.round();) rounds--;
  return { values: analysis.values, isComplete: analysis.isComplete };
}

const MAX_WORK = 500_000;

/** A round passes once over every edge, and where no process has a loop, each write happens once. */
function roundsNeeded({ processes }: Program): number {
  if (processes.some((process) => traverse(process).backEdges.size > 0)) return Infinity;
  const edges = processes.flatMap((process) => process.edges);
  return 1 + edges.filter(({ instruction }) => variablesOf(instruction, "write").length > 0).length;
}

class Analysis {
  readonly values: Set<bigint>[];
  isComplete = true;
  private readonly walks: { edges: Edge[]; atNode: Map<number, Registers> }[];
  private readonly limits: number[];
  private hasGrown = false;
  private work = 0;

  constructor(
    private readonly program: Program,
    room: (cell: number) => number,
    private readonly known: readonly CellValues[],
  ) {
    const { cells, processes } = program;
    this.limits = cells.map((_, cell) => room(cell) + (known[cell]?.size ?? 0));
    this.values = cells.map(({ initial, domain = { low: 0, high: 0 } }, cell) => {
      if (initial !== undefined) return new Set([initial]);
      const length = Math.min(domain.high - domain.low + 1, this.limits[cell]);
      this.isComplete &&= domain.low + length > domain.high;
      return new Set(Array.from({ length }, (_, at) => BigInt(domain.low + at)));
    });
    this.walks = processes.map((process, owner) => {
      const edges = edgesInOrder(process);
      const own = [...cells.keys()].filter((cell) => cells[cell].owner === owner);
      const start = new Map(own.map((cell) => [cell, new Set(this.values[cell])]));
      return { edges, atNode: new Map([[0, start]]) };
    });
    known.forEach((values, cell) => values.forEach((value) => this.values[cell].add(value)));
  }

  /** Says whether anything was added. */
  round(): boolean {
    this.hasGrown = false;
    for (const { edges, atNode } of this.walks) {
      for (const edge of edges) {
        let registers = atNode.get(edge.from);
        for (const action of actionsOf(edge.instruction)) {
          registers &&= this.after(action, registers);
        }
        if (registers) atNode.set(edge.to, this.joined(atNode.get(edge.to), registers));
      }
    }
    return this.hasGrown && this.spend(0);
  }

  /** Nothing if the action always blocks. */
  private after(action: Action, before: Registers): Registers | undefined {
    if (action.kind === "write") {
      return this.store(action.variable, this.results(action.value, before)) && before;
    }
    if (action.kind === "read") {
      if (action.register === undefined) return before;
      const read = this.store(action.register, this.values[action.variable]);
      return read && new Map(before).set(action.register, read);
    }
    const passed = this.passing(action.guard, before);
    if (!passed || action.assignments.length === 0) return passed;
    const after = new Map(passed);
    for (const { register, value } of action.assignments) {
      const stored = this.store(register, this.results(value, passed));
      if (!stored) return undefined;
      after.set(register, stored);
    }
    return after;
  }

  /** A test of one register narrows it, which is what bounds a loop's counter. */
  private passing(guard: Term, before: Registers): Registers | undefined {
    const [cell, other] = cellsIn(guard);
    if (cell === undefined || other !== undefined) return before;
    const passes = (value: bigint): boolean =>
      !this.results(guard, new Map([[cell, new Set([value])]])).has(0n);
    const kept = [...(before.get(cell) as CellValues)].filter(passes);
    return kept.length > 0 ? new Map(before).set(cell, new Set(kept)) : undefined;
  }

  private results(term: Term, registers: Registers): CellValues {
    const valuesOf = (cell: number): CellValues => registers.get(cell) as CellValues;
    const results = new Set<bigint>();
    if (this.spend(cellsIn(term).reduce((product, cell) => product * valuesOf(cell).size, 1))) {
      forEachValuation(term, valuesOf, (result) => result !== undefined && results.add(result));
    }
    return results;
  }

  /** Gives those of the values that fit the cell, if any do. */
  private store(cell: number, values: CellValues): CellValues | undefined {
    const all = this.values[cell];
    const { size } = all;
    // Values that a search has really met are propagated too, so the analysis continues from them.
    const stored = new Set(this.known[cell]);
    this.spend(values.size);
    for (const value of [...values].filter((each) => isWithin(this.program.cells[cell], each))) {
      if (all.size < this.limits[cell]) all.add(value);
      if (all.has(value)) stored.add(value);
      else this.isComplete = false;
    }
    this.hasGrown ||= all.size > size;
    return stored.size > 0 ? stored : undefined;
  }

  private joined(known: Registers | undefined, found: Registers): Registers {
    this.hasGrown ||= !known;
    if (!known) return found;
    const joined = new Map(known);
    for (const [cell, values] of found) {
      const earlier = known.get(cell) as CellValues;
      if (values === earlier) continue;
      this.spend(values.size);
      const union = new Set([...earlier, ...values]);
      this.hasGrown ||= union.size > earlier.size;
      joined.set(cell, union.size === values.size ? values : union);
    }
    return joined;
  }

  /** Says whether the analysis may go on. */
  private spend(work: number): boolean {
    this.work += work;
    this.isComplete &&= this.work <= MAX_WORK;
    return this.work <= MAX_WORK;
  }
}
