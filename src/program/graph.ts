// Finding one's way in control graphs.

import type { Edge, Process } from "./program.js";

/** For each node, the positions in `edges` of those that leave it, or that enter it. */
export function edgesByNode({ nodeCount, edges }: Process, side: "from" | "to"): number[][] {
  const lists = Array.from({ length: nodeCount }, (): number[] => []);
  edges.forEach((edge, at) => lists[edge[side]].push(at));
  return lists;
}

/** For each node, the edges that leave it. */
export const outgoingEdges = (process: Process): Edge[][] =>
  edgesByNode(process, "from").map((positions) => positions.map((at) => process.edges[at]));

/** The edges that a path leads to, each before those after it, except round a cycle. */
export function edgesInOrder(process: Process): Edge[] {
  const outgoing = outgoingEdges(process);
  return traverse(process).order.flatMap((node) => outgoing[node]);
}

export interface Traversal {
  /** The nodes that a path leads to, each before those after it, except along `backEdges`. */
  readonly order: readonly number[];
  /** Every cycle has one of these. */
  readonly backEdges: ReadonlySet<Edge>;
}

/** A depth-first walk along the edges that are `allowed`. */
export function traverse(
  process: Process,
  roots: Iterable<number> = [0],
  allowed: (edge: Edge) => boolean = () => true,
): Traversal {
  const unwalked = edgesByNode(process, "from");
  const isOpen = new Map<number, boolean>();
  const [finished, backEdges]: [number[], Set<Edge>] = [[], new Set()];
  for (const root of roots) {
    const stack = isOpen.has(root) ? [] : [root];
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const edge = process.edges[unwalked[node].pop() ?? -1];
      isOpen.set(node, edge !== undefined);
      if (!edge) finished.push(stack.pop() as number);
      else if (allowed(edge) && isOpen.get(edge.to)) backEdges.add(edge);
      else if (allowed(edge) && !isOpen.has(edge.to)) stack.push(edge.to);
    }
  }
  return { order: finished.reverse(), backEdges };
}
