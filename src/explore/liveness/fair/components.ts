// The sets of nodes in which a fair run can stay for ever with its instance unanswered, as in Emerson
// and Lei, "Modalities for Model Checking: Branching Time Logic Strikes Back".
//
// A run can take every edge of a strongly connected component again and again. If a weak duty is
// enabled all over it and never done, no part of it is fair. If a strong one is enabled somewhere and
// never done, a fair run must avoid those nodes, and the rest is split again in the next round. That
// duty is then gone, so there is at most one round for each strong duty, and each takes linear time.
//
// Under symmetry, a spanning tree gives each node of a component a frame, in which duties are compared.
// Each other edge closes a cycle that may rename the members. A run can go round those cycles first, so
// what the component does or enables for one duty, it does for that duty's whole orbit under them.

import { IDENTITY, NO_DUTY, orbitOf } from "./graph.js";
import type { ThreadedGraph } from "./threaded.js";

const OUTSIDE = 0;
// A node's mark, in one cache line: the nodes still in question are in groups, and only edges within
// a group count; and when the present round came to it, or once its component is finished, its frame.
const [MARK, GROUP, ORDER, FRAME] = [2, 0, 1, 1];
/** A frame is kept plus this, so that the node still counts as visited. */
const [NO_FRAME, FIRST_FRAME] = [1, 2];
// A call of the depth-first search: its node, its next edge, and the lowest order that it reaches.
const [CALL, NODE, EDGE, LOWEST] = [3, 0, 1, 2];
/** The arrays below, and then those of the search for a lasso. */
export const BYTES_PER_NODE = 4 * (MARK + CALL + 2) + 24;

/** What one component makes of a duty. */
interface Usage {
  isDone: boolean;
  /** The number of nodes that enable it, and the last of them. */
  enabling: number;
  seenIn: number;
}

export class FairComponents {
  private readonly marks: Uint32Array;
  private readonly fair: Uint32Array;
  private readonly calls: Uint32Array;
  private readonly stack: Uint32Array;
  private readonly sink = new Int32Array(1);
  private threaded!: ThreadedGraph;
  private lastGroup = OUTSIDE;
  private visited = 0;

  /** It serves graphs of up to so many nodes. */
  constructor(capacity: number) {
    const byNode = (size: number): Uint32Array => new Uint32Array(size * capacity);
    [this.marks, this.calls, this.fair, this.stack] = [MARK, CALL, 1, 1].map(byNode);
  }

