// The steps of a program, on rows of plain numbers. A row has a station and a holding for each
// process, and then the number of the shared memory's contents.

import type { SearchMove } from "../run/execution.js";
import type { Holding, Holdings } from "./holdings.js";
import { doubled, type RowTable } from "./row-table.js";
import type { Exit, Station, StationGraph } from "./station-graph.js";
import { MAX_CODES, NO_CODE } from "./values.js";

/** All that gives a row its meaning. */
export interface RowSpace {
  /** By process. Like threads with the same fences share one. */
  readonly graphs: readonly StationGraph[];
  readonly holdings: Holdings;
  /** The contents of shared memory: a code for each variable. */
  readonly memories: RowTable;
  /** By variable: its place in such a row. */
  readonly columns: readonly number[];
  /** Whether a private step with no alternative is made part of the step before it. */
  readonly joinsSteps: boolean;
}

export class RowMachine {
  readonly width: number;
  /** The state to expand. */
  readonly state: Int32Array;
  /** Its successors, one after another, with like threads in order. */
  successors: Int32Array;
  count = 0;
  /** By successor: where the process that moved has come to sit. */
  readonly movers: number[] = [];
  /** Whether a bound on a store buffer has held a step back. */
  isFull = false;
  private readonly next: Int32Array;
  private readonly memory: Int32Array;
  /** By process: the nearest like thread before it, or -1. */
  private readonly likeBefore: readonly number[];
  /** While a path is traced: the moves to `next`, and what each successor came from. */
  private moves: SearchMove[] | undefined = undefined;
  private trails: { moves: SearchMove[]; seats: number[] }[] = [];

  /** If it `isSequential`, every write is shared at once, and so the holdings stay empty. */
  constructor(
    readonly space: RowSpace,
    private readonly isSequential = false,
  ) {
    const { graphs, memories } = space;
    this.width = 2 * graphs.length + 1;
    this.state = new Int32Array(this.width);
    this.next = new Int32Array(this.width);
    this.successors = new Int32Array(this.width);
    this.memory = new Int32Array(memories.width);
    this.likeBefore = graphs.map((graph, p) => graphs.slice(0, p).lastIndexOf(graph));
  }

  stationOf(p: number, row = this.state): Station {
    return this.space.graphs[p].stations[row[2 * p]];
  }

  holdingOf(p: number, row = this.state): Holding {
    return this.space.holdings.all[row[2 * p + 1]];
  }

  sharedCode(variable: number, row = this.state): number {
    const { memories, columns } = this.space;
    return memories.rows[row[this.width - 1] * memories.width + columns[variable]];
  }

  /** Whether all the writes of all processes are shared. */
  isSettled(): boolean {
    for (let p = 0; p < this.likeBefore.length; p++) if (!this.holdingOf(p).isSettled) return false;
    return true;
  }

  /**
   * The first process that can take a private step moves alone. Otherwise they take turns from
   * `first`, each with its instructions before its commits.
   */
  expand(first = 0): void {
    const { state, likeBefore } = this;
    const { length } = likeBefore;
    this.count = 0;
    for (let p = 0; p < length && this.count === 0; p++) if (this.isPrivate(p, state)) this.step(p);
    if (this.count > 0) return;
    for (let turn = 0; turn < length; turn++) {
      const p = (first + turn) % length;
      const q = likeBefore[p];
      if (q >= 0 && state[2 * q] === state[2 * p] && state[2 * q + 1] === state[2 * p + 1]) {
        continue;
      }
      this.step(p);
      this.commit(p);
    }
  }

  /** The moves from `state` to a row of the table, and the former seat of each process there. */
  trace(table: RowTable, id: number): { moves: SearchMove[]; seats: number[] } {
    [this.moves, this.trails] = [[], []];
    this.expand();
    this.moves = undefined;
    const trail = this.trails.find((_, at) => table.holds(id, this.successors, at * this.width));
    if (!trail) throw new Error("a state of the direct search does not follow from its parent");
    return trail;
  }

  /** Sorts like threads, and gives the new seat of `tracked`. `seats` are exchanged along with them. */
  normalize(row: Int32Array, tracked: number, seats?: number[]): number {
    const { likeBefore } = this;
    for (let last = 1; last < likeBefore.length; last++) {
      for (let p = last, q = likeBefore[p]; q >= 0; p = q, q = likeBefore[p]) {
        if ((row[2 * q] - row[2 * p] || row[2 * q + 1] - row[2 * p + 1]) <= 0) break;
        exchange(row, 2 * p, 2 * q);
        exchange(row, 2 * p + 1, 2 * q + 1);
        if (seats) exchange(seats, p, q);
        if (tracked === p || tracked === q) tracked = p + q - tracked;
      }
    }
    return tracked;
  }

  /** A write is private if it hides no earlier one, and a read if no other process can affect it. */
  private isPrivate(p: number, row: Int32Array): boolean {
    const station = this.stationOf(p, row);
    if (!station.isHurried) return false;
    const exits = this.space.graphs[p].exitsOf(station);
    if (exits.length === 0) return false;
    const { kind, touches } = exits[0];
    if (kind === "write") {
      const hides = this.holdingOf(p, row).newest[touches[0]] !== undefined;
      return !this.isSequential && !(hides && this.space.holdings.rules.mergesWrites);
    }
    for (let q = 0; kind === "read" && q < this.likeBefore.length; q++) {
      if (q === p) continue;
      if (this.stationOf(q, row).mayWrite[touches[0]]) return false;
      if (this.holdingOf(q, row).newest[touches[0]] !== undefined) return false;
    }
    return true;
  }

