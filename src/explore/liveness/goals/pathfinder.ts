// Finds out which states reach a goal, with no stored edges. From an unsettled state it follows
// reliable steps depth-first until it meets a state that is known to reach the goal. Mostly the first
// successor of each state is enough, so only that one is computed at first.
//
// Cycles are handled as in Tarjan's algorithm. Every open state has a path to the present one, so
// all of them reach the goal if that does. A strongly connected component that is finished before
// then is stranded. Each state that is opened is thus settled, and the time is linear. Threads share
// only the marks. A `Sprint` goes ahead of each batch, and mostly leaves nothing to do.

import { Following } from "../../../kernel/interface.js";
import type { Account } from "../../store/control.js";
import type { Segment } from "../../store/segment.js";
import { claimBatches, type Expander, type Job } from "../../system/expander.js";
import { Numbers } from "../../system/numbers.js";
import { Marks, type SharedMarks } from "./marks.js";
import { NONE, OpenStates } from "./open-states.js";
import { Sprint } from "./sprint.js";
import { Steps } from "./steps.js";

/** Asks to settle the states of some segments. */
export interface GoalJob extends Job {
  readonly marks: SharedMarks;
  /** Those of the marks' goals that are still of interest. */
  readonly goals: number;
}

// A frame of the path: its state's position among the open ones, the lowest position that it is
// known to reach, and where its successors start in `untried`.
const [FRAME, POSITION, LOWEST, UNTRIED] = [3, 0, 1, 2];
/** In place of that start, while only the first successor has been computed. */
const NOT_LISTED = 0xffffffff;
/** A worker's memory is not in the budget, so it leaves a longer search to the main thread. */
const MOST_ON_WORKER = 1 << 16;

export class Pathfinder {
  private readonly steps: Steps;
  private readonly sprint: Sprint;
  private readonly open: OpenStates;
  private readonly path: Numbers;
  private readonly untried: Numbers;
  private marks!: Marks;
  /** The goal that is sought, as a mask. */
  private goal = 0;
  /** The state that lies first in the kernel's inbox. */
  private loaded = NONE;

  /** The store must be complete. Only the main thread has an account. */
  constructor(
    private readonly expander: Expander,
    private readonly account?: Account,
  ) {
    this.steps = new Steps(expander);
    this.sprint = new Sprint(expander, this.steps);
    this.open = new OpenStates(account);
    this.path = new Numbers(account);
    this.untried = new Numbers(account);
  }

  /** The marks are worthless if the search is halted or runs out of memory meanwhile. */
  *work({ segments, marks, goals }: GoalJob): Generator<void, void> {
    const { expander } = this;
    this.marks = new Marks(marks);
    try {
      for (const batch of claimBatches(segments, expander.kernel.map.batchSize, expander.control)) {
        for (let left = goals; left !== 0; left &= left - 1) {
          this.goal = left & -left;
          yield* this.sprint.run(batch, this.marks, this.goal);
          if (!(yield* this.settle(batch))) return;
        }
        yield;
      }
    } finally {
      expander.onStored = undefined;
      this.close(0, 0, 0);
    }
  }

  /** Says whether it got to the end. */
  private *settle({ shard, start, end }: Segment): Generator<void, boolean> {
    const { shards, control } = this.expander;
    this.expander.onStored = this.noteSuccessor;
    this.loaded = NONE;
    for (let index = start; index < end; index++) {
      for (let next = this.visit(index * shards.length + shard); this.path.length > 0;) {
        // A dropped successor could make a state look stranded.
        if (control.isHalted || control.isDiscarding || this.isOverloaded) return false;
        next = next === NONE ? this.backtrack() : this.visit(next);
        if (this.steps.needsPause()) yield;
      }
    }
    return true;
  }

  private get isOverloaded(): boolean {
    return !this.account && this.open.length + this.untried.length > MOST_ON_WORKER;
  }

  /** Steps to a state, and gives the one to visit next, if it knows one. */
  private visit(state: number): number {
    const { marks, open, path, untried, goal } = this;
    if ((marks.unsettled(state) & goal) === 0) {
      // The other goals that it reaches come for free.
      const reached = marks.reached(state);
      if (reached & goal) this.close(0, reached, 0);
      return NONE;
    }
    const position = open.positionOf(state);
    if (position !== NONE) {
      this.lower(position);
      return NONE;
    }
    this.load(state);
    open.push(state);
    const reached = marks.holdingAt(this.expander.kernel, 0) | marks.reached(state);
    if (reached & goal) {
      this.close(0, reached, 0);
      return NONE;
    }
    path.push(open.length - 1);
    path.push(open.length - 1);
    path.push(NOT_LISTED);
    const before = untried.length;
    this.follow(Following.first);
    return (this.loaded = untried.length > before ? untried.pop() : NONE);
  }

  /** Gives another successor of the path's last state, or else takes that off the path. */
  private backtrack(): number {
    const { path, untried } = this;
    const top = path.length - FRAME;
    const position = path.items[top + POSITION];
    if (path.items[top + UNTRIED] === NOT_LISTED) {
      path.items[top + UNTRIED] = untried.length;
      return this.listSuccessors(this.open.at(position));
    }
    if (untried.length > path.items[top + UNTRIED]) return untried.pop();
    const lowest = path.items[top + LOWEST];
    path.length = top;
    if (lowest === position) this.close(position, 0, this.goal);
    else this.lower(lowest);
    return NONE;
  }

  /** Gives one that is known to reach the goal, if there is one. */
  private listSuccessors(state: number): number {
    const { untried } = this;
    const before = untried.length;
    this.load(state);
    this.follow(Following.all);
    for (let at = before; at < untried.length; at++) {
      if (this.marks.reached(untried.items[at]) & this.goal) return untried.items[at];
    }
    return NONE;
  }

  private lower(position: number): void {
    const { items, length } = this.path;
    items[length - FRAME + LOWEST] = Math.min(items[length - FRAME + LOWEST], position);
  }

  /** Marks the open states from a position on. If that is all of them, the search is over. */
  private close(position: number, reached: number, stranded: number): void {
    const { open, marks } = this;
    while (open.length > position) {
      const state = open.pop();
      if (reached) marks.addReached(state, reached);
      if (stranded) marks.addStranded(state, stranded);
    }
    if (position === 0) this.path.length = this.untried.length = 0;
  }

  private load(state: number): void {
    if (state === this.loaded) return;
    const { kernel, shards } = this.expander;
    const index = Math.floor(state / shards.length);
    shards[state % shards.length].read(index, index + 1, kernel.bytes, kernel.map.inbox);
    this.loaded = state;
  }

  /** Adds successors of the loaded state to `untried`. */
  private follow(following: number): void {
    this.steps.follow(0, following);
    this.expander.drain();
  }

  private readonly noteSuccessor = (state: number): void => {
    if (this.steps.isKnown(state)) this.untried.push(state);
  };
}