  /** Numbers the fair components among the unanswered nodes, from 1, until the next call. */
  unansweredIn(threaded: ThreadedGraph): Uint32Array {
    const marks = this.marks.subarray(0, MARK * threaded.size);
    this.threaded = threaded;
    this.fair.fill(OUTSIDE);
    this.lastGroup = 1;
    for (let node = 0; node < threaded.size; node++) {
      marks[MARK * node + GROUP] = threaded.isAnswered(node) ? OUTSIDE : 1;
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
    return this.fair;
  }

  /** Tarjan's algorithm. A finished component leaves the group, so edges into it are not followed. */
  private splitFrom(root: number): void {
    const { marks, calls, stack, threaded } = this;
    const { firsts, ends } = threaded.graph;
    const group = marks[MARK * root + GROUP];
    let [top, height] = [-CALL, 0];
    for (let next = root; next >= 0 || top >= 0;) {
      if (next >= 0) {
        top += CALL;
        calls[top + NODE] = stack[height++] = next;
        calls[top + EDGE] = firsts[threaded.stateOf(next)];
        calls[top + LOWEST] = marks[MARK * next + ORDER] = ++this.visited;
        this.warm(next);
        next = -1;
      }
      const node = calls[top + NODE];
      let edge = calls[top + EDGE];
      let lowest = calls[top + LOWEST];
      for (const end = ends[threaded.stateOf(node)]; edge < end && next < 0; edge++) {
        const target = threaded.follow(edge, node);
        if (marks[MARK * target + GROUP] !== group) continue;
        if (marks[MARK * target + ORDER] === 0) next = target;
        else lowest = Math.min(lowest, marks[MARK * target + ORDER]);
      }
      calls[top + EDGE] = edge;
      calls[top + LOWEST] = lowest;
      if (next >= 0) continue;
      top -= CALL;
      if (lowest === marks[MARK * node + ORDER]) height = this.close(node, height);
      else calls[top + LOWEST] = Math.min(calls[top + LOWEST], lowest);
    }
  }

  /** The search waits for memory at each step. Loads that nothing waits for overlap, so these go first. */
  private warm(node: number): void {
    const { threaded } = this;
    const { firsts, ends, targets, duties } = threaded.graph;
    const state = threaded.stateOf(node);
    let sum = 0;
    for (let edge = firsts[state]; edge < ends[state]; edge++) {
      const target = targets[edge];
      sum ^=
        this.marks[MARK * target * threaded.width] ^ firsts[target] ^ ends[target] ^ duties[edge];
    }
    this.sink[0] = sum;
  }

  /** Takes a component off the stack, down to its first node, and gives the new height. */
  private close(first: number, height: number): number {
    let bottom = height - 1;
    while (this.stack[bottom] !== first) bottom--;
    if (bottom + 1 < height || !this.mustLeave(first)) this.judge(bottom, height);
    else this.marks[MARK * first + GROUP] = OUTSIDE;
    return bottom;
  }

  /** Most components are one node with no edge to itself, where any duty is enough to move on. */
  private mustLeave(node: number): boolean {
    const { threaded } = this;
    const { firsts, ends, targets, duties } = threaded.graph;
    const state = threaded.stateOf(node);
    let hasDuty = false;
    for (let edge = firsts[state]; edge < ends[state]; edge++) {
      if (targets[edge] === state) return false;
      hasDuty ||= duties[edge] !== NO_DUTY;
    }
    return hasDuty;
  }

  /** The component is this part of the stack. */
  private judge(from: number, to: number): void {
    const { marks, stack } = this;
    const group = ++this.lastGroup;
    for (let at = from; at < to; at++) {
      marks[MARK * stack[at] + GROUP] = group;
      marks[MARK * stack[at] + FRAME] = NO_FRAME;
    }
    const avoided = this.dutiesToAvoid(from, to, group);
    for (let at = from; at < to; at++) {
      const node = stack[at];
      if (avoided?.size === 0) this.fair[node] = group;
      if (!avoided?.size || this.enablesAny(node, avoided)) marks[MARK * node + GROUP] = OUTSIDE;
    }
  }

  /** The strong duties that it never does. Gives nothing if no part of it can be fair. */
  private dutiesToAvoid(from: number, to: number, group: number): Set<number> | undefined {
    const { names } = this.threaded.graph;
    const { usages, cycles } = this.tally(from, to, group);
    const avoided = new Set<number>();
    // Each orbit is taken out as it is met.
    for (const duty of usages.keys()) {
      const orbit = orbitOf(duty, cycles, (renaming, each) => names.duty(renaming, each));
      if (!orbit.some((each) => usages.get(each)?.isDone)) {
        if (orbit.every((each) => usages.get(each)?.enabling === to - from)) return undefined;
        if (names.isStrong(duty)) for (const each of orbit) avoided.add(each);
      }
      for (const each of orbit) usages.delete(each);
    }
    return avoided;
  }

  /**
   * Gives the duties that the component enables, and the renamings of its cycles. The stack has each
   * node behind the one from which the search came to it, so it has a frame by its turn.
   */
  private tally(
    from: number,
    to: number,
    group: number,
  ): { usages: Map<number, Usage>; cycles: readonly number[] } {
    const { marks, stack, threaded } = this;
    const { firsts, ends, duties, names } = threaded.graph;
    const [usages, cycles] = [new Map<number, Usage>(), new Set<number>()];
    marks[MARK * stack[from] + FRAME] = FIRST_FRAME + IDENTITY;
    for (let at = from; at < to; at++) {
      const node = stack[at];
      const state = threaded.stateOf(node);
      const frame = this.frameOf(node);
      for (let edge = firsts[state]; edge < ends[state]; edge++) {
        const target = threaded.follow(edge, node);
        const isInner = marks[MARK * target + GROUP] === group;
        if (isInner) this.arrive(target, threaded.frameAfter(edge, frame), cycles);
        if (duties[edge] === NO_DUTY) continue;
        const duty = names.duty(frame, duties[edge]);
        let usage = usages.get(duty);
        if (!usage) usages.set(duty, (usage = { isDone: false, enabling: 0, seenIn: -1 }));
        usage.isDone ||= isInner;
        if (usage.seenIn !== node) usage.enabling++;
        usage.seenIn = node;
      }
    }
    return { usages, cycles: names.generatorsOf([...cycles]) };
  }

  private arrive(node: number, frame: number, cycles: Set<number>): void {
    const { names } = this.threaded.graph;
    if (this.marks[MARK * node + FRAME] === NO_FRAME) {
      this.marks[MARK * node + FRAME] = FIRST_FRAME + frame;
    } else if (frame !== this.frameOf(node)) {
      cycles.add(names.compose(frame, names.inverse(this.frameOf(node))));
    }
  }

  private frameOf(node: number): number {
    return this.marks[MARK * node + FRAME] - FIRST_FRAME;
  }

  private enablesAny(node: number, some: ReadonlySet<number>): boolean {
    const { firsts, ends, duties, names } = this.threaded.graph;
    const state = this.threaded.stateOf(node);
    for (let edge = firsts[state]; edge < ends[state]; edge++) {
      const duty = duties[edge];
      if (names.isStrong(duty) && some.has(names.duty(this.frameOf(node), duty))) return true;
    }
    return false;
  }
}
