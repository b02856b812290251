// Searches one program with one set of fences after another, and compiles nothing. What it learns of
// each process's steps, and of the memory model's, serves all those searches.

import { fenceProcess, isBarrier, placesOf, withFences, type Fence } from "../fences.js";
import { interpretedProcess } from "../interpretation.js";
import { hasCell, liveRegisters } from "../lower/liveness.js";
import { allActions, type Program } from "../program.js";
import { executionOf, type Execution, type SearchMove } from "../run/execution.js";
import type { Specification } from "../specification.js";
import { Exploration } from "./exploration.js";
import { Goals, type BadRow } from "./goals.js";
import { HangFinder } from "./hangs.js";
import { Holdings } from "./holdings.js";
import { likenesses, type Likeness } from "./like-threads.js";
import { RowMachine, type RowSpace } from "./row-machine.js";
import { RowTable, TableFull } from "./row-table.js";
import type { BufferView, DirectSemantics } from "./rules.js";
import { StationGraph } from "./station-graph.js";
import { TooHard, ValueCodes } from "./values.js";

export interface DirectOptions {
  /** Whether like threads are exchanged. By default they are. */
  readonly isSymmetric?: boolean;
  /** Without this and symmetry, the search has exactly the kernel's states, as a test demands. */
  readonly joinsSteps?: boolean;
  /** The states that are searched breadth-first, which gives short witnesses, before it dives. */
  readonly broadStates?: number;
}

export interface DirectProgress {
  readonly states: number;
  readonly transitions: number;
  readonly bytes: number;
  /** Whether a bound on a store buffer has held a step back. */
  readonly isFull: boolean;
  /** Whether a final state was met, if those are asked about. */
  readonly ends: boolean;
  readonly depth: number;
}

export interface DirectAnswer extends DirectProgress {
  /** The moves to a bad state. Under a summary of the buffers they need not be a real run. */
  readonly execution?: () => Execution;
  /** Whether there were more states than the search may store. */
  readonly isCut?: boolean;
}

/** Sets that are tried one after another mostly agree on all but one process. */
const MAX_KEPT = 16;
const BROAD_STATES = 10_000;
/** Between two looks at the limits: so many states, or so much of the holdings' `work`. */
const BATCH = { states: 20_000, work: 500_000 };

/** A start state, with the seat that each of its processes has been sorted from. */
interface Start {
  readonly values: readonly bigint[];
  readonly seats: readonly number[];
}

/** One search. */
interface Round {
  readonly fences: readonly Fence[];
  readonly exploration: Exploration;
  readonly hangs?: HangFinder;
  readonly starts: Start[];
  ends: boolean;
}

export class DirectSearch {
  private readonly codes = new ValueCodes();
  private readonly goals: Goals;
  private readonly likeness: readonly Likeness[];
  private readonly variables: readonly number[];
  private readonly table: RowTable;
  private readonly memories: RowTable;
  private readonly graphs = new Map<string, StationGraph>();
  private readonly holdings = new Map<string, Holdings>();

  constructor(
    private readonly program: Program,
    private readonly model: DirectSemantics,
    private readonly specification: Specification,
    private readonly options: DirectOptions = {},
  ) {
    const { cells, processes } = program;
    this.goals = new Goals(program, specification, this.codes);
    this.likeness = likenesses(program, this.goals.observed, (p) =>
      options.isSymmetric === false ? p : specification.ending?.includes(p),
    );
    this.variables = [...cells.keys()].filter((cell) => cells[cell].owner === undefined);
    this.table = new RowTable(2 * processes.length + 1);
    this.memories = new RowTable(this.variables.length);
  }

  get hasLikeThreads(): boolean {
    return this.likeness.some(({ leader }, p) => leader !== p);
  }

  /** The most that a state takes, just after the table has grown. */
  get stateBytes(): number {
    return 2 * Int32Array.BYTES_PER_ELEMENT * (this.table.width + 7);
  }

  /**
   * Pauses between batches of states. Gives nothing if the program has too many values or local
   * states for this search, or a step with no meaning.
   */
  *reach(
    fences: readonly Fence[],
    view: BufferView,
    most: number,
  ): Generator<DirectProgress, DirectAnswer | undefined> {
    const { broadStates = BROAD_STATES } = this.options;
    try {
      const small = this.spaceFor(fences, view, false);
      const broad = yield* this.explore(fences, small, Math.min(most, broadStates), 0);
      if (!broad.isCut || most <= broadStates) return broad;
      const edges = this.program.processes.reduce((sum, each) => sum + each.edges.length, 0);
      return yield* this.explore(fences, this.spaceFor(fences, view, true), most, 2 * edges);
    } catch (error) {
      if (!(error instanceof TooHard)) throw error;
      this.graphs.clear();
      this.holdings.clear();
      return undefined;
    }
  }

