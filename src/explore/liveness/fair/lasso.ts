// From fair components to one run. Every choice follows the order of edges, and never the numbers of
// states, duties or renamings, which depend on timing.

import { Numbers } from "../../system/numbers.js";
import { NO_DUTY } from "./graph.js";
import type { ThreadedGraph } from "./threaded.js";

/** A real state, as a node and its frame, and the real duty that the step to it does. */
export interface Step {
  readonly node: number;
  readonly frame: number;
  readonly duty: number;
}

/** A run that ends by repeating its steps after position `loop`. If there are none, it stays. */
export interface Lasso {
  /** The real instance that is never answered. */
  readonly instance: number;
  /** The first is a start state. */
  readonly steps: readonly Step[];
  readonly loop: number;
}

/** A fair run on which an instance is triggered and then never answered, with a shortest stem. */
export function findLasso(threaded: ThreadedGraph, fair: Uint32Array): Lasso | undefined {
  const stem = findStem(threaded, fair);
  if (!stem) return undefined;
  const entry = stem[stem.length - 1];
  const { graph, instances, width } = threaded;
  return {
    instance: graph.names.instance(entry.frame, instances[entry.node % width]),
    steps: [...stem, ...findLoop(threaded, fair, entry)],
    loop: stem.length - 1,
  };
}

function findStem(threaded: ThreadedGraph, fair: Uint32Array): Step[] | undefined {
  const { graph, instances, width, moves } = threaded;
  const starts = instances.flatMap((_, lane) =>
    graph.starts.map(({ state, renaming }) => ({
      node: state * width + moves[renaming * width + lane],
      frame: graph.names.inverse(renaming),
      duty: NO_DUTY,
    })),
  );
  // The tag is 1 where an answer is owed.
  const tagOf = ({ node }: Step, before: number): number =>
    Number((before === 1 || threaded.isTriggered(node)) && !threaded.isAnswered(node));
  const isLast = ({ node }: Step, tag: number): boolean => tag === 1 && fair[node] !== 0;
  const doomed = starts.find((start) => isLast(start, tagOf(start, 0)));
  if (doomed) return [doomed];
  const path = shortestPath(threaded, starts, { admits: () => true, tagOf, isLast });
  return path && [path.start, ...follow(threaded, path.start, path.edges)];
}

/** Each detour settles a real duty for good, so there are no more detours than duties. */
function findLoop(threaded: ThreadedGraph, fair: Uint32Array, entry: Step): Step[] {
  const { names } = threaded.graph;
  const admits = (node: number): boolean => fair[node] === fair[entry.node];
  const pathWithin = (from: Step, route: Omit<Route, "admits">): number[] =>
    (shortestPath(threaded, [from], { admits, ...route }) as Path).edges;
  const home = { tagOf: () => 0, isLast: ({ node }: Step) => node === entry.node };
  for (let walk: number[] = []; ;) {
    const end = follow(threaded, entry, walk).at(-1) ?? entry;
    const back = end.node === entry.node ? [] : pathWithin(end, home);
    const loop = untilClosed(threaded, entry, [...walk, ...back]);
    const neglected = neglectedOn(threaded, [entry, ...loop]);
    if (neglected.length === 0) return loop;
    const detour = pathWithin(end, {
      // A node is tried once for each name that the first duty can have there, so that one is found.
      tagOf: ({ frame }) => names.duty(names.inverse(frame), neglected[0]),
      isLast: (step) =>
        neglected.some(
          (duty) =>
            duty === step.duty ||
            (!names.isStrong(duty) && !enabledAt(threaded, step).includes(duty)),
        ),
    });
    walk = [...walk, ...detour];
  }
}

/** A cycle of nodes may rename the members, so it is repeated until they have their names back. */
function untilClosed(threaded: ThreadedGraph, entry: Step, cycle: readonly number[]): Step[] {
  let steps = follow(threaded, entry, cycle);
  for (let last; (last = steps.at(-1)) && last.frame !== entry.frame;) {
    steps = steps.concat(follow(threaded, last, cycle));
  }
  return steps;
}

