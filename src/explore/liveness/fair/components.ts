// The sets of states in which a fair run can stay for ever, as in Emerson and Lei, "Modalities for
// Model Checking: Branching Time Logic Strikes Back".
//
// A run can take every edge of a strongly connected component again and again. If a weak duty is
// enabled all over it and never done, no part of it is fair. If a strong one is enabled somewhere and
// never done, a fair run must avoid those states, and the rest is split again in the next round. That
// duty is then gone, so there is at most one round for each strong duty, and each takes linear time.

import { NO_DUTY, stateCount, type DutyGraph } from "./graph.js";

const OUTSIDE = 0;
// A state's mark, in one cache line: the states still in question are in groups, and only edges within
// a group count; and when the present round came to it.
const [MARK, GROUP, ORDER] = [2, 0, 1];
// A frame of the depth-first search: its state, its next edge, and the lowest order that it reaches.
const [CALL, STATE, EDGE, LOWEST] = [3, 0, 1, 2];
/** The arrays below, and then those of the search for a lasso. */
export const BYTES_PER_STATE = 4 * (MARK + CALL + 2) + 24;

type Selection = (state: number) => boolean;

export class FairComponents {
  private readonly marks: Uint32Array;
  private readonly fair: Uint32Array;
  private readonly calls: Uint32Array;
  private readonly stack: Uint32Array;
  /** By duty: the last group that does it, and the last state and number of states that enable it. */
  private readonly doneIn: Uint32Array;
  private readonly seenIn: Uint32Array;
  private readonly enabling: Uint32Array;
  /** Those that were found to hold no fair component. */
  private readonly barren: Selection[] = [];
  private readonly sink = new Int32Array(1);
  private lastGroup = OUTSIDE;
  private visited = 0;

  constructor(private readonly graph: DutyGraph) {
    const byState = (size: number): Uint32Array => new Uint32Array(size * stateCount(graph));
    [this.marks, this.calls, this.fair, this.stack] = [MARK, CALL, 1, 1].map(byState);
    const duties = graph.isStrong.length;
    [this.doneIn, this.enabling] = [new Uint32Array(duties), new Uint32Array(duties)];
    this.seenIn = new Uint32Array(duties);
  }

  /** Numbers the fair components among the allowed states, from 1, until the next call. */
  among(isAllowed: Selection): Uint32Array {
    this.fair.fill(OUTSIDE);
    // Responses often ask about nearly the same states, and a part has no more than the whole.
    if (this.barren.some((whole) => this.isWithin(isAllowed, whole))) return this.fair;
    this.split(isAllowed);
    if (!this.fair.some(Boolean)) this.barren.push(isAllowed);
    return this.fair;
  }

  private isWithin(part: Selection, whole: Selection): boolean {
    for (let state = 0; state < this.fair.length; state++) {
      if (part(state) && !whole(state)) return false;
    }
    return true;
  }

  private split(isAllowed: Selection): void {
    const { marks, fair } = this;
    this.doneIn.fill(OUTSIDE);
    this.lastGroup = 1;
    for (let state = 0; state < fair.length; state++) {
      marks[MARK * state + GROUP] = isAllowed(state) ? 1 : OUTSIDE;
    }
    for (let isOpen = true; isOpen;) {
      isOpen = false;
      for (let at = ORDER; at < marks.length; at += MARK) marks[at] = 0;
      this.visited = 0;
      for (let at = 0; at < marks.length; at += MARK) {
        if (marks[at + GROUP] === OUTSIDE || marks[at + ORDER] !== 0) continue;
        this.splitFrom(at / MARK);
        isOpen = true;
      }
    }
  }

