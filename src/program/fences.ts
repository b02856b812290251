// Fences, and the program with a set of them put in.

import type { FenceKind } from "../result/program.js";
import { edgesByNode } from "./graph.js";
import type { Barrier, Edge, Instruction, Process, Program } from "./program.js";

/** It runs when its process enters `node` by one of `into` and leaves by one of `outOf`. */
export interface InsertedBarrier {
  readonly kind: Barrier;
  readonly process: number;
  readonly node: number;
  /** Positions in the process's `edges`. At least one of the two lists is complete. */
  readonly into: readonly number[];
  readonly outOf: readonly number[];
  /** Which list is not complete, if any. */
  readonly partial?: "into" | "outOf";
  /** The same fence at the other control states of its site. */
  readonly also?: readonly Fence[];
}

export interface StrongerAccess {
  readonly kind: Exclude<FenceKind, Barrier>;
  readonly process: number;
  readonly edge: number;
  /** The same fence on the other edges of its site. */
  readonly also?: readonly Fence[];
}

export type Fence = InsertedBarrier | StrongerAccess;

export const isBarrier = (fence: Fence): fence is InsertedBarrier => "node" in fence;

/** All the places in the graphs for which a fence in the text stands, each as a fence of its own. */
export const placesOf = (fence: Fence): Fence[] =>
  fence.also ? [{ ...fence, also: undefined }, ...fence.also] : [fence];

/** Barriers that share a place run in this order, which is the weaker one for the first two. */
export const BARRIERS: readonly Barrier[] = ["llfence", "ssfence", "fence"];

export const inRunningOrder = (barriers: readonly InsertedBarrier[]): InsertedBarrier[] =>
  barriers.toSorted((a, b) => BARRIERS.indexOf(a.kind) - BARRIERS.indexOf(b.kind));

/** The access with this kind of fence on it, or nothing if the kind does not apply to it. */
export function strengthened(
  access: Instruction,
  kind: StrongerAccess["kind"],
): Instruction | undefined {
  if (access.kind === "write" && access.mode === "plain" && kind !== "syncrd") {
    return { ...access, mode: kind === "locked" ? "locked" : "sync" };
  }
  const isPlainRead = access.kind === "read" && access.mode === "plain";
  return isPlainRead && kind === "syncrd" ? { ...access, mode: "sync" } : undefined;
}

/** The paper's P ⊕ F. The control states of the program keep their numbers. */
export const withFences = (program: Program, fences: readonly Fence[]): Program => ({
  ...program,
  processes: program.processes.map((process, at) =>
    fenceProcess(
      process,
      fences.flatMap(placesOf).filter((fence) => fence.process === at),
    ),
  ),
});

/** One process with fences inserted. The given fences must be places in this process. */
export function fenceProcess(process: Process, fences: readonly Fence[]): Process {
  const edges = process.edges.map((edge): Edge => ({ ...edge, origin: edge }));
  for (const fence of fences) {
    if (isBarrier(fence)) continue;
    const edge = edges[fence.edge];
    const instruction = strengthened(edge.instruction, fence.kind) ?? edge.instruction;
    edges[fence.edge] = { ...edge, instruction, outcome: `as ${fence.kind}` };
  }

  let { nodeCount } = process;
  const chain = (from: number, to: number, barriers: readonly InsertedBarrier[]): void =>
    barriers.forEach(({ kind, outOf }, at) => {
      const next = at === barriers.length - 1 ? to : nodeCount++;
      const { span, via } = process.edges[outOf[0]];
      const instruction: Instruction = { kind: "barrier", barrier: kind };
      edges.push({ from, to: next, instruction, span, via, text: kind, origin: "inserted" });
      from = next;
    });

  // Edges that enter a node and meet the same barriers share a new node in front of it.
  const barriers = inRunningOrder(fences.filter(isBarrier));
  const entries = new Map<string, { entry: number; met: InsertedBarrier[] }>();
  for (const at of process.edges.keys()) {
    const met = barriers.filter(({ into }) => into.includes(at));
    if (met.length === 0) continue;
    const key = met.map((barrier) => barriers.indexOf(barrier)).join();
    const shared = entries.get(key) ?? { entry: nodeCount++, met };
    entries.set(key, shared);
    edges[at] = { ...edges[at], to: shared.entry };
  }

  // From the new node, a chain of all the barriers leads to the original node. An outgoing edge
  // that needs only some of the barriers gets a shorter chain of its own.
  const outgoing = edgesByNode(process, "from");
  for (const { entry, met } of entries.values()) {
    chain(entry, met[0].node, met);
    for (const at of outgoing[met[0].node]) {
      const needed = met.filter(({ outOf }) => outOf.includes(at));
      if (needed.length === met.length) continue;
      const from = needed.length === 0 ? entry : nodeCount++;
      chain(entry, from, needed);
      edges.push({ ...edges[at], from });
    }
  }
  return { ...process, nodeCount, edges };
}