  /** To find the private reads takes longer than a small search does. */
  private spaceFor(fences: readonly Fence[], view: BufferView, hurriesReads: boolean): RowSpace {
    const { program, memories, variables } = this;
    const key = JSON.stringify(view);
    const holdings =
      this.holdings.get(key) ?? new Holdings(this.model.directRules(view), program.cells.length);
    this.holdings.set(key, holdings);
    if (this.graphs.size >= MAX_KEPT) this.graphs.clear();
    return {
      graphs: program.processes.map((_, process) => this.graphOf(process, fences, hurriesReads)),
      holdings,
      memories,
      columns: program.cells.map((_, cell) => variables.indexOf(cell)),
      joinsSteps: this.options.joinsSteps ?? true,
    };
  }

  /** It is built from the leader of the like threads, and knows what is asked of any of them. */
  private graphOf(process: number, all: readonly Fence[], hurriesReads: boolean): StationGraph {
    const { program, model, likeness, goals, codes } = this;
    const { leader, registers } = likeness[process];
    const fences = all.flatMap(placesOf).filter((fence) => fence.process === process);
    const places = fences.map((it) => [it.kind, isBarrier(it) ? [it.into, it.outOf] : it.edge]);
    const key = JSON.stringify([leader, places, hurriesReads]);
    let graph = this.graphs.get(key);
    if (graph) return graph;
    const members = [...likeness.keys()].filter((p) => likeness[p].leader === leader);
    const named = new Set(goals.forbidden.flatMap(({ at }) => members.flatMap((p) => at[p] ?? [])));
    const observed = [...registers.keys()]
      .filter((at) => members.some((p) => goals.observed.includes(likeness[p].registers[at])))
      .map((at) => likeness[leader].registers[at]);
    const fenced = interpretedProcess(fenceProcess(program.processes[leader], fences), model);
    const joinsSteps = this.options.joinsSteps ?? true;
    graph = new StationGraph(
      { cells: program.cells, named, codes, joinsSteps, hurriesReads },
      fenced,
      {
        registers: liveRegisters(fenced, observed),
        copies: model.liveCopies?.(fenced),
      },
    );
    this.graphs.set(key, graph);
    return graph;
  }

  private *explore(
    fences: readonly Fence[],
    space: RowSpace,
    most: number,
    dive: number,
  ): Generator<DirectProgress, DirectAnswer> {
    const { table, memories, program, specification } = this;
    table.reset(most);
    memories.reset(Infinity);
    const ends = specification.ending?.map((p) => [p, program.processes[p].end] as const);
    const exploration = new Exploration(new RowMachine(space), table, dive);
    const hangs = ends && new HangFinder(space, new Map(ends), most);
    const round: Round = { fences, exploration, hangs, starts: [], ends: false };
    const progress = (): DirectProgress => ({
      states: table.count,
      transitions: exploration.transitions,
      bytes: exploration.bytes + memories.bytes + (hangs?.table.bytes ?? 0),
      isFull: exploration.machine.isFull,
      ends: round.ends,
      depth: exploration.depth,
    });
    try {
      this.start(round);
      for (;;) {
        const found = this.runBatch(round);
        if (found) return { ...progress(), ...found };
        yield progress();
      }
    } catch (error) {
      if (error instanceof TableFull) return { ...progress(), isCut: true };
      throw error;
    }
  }

  /** Gives nothing if the search must go on. */
  private runBatch(round: Round): Pick<DirectAnswer, "execution"> | undefined {
    const { goals } = this;
    const { exploration, hangs } = round;
    const { machine } = exploration;
    const { holdings } = machine.space;
    const mostWork = holdings.work + BATCH.work;
    for (let left = BATCH.states; left > 0 && holdings.work < mostWork; left--) {
      if (!exploration.advance()) return {};
      let bad = goals.forbiddenIn(machine);
      if (!bad && goals.badFinal && goals.isFinal(machine)) {
        round.ends = true;
        bad = goals.badFinalIn(machine, this.likeness);
      }
      if (bad) return { execution: this.runTo(round, bad) };
      const hang = hangs && machine.isSettled() && hangs.pathToHang(machine.state);
      if (hang) return { execution: this.runToHang(round, hangs, hang) };
      exploration.expand();
    }
    return undefined;
  }