  /** Tarjan's algorithm. A finished component leaves the group, so edges into it are not followed. */
  private splitFrom(root: number): void {
    const { firsts, targets } = this.graph;
    const { marks, calls, stack } = this;
    const group = marks[MARK * root + GROUP];
    let [top, height] = [-CALL, 0];
    for (let next = root; next >= 0 || top >= 0;) {
      if (next >= 0) {
        top += CALL;
        calls[top + STATE] = stack[height++] = next;
        calls[top + EDGE] = firsts[next];
        calls[top + LOWEST] = marks[MARK * next + ORDER] = ++this.visited;
        this.warm(next);
        next = -1;
      }
      const state = calls[top + STATE];
      let [edge, lowest] = [calls[top + EDGE], calls[top + LOWEST]];
      for (const end = firsts[state + 1]; edge < end && next < 0; edge++) {
        const mark = MARK * targets[edge];
        if (marks[mark + GROUP] !== group) continue;
        if (marks[mark + ORDER] === 0) next = targets[edge];
        else lowest = Math.min(lowest, marks[mark + ORDER]);
      }
      calls[top + EDGE] = edge;
      calls[top + LOWEST] = lowest;
      if (next >= 0) continue;
      top -= CALL;
      if (lowest === marks[MARK * state + ORDER]) height = this.close(state, height);
      else calls[top + LOWEST] = Math.min(calls[top + LOWEST], lowest);
    }
  }

  /** The search waits for memory at each step. Loads that nothing waits for overlap, so these go first. */
  private warm(state: number): void {
    const { firsts, targets, duties } = this.graph;
    let sum = duties[firsts[state]] | 0;
    for (let edge = firsts[state]; edge < firsts[state + 1]; edge++) {
      sum ^= this.marks[MARK * targets[edge]] ^ firsts[targets[edge]];
    }
    this.sink[0] = sum;
  }

  /** Takes a component off the stack, down to its first state, and gives the new height. */
  private close(first: number, height: number): number {
    let bottom = height - 1;
    while (this.stack[bottom] !== first) bottom--;
    if (bottom + 1 < height || !this.mustLeave(first)) this.judge(bottom, height);
    else this.marks[MARK * first + GROUP] = OUTSIDE;
    return bottom;
  }

  /** Most components are one state with no edge to itself, where any duty is enough to move on. */
  private mustLeave(state: number): boolean {
    const { firsts, targets, duties } = this.graph;
    let hasDuty = false;
    for (let edge = firsts[state]; edge < firsts[state + 1]; edge++) {
      if (targets[edge] === state) return false;
      hasDuty ||= duties[edge] !== NO_DUTY;
    }
    return hasDuty;
  }

  /** The component is this part of the stack. */
  private judge(from: number, to: number): void {
    const { firsts, duties, isStrong } = this.graph;
    const { marks, stack, doneIn, enabling } = this;
    const group = ++this.lastGroup;
    for (let at = from; at < to; at++) marks[MARK * stack[at] + GROUP] = group;
    const enabled = this.tally(from, to, group);
    const undone = enabled.filter((duty) => doneIn[duty] !== group);
    const isHopeless = undone.some((duty) => enabling[duty] === to - from);
    const isFair = !isHopeless && !undone.some((duty) => isStrong[duty]);
    for (const duty of enabled) enabling[duty] = 0;

    for (let at = from; at < to; at++) {
      const state = stack[at];
      if (isFair) this.fair[state] = group;
      let stays = !isFair && !isHopeless;
      for (let edge = firsts[state]; stays && edge < firsts[state + 1]; edge++) {
        stays = !isStrong[duties[edge]] || doneIn[duties[edge]] === group;
      }
      if (!stays) marks[MARK * state + GROUP] = OUTSIDE;
    }
  }

  /** Gives the duties that the component enables. */
  private tally(from: number, to: number, group: number): number[] {
    const { firsts, targets, duties } = this.graph;
    const { marks, stack, doneIn, seenIn, enabling } = this;
    const enabled: number[] = [];
    for (let at = from; at < to; at++) {
      const state = stack[at];
      for (let edge = firsts[state]; edge < firsts[state + 1]; edge++) {
        const duty = duties[edge];
        if (duty === NO_DUTY) continue;
        if (marks[MARK * targets[edge] + GROUP] === group) doneIn[duty] = group;
        if (enabling[duty] === 0) enabled.push(duty);
        else if (seenIn[duty] === state) continue;
        seenIn[duty] = state;
        enabling[duty]++;
      }
    }
    return enabled;
  }
}
