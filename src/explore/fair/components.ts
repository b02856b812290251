// The sets of states in which a fair run can stay for ever, as in Emerson and Lei, "Modalities for
// Model Checking: Branching Time Logic Strikes Back".
//
// A run can take every edge of a strongly connected component again and again. If a weak duty is
// enabled all over it and never done, no part of it is fair. If a strong one is enabled somewhere and
// never done, a fair run must avoid those states, and the rest is split again in the next round. That
// duty is then gone, so there is at most one round for each strong duty, and each takes linear time.

import { NO_DUTY, stateCount, type DutyGraph } from "./graph.js";

const OUTSIDE = 0;
/** The seven arrays below, and then those of the search for a lasso. */
export const BYTES_PER_STATE = 4 * 7 + 24;

type Selection = (state: number) => boolean;

export class FairComponents {
  /** The states still in question are in groups, and only edges within a group count. */
  private readonly groups: Uint32Array;
  private readonly fair: Uint32Array;
  private readonly order: Uint32Array;
  private readonly lowest: Uint32Array;
  private readonly nextEdges: Uint32Array;
  private readonly calls: Uint32Array;
  private readonly stack: Uint32Array;
  /** By duty: the last group that does it, and the last state and number of states that enable it. */
  private readonly doneIn: Uint32Array;
  private readonly seenIn: Uint32Array;
  private readonly enabling: Uint32Array;
  /** Those that were found to hold no fair component. */
  private readonly barren: Selection[] = [];
  private lastGroup = OUTSIDE;
  private visited = 0;

  constructor(private readonly graph: DutyGraph) {
    const byState = (): Uint32Array => new Uint32Array(stateCount(graph));
    [this.groups, this.fair, this.order] = [byState(), byState(), byState()];
    [this.lowest, this.nextEdges] = [byState(), byState()];
    [this.calls, this.stack] = [byState(), byState()];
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
    const { groups, order } = this;
    this.doneIn.fill(OUTSIDE);
    this.lastGroup = 1;
    for (let state = 0; state < groups.length; state++) groups[state] = isAllowed(state) ? 1 : 0;
    for (let isOpen = true; isOpen;) {
      isOpen = false;
      order.fill(0);
      this.visited = 0;
      for (let state = 0; state < groups.length; state++) {
        if (groups[state] === OUTSIDE || order[state] !== 0) continue;
        this.splitFrom(state);
        isOpen = true;
      }
    }
  }

  /** Tarjan's algorithm. A finished component leaves the group, so edges into it are not followed. */
  private splitFrom(root: number): void {
    const { firsts, targets } = this.graph;
    const { groups, order, lowest, nextEdges, calls, stack } = this;
    const group = groups[root];
    let [depth, height] = [0, 0];
    const enter = (state: number): void => {
      order[state] = lowest[state] = ++this.visited;
      nextEdges[state] = firsts[state];
      calls[depth++] = stack[height++] = state;
    };
    for (enter(root); depth > 0;) {
      const state = calls[depth - 1];
      if (nextEdges[state] < firsts[state + 1]) {
        const target = targets[nextEdges[state]++];
        if (groups[target] !== group) continue;
        if (order[target] === 0) enter(target);
        else lowest[state] = Math.min(lowest[state], order[target]);
      } else if (lowest[state] < order[state]) {
        const caller = calls[--depth - 1];
        lowest[caller] = Math.min(lowest[caller], lowest[state]);
      } else {
        const bottom = stack.lastIndexOf(state, height - 1);
        if (height - bottom === 1 && this.mustLeave(state)) groups[state] = OUTSIDE;
        else this.judge(bottom, height);
        height = bottom;
        depth--;
      }
    }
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
    const { groups, stack, doneIn, enabling } = this;
    const group = ++this.lastGroup;
    for (let at = from; at < to; at++) groups[stack[at]] = group;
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
      if (!stays) groups[state] = OUTSIDE;
    }
  }

  /** Gives the duties that the component enables. */
  private tally(from: number, to: number, group: number): number[] {
    const { firsts, targets, duties } = this.graph;
    const { groups, stack, doneIn, seenIn, enabling } = this;
    const enabled: number[] = [];
    for (let at = from; at < to; at++) {
      const state = stack[at];
      for (let edge = firsts[state]; edge < firsts[state + 1]; edge++) {
        const duty = duties[edge];
        if (duty === NO_DUTY) continue;
        if (groups[targets[edge]] === group) doneIn[duty] = group;
        if (enabling[duty] === 0) enabled.push(duty);
        else if (seenIn[duty] === state) continue;
        seenIn[duty] = state;
        enabling[duty]++;
      }
    }
    return enabled;
  }
}
