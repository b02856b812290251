// Settles most states of a batch at once. It follows only the first successor of each state, in one
// lane for each state of the batch. The lanes step together, so that their look-ups in the store
// overlap, and one that meets another shares its fate. What ends in a cycle or a dead end stays
// unsettled.

import { Following } from "../../../kernel/interface.js";
import type { Segment } from "../../store/segment.js";
import type { Expander } from "../../system/expander.js";
import { Numbers } from "../../system/numbers.js";
import type { Marks } from "./marks.js";
import { NONE, OpenStates } from "./open-states.js";
import type { Steps } from "./steps.js";

/** A lane that is still running by then is left to the depth-first search. */
const MOST_STATES = 1 << 14;

export class Sprint {
  private readonly open = new OpenStates();
  /** Of each open state. A lane's number is its place in the kernel's inbox. */
  private readonly lanes = new Numbers();
  /** Those whose present state is yet to be left, and those that have arrived at a new one. */
  private running = new Numbers();
  private arrived = new Numbers();
  /** By lane: the goals that its end reaches, and the lane that it has run into. */
  private readonly reached: Uint32Array;
  private readonly joined: Int32Array;
  private marks!: Marks;
  private goal = 0;

  constructor(
    private readonly expander: Expander,
    private readonly steps: Steps,
  ) {
    const { batchSize } = expander.kernel.map;
    [this.reached, this.joined] = [new Uint32Array(batchSize), new Int32Array(batchSize)];
  }

  /** `goal` is a mask of one goal. */
  *run({ shard, start, end }: Segment, marks: Marks, goal: number): Generator<void, void> {
    const { expander, open, steps } = this;
    const { kernel, shards, control } = expander;
    [this.marks, this.goal] = [marks, goal];
    this.reached.fill(0);
    this.joined.fill(NONE);
    for (let index = start; index < end; index++) {
      this.arrive(index * shards.length + shard, index - start);
    }
    if (open.length > 0) shards[shard].read(start, end, kernel.bytes, kernel.map.inbox);
    expander.onStored = this.noteSuccessor;
    while (this.arrived.length > 0 && open.length < MOST_STATES && !control.isHalted) {
      [this.running, this.arrived] = [this.arrived, this.running];
      while (this.running.length > 0) {
        const lane = this.running.pop();
        const holding = marks.holdingAt(kernel, lane);
        if (holding & goal) this.reached[lane] = holding;
        else steps.follow(lane, Following.first);
        if (steps.needsPause()) yield;
      }
      expander.drain();
    }
    this.arrived.length = 0;
    while (open.length > 0) {
      const [state, reached] = [open.pop(), this.fateOf(this.lanes.pop())];
      if (reached) marks.addReached(state, reached);
    }
  }

  private readonly noteSuccessor = (state: number, lane: number): void => {
    if (this.steps.isKnown(state)) this.arrive(state, lane);
  };

  private arrive(state: number, lane: number): void {
    const { marks, open } = this;
    if ((marks.unsettled(state) & this.goal) === 0) {
      this.reached[lane] = marks.reached(state);
      return;
    }
    const position = open.positionOf(state);
    if (position !== NONE) {
      this.joined[lane] = this.lanes.items[position];
      return;
    }
    open.push(state);
    this.lanes.push(lane);
    this.arrived.push(lane);
  }

  /** Each link is cut as it is followed, so a cycle of lanes ends at one that has reached nothing. */
  private fateOf(lane: number): number {
    const other = this.joined[lane];
    if (other !== NONE) {
      this.joined[lane] = NONE;
      this.reached[lane] = this.fateOf(other);
    }
    return this.reached[lane];
  }
}
