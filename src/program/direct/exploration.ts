// The order in which the direct search visits its states.

import type { RowMachine } from "./row-machine.js";
import { doubled, type RowTable } from "./row-table.js";

/** For each state: its parent, its depth, and the process that moved last or else `EXPANDED`. */
const [PARENT, DEPTH, MOVER, LINK] = [0, 1, 2, 3];
const EXPANDED = -1;

/**
 * States wait in a queue. With no `dive`, that is breadth-first. Otherwise each state from the queue
 * is run on for up to so many steps, by the process that moved last for as long as it can. Runs with
 * few context switches then come first, however long they are, and still every state is visited.
 */
export class Exploration {
  transitions = 0;
  /** The length of the longest path by which a state was found. */
  depth = 0;
  /** The state that the machine holds. */
  current = -1;
  private queued = 0;
  private stepsLeft = 0;
  private upcoming = -1;
  private links = new Int32Array(LINK << 8);

  constructor(
    readonly machine: RowMachine,
    readonly table: RowTable,
    private readonly dive: number,
  ) {}

  get bytes(): number {
    return this.table.bytes + this.links.byteLength;
  }

  /** Stores a row as a successor of the current state, or before the search as a start state. */
  add(rows: Int32Array, start: number, mover: number): number {
    const { count } = this.table;
    const id = this.table.intern(rows, start);
    if (id < count) return id;
    if (LINK * id === this.links.length) this.links = doubled(this.links);
    const { links, current } = this;
    const depth = current < 0 ? 0 : links[LINK * current + DEPTH] + 1;
    links[LINK * id + PARENT] = current;
    links[LINK * id + DEPTH] = depth;
    links[LINK * id + MOVER] = mover;
    if (depth > this.depth) this.depth = depth;
    return id;
  }

  /** Gives the machine the next state, and says whether there was one. */
  advance(): boolean {
    const { table, links } = this;
    if (this.upcoming < 0) {
      while (this.queued < table.count && links[LINK * this.queued + MOVER] === EXPANDED) {
        this.queued++;
      }
      if (this.queued === table.count) return false;
      this.upcoming = this.queued;
      this.stepsLeft = this.dive;
    }
    this.current = this.upcoming;
    this.upcoming = -1;
    table.read(this.current, this.machine.state);
    return true;
  }

  expand(): void {
    const { machine } = this;
    machine.expand(this.dive > 0 ? this.links[LINK * this.current + MOVER] : 0);
    this.links[LINK * this.current + MOVER] = EXPANDED;
    this.transitions += machine.count;
    const goesOn = this.stepsLeft-- > 0;
    for (let at = 0; at < machine.count; at++) {
      const id = this.add(machine.successors, at * machine.width, machine.movers[at]);
      if (goesOn && this.upcoming < 0 && this.links[LINK * id + MOVER] !== EXPANDED) {
        this.upcoming = id;
      }
    }
  }

  /** From a start state to the current one. */
  path(): number[] {
    const path: number[] = [];
    for (let id = this.current; id >= 0; id = this.links[LINK * id + PARENT]) path.push(id);
    return path.reverse();
  }
}