  private runTo(round: Round, { seats, forbidden }: BadRow): () => Execution {
    const { values, moves, sitting } = this.traced(round);
    // The process that has come to sit where the bad state needs `p` takes the name of `p`.
    const actors = seats.map((seat) => sitting[seat]);
    const initial = [...values];
    this.likeness.forEach(({ registers }, p) =>
      registers.forEach(
        (cell, at) => (initial[cell] = values[this.likeness[actors[p]].registers[at]]),
      ),
    );
    const renamed = moves.map((move) => ({ ...move, process: actors.indexOf(move.process) }));
    return () =>
      executionOf(withFences(this.program, round.fences), this.model, initial, renamed, forbidden);
  }

  private runToHang(
    round: Round,
    hangs: HangFinder,
    { path, seats }: { path: number[]; seats: number[] },
  ): () => Execution {
    const { values, moves, sitting } = this.traced(round);
    const before = seats.map((seat) => sitting[seat]);
    const onward = movesAlong(hangs.machine, hangs.table, path, before);
    hangs.table.read(path[path.length - 1], hangs.machine.state);
    const stuck = hangs.unfinished().map((seat) => onward.sitting[seat]);
    const all = [...moves, ...onward.moves];
    return () => ({
      ...executionOf(withFences(this.program, round.fences), this.model, values, all),
      stuck: stuck.sort((a, b) => a - b),
    });
  }

  private traced({ exploration, starts }: Round): Traced & Pick<Start, "values"> {
    const path = exploration.path();
    const { values, seats } = starts[path[0]];
    return { values, ...movesAlong(exploration.machine, this.table, path, seats) };
  }

  private start({ exploration, starts }: Round): void {
    const { likeness, codes, memories } = this;
    const { machine } = exploration;
    const row = new Int32Array(machine.width);
    for (const values of this.startValues(machine.space.graphs)) {
      machine.space.graphs.forEach((graph, p) => {
        const { leader, registers } = likeness[p];
        const asLeader = [...values];
        registers.forEach((cell, at) => (asLeader[likeness[leader].registers[at]] = values[cell]));
        row[2 * p] = graph.stationAt(0, asLeader).id;
      });
      const shared = Int32Array.from(this.variables, (x) => codes.codeOf(x, values[x]));
      row[machine.width - 1] = memories.intern(shared);
      const seats = [...likeness.keys()];
      machine.normalize(row, 0, seats);
      starts[exploration.add(row, 0, 0)] ??= { values, seats };
    }
  }

  /** Counts through the values of the cells that may start with any, and whose values matter. */
  private *startValues(graphs: readonly StationGraph[]): Generator<bigint[]> {
    const { cells, processes } = this.program;
    const { likeness } = this;
    const lowest = cells.map(({ initial, domain }) => initial ?? BigInt(domain?.low ?? 0));
    const free = [...cells.keys()].filter((cell) => {
      const { initial, owner } = cells[cell];
      if (initial !== undefined) return false;
      if (owner === undefined) {
        const isRead = allActions(processes).some(
          (it) => it.kind === "read" && it.variable === cell,
        );
        return isRead || this.goals.observed.includes(cell);
      }
      const { leader, registers } = likeness[owner];
      const asLeader = likeness[leader].registers[registers.indexOf(cell)];
      return hasCell(graphs[owner].live.registers[0], asLeader);
    });
    for (let values = lowest; ;) {
      yield values;
      const at = free.findIndex((cell) => values[cell] < (cells[cell].domain?.high ?? 0));
      if (at < 0) return;
      values = values.with(free[at], values[free[at]] + 1n);
      for (const cell of free.slice(0, at)) values[cell] = lowest[cell];
    }
  }
}

/** A run, and the process that sits in each seat of its last row. */
interface Traced {
  readonly moves: readonly SearchMove[];
  readonly sitting: readonly number[];
}

function movesAlong(
  machine: RowMachine,
  table: RowTable,
  path: readonly number[],
  sitting: readonly number[],
): Traced {
  const moves: SearchMove[] = [];
  for (let at = 1; at < path.length; at++) {
    table.read(path[at - 1], machine.state);
    const [trail, before] = [machine.trace(table, path[at]), sitting];
    for (const move of trail.moves) moves.push({ ...move, process: before[move.process] });
    sitting = trail.seats.map((seat) => before[seat]);
  }
  return { moves, sitting };
}
