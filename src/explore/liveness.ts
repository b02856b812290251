// A goal must stay reachable from every state: search backwards from where it holds.

import { eachPair } from "./pairs.js";

/** For each state, its parents. */
export class ReversedGraph {
  private readonly firsts: Uint32Array;
  private readonly parents: Uint32Array;
  private readonly queue: Uint32Array;
  private readonly marks: Uint8Array;

  /** `edges` are pairs of a state and a parent of it, each below `size`. */
  constructor(size: number, edges: readonly Uint32Array[]) {
    const firsts = new Uint32Array(size + 1);
    eachPair(edges, (state) => firsts[state]++);
    for (let state = 1; state <= size; state++) firsts[state] += firsts[state - 1];
    const parents = new Uint32Array(firsts[size]);
    eachPair(edges, (state, parent) => (parents[--firsts[state]] = parent));
    this.firsts = firsts;
    this.parents = parents;
    this.queue = new Uint32Array(size);
    this.marks = new Uint8Array(size);
  }

  /**
   * Marks the states from which `goal` can be reached, until the next call. `goals` are pairs of a
   * goal and a state in which it holds.
   */
  reaching(goal: number, goals: readonly Uint32Array[]): { marks: Uint8Array; count: number } {
    const { firsts, parents, queue, marks } = this;
    let count = 0;
    const mark = (state: number): void => {
      if (marks[state] === 0) queue[count++] = state;
      marks[state] = 1;
    };
    marks.fill(0);
    eachPair(goals, (each, state) => each === goal && mark(state));
    for (let next = 0; next < count; next++) {
      const state = queue[next];
      for (let edge = firsts[state]; edge < firsts[state + 1]; edge++) mark(parents[edge]);
    }
    return { marks, count };
  }
}
