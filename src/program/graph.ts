// Building control graphs, and finding one's way in them.

import { reject } from "../source/diagnostic.js";
import type { Name } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import type { Edge, Instruction, Process, Wording } from "./program.js";

const MAX_EDGES = 20_000;

const ROLES = { read: "load", write: "store", atomic: "update", local: "result", trap: "fault" };

/** The graph of one process, under construction. It starts at node 0. */
export class GraphBuilder {
  readonly edges: Edge[] = [];
  private readonly labels = new Map<string, number>();
  private readonly labelledNodes = new Set<number>();
  private readonly jumps = new Map<number, Name | number>();
  private readonly inner = new Set<number>();
  private nodeCount = 1;
  private numbers: number[] = [];

  constructor(readonly name: string) {}

  node(): number {
    return this.nodeCount++;
  }

  /** A node within one statement. */
  innerNode(): number {
    this.inner.add(this.nodeCount);
    return this.node();
  }

  /** Says that a statement starts at an inner node after all. */
  expose(node: number): void {
    this.inner.delete(node);
  }

  /** Gives the edge's position in `edges`. */
  edge(from: number, to: number, instruction: Instruction, wording: Wording): number {
    if (this.edges.length === MAX_EDGES) {
      reject(wording.span, `${this.name} has more than 20,000 instructions`);
    }
    return this.edges.push({ ...wording, from, to, instruction }) - 1;
  }

  /** Instructions one after another, which the source writes as one statement. */
  chain(from: number, to: number, instructions: readonly Instruction[], wording: Wording): void {
    instructions.forEach((instruction, at) => {
      const next = at === instructions.length - 1 ? to : this.innerNode();
      const role = instruction.kind === "barrier" ? instruction.barrier : ROLES[instruction.kind];
      const text = instructions.length > 1 ? `${role} of ${wording.text}` : wording.text;
      this.edge(from, next, instruction, { ...wording, text });
      from = next;
    });
  }

  label(name: Name, node: number): void {
    if (this.labels.has(name.text)) reject(name, `${this.name} has two labels '${name.text}'`);
    this.labels.set(name.text, node);
    this.labelledNodes.add(node);
  }

  labelNames(): Iterable<string> {
    return this.labels.keys();
  }

  isLabelled(node: number): boolean {
    return this.labelledNodes.has(node);
  }

  /** Makes the edges that arrive at `node` arrive at the target. No edge may leave `node`. */
  merge(node: number, target: Name | number): void {
    this.jumps.set(node, target);
  }

  isMerged(node: number): boolean {
    return this.jumps.has(node);
  }

  /** A node that stands for a label, which may come later. */
  target(label: Name): number {
    const node = this.node();
    this.merge(node, label);
    return node;
  }

  finish(end: number): Process {
    let nodeCount = 0;
    const own = Array.from({ length: this.nodeCount }, (_, node) =>
      this.jumps.has(node) ? -1 : nodeCount++,
    );
    this.numbers = own.map((_, node) => own[this.resolve(node)]);
    const { name, numbers } = this;
    const edges = this.edges.map((edge) => ({
      ...edge,
      from: numbers[edge.from],
      to: numbers[edge.to],
    }));
    const inner = new Set([...this.inner].map((node) => own[node]));
    return { name, nodeCount, edges, end: numbers[end], inner };
  }

  /** After `finish`: the number that a node or a label has in the process. */
  numberOf(place: Name | number): number {
    return this.numbers[typeof place === "number" ? place : this.labelled(place)];
  }

  private resolve(node: number): number {
    for (let target; (target = this.jumps.get(node)) !== undefined;) {
      node = typeof target === "number" ? target : this.labelled(target);
    }
    return node;
  }

  private labelled(label: Name): number {
    const hint = (): string => didYouMean(label.text, this.labels.keys());
    return (
      this.labels.get(label.text) ??
      reject(label, `${this.name} has no label '${label.text}'${hint()}`)
    );
  }
}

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