  private step(p: number): void {
    const exits = this.space.graphs[p].exitsOf(this.stationOf(p));
    for (let at = 0; at < exits.length; at++) {
      this.begin();
      if (this.take(p, exits[at], NO_CODE)) this.finish(p);
      const stale = this.staleFor(p, exits[at], this.state);
      for (let choice = 0; stale && choice < stale.length; choice++) {
        this.begin();
        if (this.take(p, exits[at], stale[choice])) this.finish(p);
      }
    }
  }

  private staleFor(p: number, exit: Exit, row: Int32Array): readonly number[] | undefined {
    return exit.kind === "read" && exit.mode === "plain"
      ? this.holdingOf(p, row).stale[exit.reads[0]]
      : undefined;
  }

  private commit(p: number): void {
    const commits = this.space.holdings.commits(this.holdingOf(p));
    for (let at = 0; at < commits.length; at++) {
      const { write, pending, own } = commits[at];
      this.begin();
      this.next[2 * p + 1] = own.id;
      this.share(p, write[0], write[1]);
      this.moves?.push({ process: p, pending });
      this.finish(p);
    }
  }

  private begin(): void {
    const { next, state } = this;
    for (let at = 0; at < next.length; at++) next[at] = state[at];
    if (this.moves) this.moves = [];
  }

  /** Takes the private steps that are bound to follow, and adds `next` to the successors. */
  private finish(p: number): void {
    const { next, width } = this;
    while (this.space.joinsSteps && this.isPrivate(p, next)) {
      const exits = this.space.graphs[p].exitsOf(this.stationOf(p, next));
      if (exits.length > 1 || this.staleFor(p, exits[0], next)) break;
      if (!this.take(p, exits[0], NO_CODE)) break;
    }
    const seats = this.moves && [...this.likeBefore.keys()];
    this.movers[this.count] = this.normalize(next, p, seats);
    if (this.moves && seats) this.trails.push({ moves: this.moves, seats });
    const start = this.count++ * width;
    if (start === this.successors.length) this.successors = doubled(this.successors);
    for (let at = 0; at < width; at++) this.successors[start + at] = next[at];
  }

  /** Applies an exit to `next`, unless it blocks. A read returns the `stale` code if there is one. */
  private take(p: number, exit: Exit, stale: number): boolean {
    const { holdings, graphs } = this.space;
    const { reads, mode } = exit;
    let own: Holding | null = this.holdingOf(p, this.next);
    if (exit.barrier) own = holdings.barrier(own, exit.barrier);
    if (!own) return false;
    const mustPass = exit.kind !== "read" && mode !== "plain" && !own.isSettled;
    if (mustPass && !holdings.rules.mayBypass(own.own, exit.touches, mode)) return false;
    const arrival = graphs[p].arrival(exit, stale === NO_CODE ? this.seen(own, reads) : stale);
    if (!arrival) return false;
    const { writes, lost } = arrival;
    for (let at = 0; at < reads.length; at++) own = holdings.refresh(own, reads[at], stale);
    const isPending = exit.kind === "write" && mode === "plain";
    if (isPending && !this.isSequential) {
      own = holdings.write(own, writes[0].variable, writes[0].code);
      if (!own) return !(this.isFull = true);
    } else {
      for (let at = 0; at < writes.length; at++) {
        own = holdings.refresh(own, writes[at].variable);
        this.share(p, writes[at].variable, writes[at].code);
      }
    }
    for (let at = 0; at < lost.length; at++) own = holdings.refresh(own, lost[at]);
    this.next[2 * p] = arrival.to.id;
    this.next[2 * p + 1] = own.id;
    if (this.moves) {
      this.moves.push(...arrival.moves.map((move) => ({ ...move, process: p })));
      if (isPending && this.isSequential) {
        this.moves.push({ process: p, pending: { oldest: writes[0].variable } });
      }
    }
    return true;
  }

  /** Each read returns the process's own pending write, or else the shared value. */
  private seen({ newest }: Holding, reads: readonly number[]): number {
    let seen = 0;
    for (let at = reads.length - 1; at >= 0; at--) {
      seen = seen * MAX_CODES + (newest[reads[at]] ?? this.sharedCode(reads[at], this.next));
    }
    return seen;
  }

  /** Another process may go on reading the old value, if the model has copies. */
  private share(p: number, variable: number, code: number): void {
    const { next, memory } = this;
    const { holdings, memories, columns } = this.space;
    const old = this.sharedCode(variable, next);
    if (old === code) return;
    for (let q = 0; q < this.likeBefore.length && !this.isSequential; q++) {
      if (q === p || !this.stationOf(q, next).mayRead[variable]) continue;
      next[2 * q + 1] = holdings.overwritten(this.holdingOf(q, next), variable, code, old).id;
    }
    memories.read(next[this.width - 1], memory);
    memory[columns[variable]] = code;
    next[this.width - 1] = memories.intern(memory);
  }
}

function exchange(items: Int32Array | number[], a: number, b: number): void {
  const held = items[a];
  items[a] = items[b];
  items[b] = held;
}
