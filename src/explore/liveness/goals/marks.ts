import type { KernelInstance } from "../../../kernel/instance.js";

/** Their marks fill one 32-bit word for each state. */
export const GOALS_AT_ONCE = 16;

/** Some consecutive goals. A set of them is a mask, whose lowest bit stands for the first. */
export interface GoalGroup {
  readonly first: number;
  readonly count: number;
}

/** It can be posted to a worker. */
export interface SharedMarks extends GoalGroup {
  readonly buffer: ArrayBufferLike;
}

/** The logarithm of the bits that a state takes. */
const widthFor = (goals: number): number => 1 + Math.ceil(Math.log2(goals));

/**
 * Two bits for each state and goal: the state is known to reach the goal, or known not to (it is
 * stranded). Only true facts are ever added, so threads may read them at any time.
 */
export class Marks {
  readonly all: number;
  private readonly words: Int32Array;
  private readonly width: number;

  static bytesFor(states: number, { count }: GoalGroup): number {
    return 4 * Math.ceil((states * 2 ** widthFor(count)) / 32);
  }

  constructor(readonly shared: SharedMarks) {
    this.all = (1 << shared.count) - 1;
    this.words = new Int32Array(shared.buffer);
    this.width = widthFor(shared.count);
  }

  reached(state: number): number {
    return this.bitsFrom(state) & this.all;
  }

  stranded(state: number): number {
    return (this.bitsFrom(state) >>> this.shared.count) & this.all;
  }

  unsettled(state: number): number {
    const bits = this.bitsFrom(state);
    return ~(bits | (bits >>> this.shared.count)) & this.all;
  }

  addReached(state: number, goals: number): void {
    Atomics.or(this.words, state >>> (5 - this.width), goals << ((state << this.width) & 31));
  }

  addStranded(state: number, goals: number): void {
    this.addReached(state, goals << this.shared.count);
  }

  /** The goals that hold in a state of the kernel's inbox. */
  holdingAt(kernel: KernelInstance, position: number): number {
    const { first, count } = this.shared;
    const start = kernel.map.goals + position * kernel.map.goalCount + first;
    kernel.exports.testGoals(position);
    let goals = 0;
    for (let goal = 0; goal < count; goal++) if (kernel.bytes[start + goal]) goals |= 1 << goal;
    return goals;
  }

  private bitsFrom(state: number): number {
    return this.words[state >>> (5 - this.width)] >> ((state << this.width) & 31);
  }
}