const stepOver = (threaded: ThreadedGraph, edge: number, { node, frame }: Step): Step => ({
  node: threaded.follow(edge, node),
  frame: threaded.frameAfter(edge, frame),
  duty: threaded.graph.names.duty(frame, threaded.graph.duties[edge]),
});

function follow(threaded: ThreadedGraph, from: Step, edges: readonly number[]): Step[] {
  let step = from;
  return edges.map((edge) => (step = stepOver(threaded, edge, step)));
}

function enabledAt(threaded: ThreadedGraph, { node, frame }: Step): number[] {
  const { firsts, ends, duties, names } = threaded.graph;
  const state = threaded.stateOf(node);
  return Array.from(duties.subarray(firsts[state], ends[state]), (duty) => names.duty(frame, duty));
}

/** The duties to which it is unfair to repeat for ever the steps after the first. */
function neglectedOn(threaded: ThreadedGraph, steps: readonly Step[]): number[] {
  const { names } = threaded.graph;
  const enabled = steps.map((step) => enabledAt(threaded, step));
  const done = new Set([NO_DUTY, ...steps.slice(1).map(({ duty }) => duty)]);
  return [...new Set(enabled.flat())].filter(
    (duty) =>
      !done.has(duty) && (names.isStrong(duty) || enabled.every((each) => each.includes(duty))),
  );
}

interface Path {
  readonly start: Step;
  readonly edges: number[];
}

interface Route {
  admits(node: number): boolean;
  /** A node is visited once with each tag. The tag before a start is 0. */
  tagOf(step: Step, before: number): number;
  isLast(step: Step, tag: number): boolean;
}

// An entry of the queue. For a start, `PARENT` is the entry itself.
const [ENTRY, NODE, FRAME, TAG, PARENT, EDGE] = [5, 0, 1, 2, 3, 4];

/** Of at least one edge. */
function shortestPath(threaded: ThreadedGraph, starts: Step[], route: Route): Path | undefined {
  const { firsts, ends } = threaded.graph;
  const [queue, seenByTag] = [new Numbers(), new Map<number, Uint8Array>()];
  const reach = ({ node, frame }: Step, tag: number, parent: number, edge: number): void => {
    const seen = seenByTag.get(tag) ?? new Uint8Array(Math.ceil(threaded.size / 8));
    if (seen[node >>> 3] & (1 << (node & 7))) return;
    seen[node >>> 3] |= 1 << (node & 7);
    seenByTag.set(tag, seen);
    for (const item of [node, frame, tag, parent, edge]) queue.push(item);
  };
  const stepAt = (entry: number): Step => {
    return { node: queue.items[entry + NODE], frame: queue.items[entry + FRAME], duty: NO_DUTY };
  };
  const pathOver = (entry: number, last: number): Path => {
    const edges = [last];
    for (; queue.items[entry + PARENT] !== entry; entry = queue.items[entry + PARENT]) {
      edges.push(queue.items[entry + EDGE]);
    }
    return { start: stepAt(entry), edges: edges.reverse() };
  };
  for (const start of starts) reach(start, route.tagOf(start, 0), queue.length, 0);
  for (let entry = 0; entry < queue.length; entry += ENTRY) {
    const from = stepAt(entry);
    const state = threaded.stateOf(from.node);
    for (let edge = firsts[state]; edge < ends[state]; edge++) {
      if (!route.admits(threaded.follow(edge, from.node))) continue;
      const step = stepOver(threaded, edge, from);
      const tag = route.tagOf(step, queue.items[entry + TAG]);
      if (route.isLast(step, tag)) return pathOver(entry, edge);
      reach(step, tag, entry, edge);
    }
  }
  return undefined;
}
