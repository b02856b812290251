// Searches one program with one set of fences after another, and compiles nothing. Most such
// searches have so few states that a kernel takes far longer to build than to run.

import { fenceProcess, placesOf, type Fence } from "../../../fences.js";
import { interpretedProcess, type Interpretation } from "../../../interpretation.js";
import { hasCell, liveRegisters } from "../../../lower/liveness.js";
import { allActions, type Forbidden, type Process, type Program } from "../../../program.js";
import { executionOf } from "../../../run/execution.js";
import { badFinal, badStates, type Specification } from "../../../specification.js";
import { cellsIn, evaluate, type Term } from "../../../terms.js";
import type { DirectAnswer, FencedSearch } from "../../memory-model.js";
import { StationGraph, type ProcessRole } from "./station-graph.js";
import { CacheMachine, RowLayout } from "./cache-machine.js";
import { RowTable } from "./row-table.js";
import { TooHard, ValueCodes } from "./values.js";

interface Fenced {
  readonly graph: Process;
  readonly automaton: StationGraph;
}

/** Sets that are tried one after another mostly agree on all but one process. */
const MAX_KEPT = 16;

export class DirectSearch implements FencedSearch {
  private readonly layout: RowLayout;
  private readonly table: RowTable;
  private readonly machine: CacheMachine;
  /** The state being expanded. */
  private current = 0;
  private readonly codes = new ValueCodes();
  private readonly forbidden: readonly Forbidden[];
  private readonly badFinal?: Term;
  private readonly wanted: readonly number[];
  /** The variables whose start values can matter. */
  private readonly used: ReadonlySet<number>;
  private readonly kept = new Map<string, Fenced>();

  /**
   * The model is SiSD or one derived from it. Without `joinsLocalSteps` the search has exactly the
   * kernel's states, which is how it is tested.
   */
  constructor(
    private readonly program: Program,
    private readonly model: Interpretation,
    specification: Specification,
    private readonly joinsLocalSteps = true,
  ) {
    this.layout = new RowLayout(program);
    this.table = new RowTable(this.layout.width);
    this.machine = new CacheMachine(this.layout, (moves) =>
      this.table.add(this.machine.next, this.current, moves),
    );
    this.forbidden = badStates(program, specification);
    this.badFinal = badFinal(program, specification);
    this.wanted = this.badFinal ? cellsIn(this.badFinal) : [];
    const reads = allActions(program.processes).filter((action) => action.kind === "read");
    this.used = new Set([...this.wanted, ...reads.map(({ variable }) => variable)]);
  }

  get stateBytes(): number {
    return Int32Array.BYTES_PER_ELEMENT * this.layout.width;
  }

  /** Nothing if there are more states than `most`, too many values, or a step with no meaning. */
  reach(fences: readonly Fence[], most: number): DirectAnswer | undefined {
    this.table.reset(most);
    try {
      return this.explore(this.program.processes.map((_, process) => this.fenced(process, fences)));
    } catch (error) {
      if (error instanceof TooHard) return undefined;
      throw error;
    }
  }

  private fenced(process: number, all: readonly Fence[]): Fenced {
    const { codes, joinsLocalSteps } = this;
    const { cells, processes } = this.program;
    const fences = all.flatMap(placesOf).filter((fence) => fence.process === process);
    const key = JSON.stringify([process, fences]);
    let fenced = this.kept.get(key);
    if (fenced) return fenced;
    const graph = fenceProcess(processes[process], fences);
    const named = new Set(this.forbidden.flatMap(({ at }) => at[process] ?? []));
    const role: ProcessRole = { process, cells, named, codes, joinsLocalSteps };
    const observed = this.wanted.filter((cell) => cells[cell].owner === process);
    const live = liveRegisters(graph, observed);
    fenced = {
      graph,
      automaton: new StationGraph(role, interpretedProcess(graph, this.model), live),
    };
    if (this.kept.size === MAX_KEPT) this.kept.clear();
    this.kept.set(key, fenced);
    return fenced;
  }

  private explore(processes: readonly Fenced[]): DirectAnswer {
    const { table, machine, model } = this;
    const starts = this.start(processes.map(({ automaton }) => automaton));
    let ends = false;
    for (this.current = 0; this.current < table.count; this.current++) {
      table.read(this.current, machine.state);
      const forbidden = this.forbidden.find(this.isAt);
      const isFinal = this.badFinal !== undefined && this.isFinal();
      if (forbidden || (isFinal && this.isBad())) {
        const { start, moves } = table.pathTo(this.current);
        const program = { ...this.program, processes: processes.map(({ graph }) => graph) };
        const execution = executionOf(program, model, starts[start], moves, forbidden);
        return { execution, states: table.count, bytes: table.bytes, ends };
      }
      ends ||= isFinal;
      machine.expand();
    }
    return { states: table.count, bytes: table.bytes, ends };
  }

  /** Stores the start states, and gives the values of the cells in each. */
  private start(automata: readonly StationGraph[]): bigint[][] {
    const { machine, layout, codes } = this;
    machine.load(automata);
    const starts: bigint[][] = [];
    for (const values of this.startValues(automata)) {
      automata.forEach((each, process) => (machine.next[process] = each.stationAt(0, values).id));
      for (const x of layout.variables) machine.next[layout.llc[x]] = codes.codeOf(x, values[x]);
      if (this.table.add(machine.next, 0, [])) starts.push(values);
    }
    return starts;
  }

  /** Counts through the values of the cells that may start with any, and whose values matter. */
  private *startValues(automata: readonly StationGraph[]): Generator<bigint[]> {
    const { cells } = this.program;
    const lowest = cells.map(({ initial, domain }) => initial ?? BigInt(domain?.low ?? 0));
    const free = [...cells.keys()].filter((cell) => {
      const { initial, owner } = cells[cell];
      if (initial !== undefined) return false;
      return owner === undefined ? this.used.has(cell) : hasCell(automata[owner].live[0], cell);
    });
    for (let values = lowest; ;) {
      yield values;
      const at = free.findIndex((cell) => values[cell] < (cells[cell].domain?.high ?? 0));
      if (at < 0) return;
      values = values.with(free[at], values[free[at]] + 1n);
      for (const cell of free.slice(0, at)) values[cell] = lowest[cell];
    }
  }

  private readonly isAt = ({ at }: Forbidden): boolean => {
    for (let p = 0; p < at.length; p++) {
      if (at[p] !== undefined && at[p] !== this.machine.stationOf(p).node) return false;
    }
    return true;
  };

  private isFinal(): boolean {
    const { machine } = this;
    return this.program.processes.every(
      ({ end }, p) => machine.stationOf(p).node === end && machine.isSettled(p),
    );
  }

  private isBad(): boolean {
    const { machine } = this;
    const result = evaluate(this.badFinal as Term, (cell) => {
      const { owner } = this.program.cells[cell];
      return owner === undefined
        ? this.codes.valueOf(cell, machine.state[this.layout.llc[cell]])
        : machine.stationOf(owner).registers[cell];
    });
    if (result === undefined) throw new TooHard();
    return result !== 0n;
  }
}
