// Works out which values each cell can hold, under any memory model: a read may return whatever is
// ever written, while registers are followed along the control graph.

import { edgesByNode, traverse } from "../graph.js";
import { actionsOf, variablesOf, type Action, type Edge, type Program } from "../program.js";
import { cellsIn, forEachValuation, isWithin, type Term } from "../terms.js";

type Values = ReadonlySet<bigint>;
type Registers = ReadonlyMap<number, Values>;

export interface PossibleValues {
  /** By cell. */
  readonly values: readonly Values[];
  /** If not, further rounds could find further values. */
  readonly isComplete: boolean;
}

/** The analysis gave up at this edge. */
export class TooManyValues extends Error {
  constructor(readonly edge?: Edge) {
    super("too many values");
  }
}

const MOST_WORK = 3_000_000;

/** A round passes once over every edge, so values that take n writes to make need n + 1 rounds. */
export function possibleValues(
  program: Program,
  rounds: number,
  mostValues: number,
): PossibleValues {
  const analysis = new Analysis(program, mostValues);
  let isComplete = false;
  for (let round = 0; round < rounds && !isComplete; round++) isComplete = !analysis.round();
  return { values: analysis.values, isComplete: isComplete || rounds >= roundsNeeded(program) };
}

/** Where no process has a loop, each write happens at most once. */
export function roundsNeeded({ processes }: Program): number {
  if (processes.some((process) => traverse(process).backEdges.size > 0)) return Infinity;
  const edges = processes.flatMap((process) => process.edges);
  return 1 + edges.filter(({ instruction }) => variablesOf(instruction, "write").length > 0).length;
}

class Analysis {
  readonly values: Set<bigint>[];
  private readonly walks: { edges: Edge[]; atNode: Map<number, Registers> }[];
  private hasGrown = false;
  private work = 0;
  private edge?: Edge;

  constructor(
    private readonly program: Program,
    private readonly mostValues: number,
  ) {
    const { cells, processes } = program;
    this.values = cells.map(({ initial, domain = { low: 0, high: 0 } }) => {
      if (initial !== undefined) return new Set([initial]);
      const length = domain.high - domain.low + 1;
      if (length > mostValues) throw new TooManyValues();
      return new Set(Array.from({ length }, (_, at) => BigInt(domain.low + at)));
    });
    this.walks = processes.map((process, owner) => {
      const outgoing = edgesByNode(process, "from");
      const edges = traverse(process).order.flatMap((node) =>
        outgoing[node].map((at) => process.edges[at]),
      );
      const own = [...cells.keys()].filter((cell) => cells[cell].owner === owner);
      const start = new Map(own.map((cell) => [cell, new Set(this.values[cell])]));
      return { edges, atNode: new Map([[0, start]]) };
    });
  }

  /** Says whether anything was added. */
  round(): boolean {
    this.hasGrown = false;
    for (const { edges, atNode } of this.walks) {
      for (const edge of edges) {
        this.edge = edge;
        let registers = atNode.get(edge.from);
        for (const action of actionsOf(edge.instruction))
          registers &&= this.after(action, registers);
        if (registers) atNode.set(edge.to, this.joined(atNode.get(edge.to), registers));
      }
    }
    return this.hasGrown;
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
    const kept = [...(before.get(cell) as Values)].filter(passes);
    return kept.length > 0 ? new Map(before).set(cell, new Set(kept)) : undefined;
  }

  private results(term: Term, registers: Registers): Values {
    const results = new Set<bigint>();
    forEachValuation(
      term,
      (cell) => registers.get(cell) as Values,
      (result) => {
        this.spend(1);
        if (result !== undefined) results.add(result);
      },
    );
    return results;
  }

  /** Gives those of the values that fit the cell, if any do. */
  private store(cell: number, values: Values): Values | undefined {
    const fitting = new Set(
      [...values].filter((value) => isWithin(this.program.cells[cell], value)),
    );
    const all = this.values[cell];
    const { size } = all;
    this.spend(values.size);
    for (const value of fitting) all.add(value);
    if (all.size > this.mostValues) throw new TooManyValues(this.edge);
    this.hasGrown ||= all.size > size;
    return fitting.size > 0 ? fitting : undefined;
  }

  private joined(known: Registers | undefined, found: Registers): Registers {
    this.hasGrown ||= !known;
    if (!known) return found;
    const joined = new Map(known);
    for (const [cell, values] of found) {
      const earlier = known.get(cell) as Values;
      if (values === earlier) continue;
      this.spend(values.size);
      const union = new Set([...earlier, ...values]);
      this.hasGrown ||= union.size > earlier.size;
      joined.set(cell, union.size === values.size ? values : union);
    }
    return joined;
  }

  private spend(work: number): void {
    this.work += work;
    if (this.work > MOST_WORK) throw new TooManyValues(this.edge);
  }
}
