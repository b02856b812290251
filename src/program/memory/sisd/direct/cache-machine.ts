// The value sets of `../lowering.ts`, on plain numbers. A state is a row: each process's station,
// each variable's code in the LLC, and each process's entry for each variable. A clean entry has a
// bit for each outdated code, and a dirty one is the complement of its code, and so negative.

import { plainlyWritten, type Program } from "../../../program.js";
import type { SearchMove } from "../../../run/execution.js";
import type { Arrival, StationGraph, Exit, Station } from "./station-graph.js";
import { MAX_CODES } from "./values.js";

/** Where the parts of a state lie in its row. The stations come first. */
export class RowLayout {
  readonly variables: readonly number[];
  readonly width: number;
  /** By variable. */
  readonly llc: number[] = [];
  /** By process and variable. */
  readonly entries: number[][];
  /** By process: the variables that can be dirty. */
  readonly written: readonly number[][];

  constructor({ cells, processes }: Program) {
    this.written = processes.map(plainlyWritten);
    this.variables = [...cells.keys()].filter((cell) => cells[cell].owner === undefined);
    this.entries = processes.map(() => []);
    let width = processes.length;
    for (const positions of [this.llc, ...this.entries]) {
      for (const { owner } of cells) positions.push(owner === undefined ? width++ : -1);
    }
    this.width = width;
  }
}

export class CacheMachine {
  /** The successor that `emit` is told of. */
  readonly next: Int32Array;
  /** The state to expand. */
  readonly state: Int32Array;
  private automata: readonly StationGraph[] = [];

  constructor(
    private readonly layout: RowLayout,
    private readonly emit: (moves: readonly SearchMove[]) => void,
  ) {
    this.state = new Int32Array(layout.width);
    this.next = new Int32Array(layout.width);
  }

  load(automata: readonly StationGraph[]): void {
    this.automata = automata;
    this.next.fill(0);
  }

  stationOf(process: number): Station {
    return this.automata[process].stations[this.state[process]];
  }

  /** Whether the process has nothing dirty. */
  isSettled(process: number): boolean {
    return this.areClean(process, this.layout.written[process]);
  }

  /** The first process that can take a private step moves alone. */
  expand(): void {
    const count = this.automata.length;
    for (let p = 0; p < count; p++) if (this.isHurried(p) && this.step(p)) return;
    for (let p = 0; p < count; p++) {
      this.step(p);
      this.writeBack(p);
    }
  }

  /** A write is private only if it hides no earlier one. */
  private isHurried(p: number): boolean {
    const station = this.stationOf(p);
    if (!station.isHurried) return false;
    const exits = this.automata[p].exitsOf(station);
    return exits.length > 0 && this.areClean(p, exits[0].touches);
  }

  /** Says whether the process could move. */
  private step(p: number): boolean {
    const exits = this.automata[p].exitsOf(this.stationOf(p));
    let hasMoved = false;
    for (let at = 0; at < exits.length; at++) {
      if (this.mayStart(p, exits[at]) && this.takeFresh(p, exits[at])) hasMoved = true;
      if (this.takeStale(p, exits[at])) hasMoved = true;
    }
    return hasMoved;
  }

  private mayStart(p: number, { instruction: step, touches }: Exit): boolean {
    if (step.kind === "barrier") return step.barrier === "llfence" || this.isSettled(p);
    const bypasses = (step.kind === "write" || step.kind === "atomic") && step.mode !== "plain";
    return !bypasses || this.areClean(p, touches);
  }

  /** Each read returns the process's own dirty value, or else the LLC's. */
  private takeFresh(p: number, exit: Exit): boolean {
    const { state, next, layout } = this;
    const { instruction: step, reads } = exit;
    const entries = layout.entries[p];
    let seen = 0;
    for (let at = reads.length - 1; at >= 0; at--) {
      const entry = state[entries[reads[at]]];
      seen = seen * MAX_CODES + (entry < 0 ? ~entry : state[layout.llc[reads[at]]]);
    }
    const arrival = this.automata[p].arrival(exit, seen);
    if (!arrival) return false;
    next.set(state);
    const invalidates = step.kind === "barrier" && step.barrier !== "ssfence";
    this.dropCopies(p, invalidates ? layout.variables : reads);
    for (let at = 0; at < arrival.writes.length; at++) {
      const { variable, code } = arrival.writes[at];
      if (step.kind === "write" && step.mode === "plain") next[entries[variable]] = ~code;
      else this.writeLlc(p, variable, code);
    }
    this.arrive(p, arrival);
    return true;
  }

  /** Once an outdated value has been read, it is the only one left. */
  private takeStale(p: number, exit: Exit): boolean {
    const step = exit.instruction;
    if (step.kind !== "read" || step.mode !== "plain") return false;
    const entry = this.layout.entries[p][step.variable];
    let hasMoved = false;
    for (let code = 0, rest = this.state[entry]; rest > 0; code++, rest >>= 1) {
      const arrival = rest & 1 ? this.automata[p].arrival(exit, code) : null;
      if (!arrival) continue;
      this.next.set(this.state);
      this.next[entry] = 1 << code;
      this.arrive(p, arrival);
      hasMoved = true;
    }
    return hasMoved;
  }

  private arrive(p: number, { to, lost, moves }: Arrival): void {
    this.next[p] = to.id;
    this.dropCopies(p, lost);
    this.emit(moves);
  }

  private writeBack(p: number): void {
    const { entries } = this.layout;
    const variables = this.layout.written[p];
    for (let at = 0; at < variables.length; at++) {
      const entry = this.state[entries[p][variables[at]]];
      if (entry >= 0) continue;
      this.next.set(this.state);
      this.writeLlc(p, variables[at], ~entry);
      this.emit([{ process: p, pending: { variable: variables[at] } }]);
    }
  }

  /** Any other process could have fetched the old value just before, and may go on reading it. */
  private writeLlc(p: number, variable: number, code: number): void {
    const { next } = this;
    const { llc, entries } = this.layout;
    for (let other = 0; other < entries.length; other++) {
      const entry = entries[other][variable];
      if (other === p) next[entry] = 0;
      else if (next[entry] >= 0 && this.stationOf(other).mayRead[variable]) {
        next[entry] = (next[entry] | (1 << next[llc[variable]])) & ~(1 << code);
      }
    }
    next[llc[variable]] = code;
  }

  private dropCopies(p: number, variables: readonly number[]): void {
    const entries = this.layout.entries[p];
    for (let at = 0; at < variables.length; at++) {
      if (this.next[entries[variables[at]]] > 0) this.next[entries[variables[at]]] = 0;
    }
  }

  private areClean(p: number, variables: readonly number[]): boolean {
    const entries = this.layout.entries[p];
    for (let at = 0; at < variables.length; at++) {
      if (this.state[entries[variables[at]]] < 0) return false;
    }
    return true;
  }
}
