// From fair components to one run. Every choice follows the order of edges and never the numbers of
// states, which depend on timing.

import type { FairComponents } from "./components.js";
import { NO_DUTY, stateCount, type DutyGraph, type Lasso, type Response } from "./graph.js";

/** A fair run on which the response is triggered and then never answered, with a shortest stem. */
export function findLasso(
  graph: DutyGraph,
  components: FairComponents,
  response: Response,
): Lasso | undefined {
  const fair = components.among((state) => !response.isAnswered(state));
  const stem = fair.some(Boolean) ? findStem(graph, fair, response) : undefined;
  if (!stem) return undefined;
  const loop = findLoop(graph, fair, endOf(graph, stem.start, stem.edges));
  return { start: stem.start, edges: [...stem.edges, ...loop], loop: stem.edges.length };
}

const endOf = ({ targets }: DutyGraph, start: number, edges: readonly number[]): number =>
  edges.length > 0 ? targets[edges[edges.length - 1]] : start;

/** A node is a state, doubled, plus one if an answer is owed there. */
function findStem(graph: DutyGraph, fair: Uint32Array, response: Response): Path | undefined {
  const nodeOf = (state: number, wasOwed: boolean): number =>
    2 * state + Number((wasOwed || response.isTriggered(state)) && !response.isAnswered(state));
  const isDoomed = (node: number): boolean => node % 2 === 1 && fair[node >>> 1] !== 0;
  const starts = graph.starts.map((state) => nodeOf(state, false));
  const doomed = starts.find(isDoomed);
  if (doomed !== undefined) return { start: doomed >>> 1, edges: [] };
  return shortestPath(graph, starts, {
    follow: (edge, node) => nodeOf(graph.targets[edge], node % 2 === 1),
    isLast: (_, node) => isDoomed(node),
  });
}

/** Each detour settles a duty for good, so there are no more detours than duties. */
function findLoop(graph: DutyGraph, fair: Uint32Array, entry: number): number[] {
  const { targets, duties, isStrong } = graph;
  const pathWithin = (from: number, isLast: (edge: number) => boolean): number[] => {
    const follow = (edge: number): number | undefined =>
      fair[targets[edge]] === fair[entry] ? 2 * targets[edge] : undefined;
    return (shortestPath(graph, [2 * from], { follow, isLast }) as Path).edges;
  };
  for (let walk: number[] = []; ;) {
    const end = endOf(graph, entry, walk);
    const back = end === entry ? [] : pathWithin(end, (edge) => targets[edge] === entry);
    const loop = [...walk, ...back];
    const neglected = neglectedOn(graph, entry, loop);
    if (neglected.length === 0) return loop;
    const settles = (edge: number): boolean =>
      neglected.some(
        (duty) =>
          duty === duties[edge] ||
          (!isStrong[duty] && !enabledIn(graph, targets[edge]).includes(duty)),
      );
    walk = [...walk, ...pathWithin(end, settles)];
  }
}

const enabledIn = ({ firsts, duties }: DutyGraph, state: number): Uint32Array =>
  duties.subarray(firsts[state], firsts[state + 1]);

/** The duties to which it is unfair to repeat the loop for ever. */
function neglectedOn(graph: DutyGraph, entry: number, loop: readonly number[]): number[] {
  const states = [entry, ...loop.map((edge) => graph.targets[edge])];
  const enabled = states.map((state) => [...enabledIn(graph, state)]);
  const done = new Set([NO_DUTY, ...loop.map((edge) => graph.duties[edge])]);
  return [...new Set(enabled.flat())].filter(
    (duty) =>
      !done.has(duty) && (graph.isStrong[duty] || enabled.every((each) => each.includes(duty))),
  );
}

interface Path {
  readonly start: number;
  readonly edges: number[];
}

interface Route {
  /** The node to which an edge leads from this one, if it may be taken. */
  follow(edge: number, node: number): number | undefined;
  isLast(edge: number, next: number): boolean;
}

/** Of at least one edge. Nodes are states, doubled, plus a bit of the route's own. */
function shortestPath(graph: DutyGraph, starts: readonly number[], route: Route): Path | undefined {
  const [queue, parents, edgesIn] = [0, 1, 2].map(() => new Uint32Array(2 * stateCount(graph)));
  let length = 0;
  // A parent is kept plus one, and a start is its own.
  const reach = (node: number, parent: number, edge: number): void => {
    if (parents[node] !== 0) return;
    queue[length++] = node;
    parents[node] = parent + 1;
    edgesIn[node] = edge;
  };
  const pathOver = (node: number, last: number): Path => {
    const edges = [last];
    for (; parents[node] !== node + 1; node = parents[node] - 1) edges.push(edgesIn[node]);
    return { start: node >>> 1, edges: edges.reverse() };
  };
  for (const start of starts) reach(start, start, 0);
  for (let at = 0; at < length; at++) {
    const node = queue[at];
    const state = node >>> 1;
    for (let edge = graph.firsts[state]; edge < graph.firsts[state + 1]; edge++) {
      const next = route.follow(edge, node);
      if (next === undefined) continue;
      if (route.isLast(edge, next)) return pathOver(node, edge);
      reach(next, node, edge);
    }
  }
  return undefined;
}
