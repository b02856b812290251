// All the fences that could go into a program.

import {
  BARRIERS,
  isBarrier,
  placesOf,
  strengthened,
  type Fence,
  type InsertedBarrier,
} from "../program/fences.js";
import { edgesByNode } from "../program/graph.js";
import type { Edge, Process, Program } from "../program/program.js";
import { FENCE_KINDS } from "../result/program.js";
import { reject } from "../source/diagnostic.js";
import { locate } from "../source/source.js";
import { refuseCost, type Costs, type PositionCost } from "./costs.js";

/** `state`: one position for each control state. `edge`: also those for some of its edges. */
export type PositionRule = "state" | "edge";

export type PricedFence = Fence & { readonly cost: number };

const MAX_EDGES = 14;

/** The edge that a fence goes before, or changes. */
export const edgeOf = ({ processes }: Program, fence: Fence): Edge =>
  processes[fence.process].edges[isBarrier(fence) ? fence.outOf[0] : fence.edge];

/** By process, and then in the order of the program's text. */
export function candidatesOf(
  program: Program,
  { kinds, positions }: Costs,
  rule: PositionRule,
): PricedFence[] {
  const unused = new Set(positions);
  const places = program.processes.flatMap((process, at) => fencesOf(process, at, rule));
  const candidates = bySite(program, places).flatMap((fence) => {
    const matching = positions.filter((position) =>
      placesOf(fence).some((place) => applies(position, place, edgeOf(program, place))),
    );
    matching.forEach((position) => unused.delete(position));
    const cost = matching.at(-1)?.cost ?? kinds[fence.kind] ?? Infinity;
    return cost === Infinity ? [] : [{ ...fence, cost }];
  });
  for (const { text, kind } of unused) {
    refuseCost(`'${text}' matches no place where a ${kind} could go`);
  }
  return candidates;
}

/** One fence for all the places of a site. A site with several places has no partial positions. */
function bySite({ processes }: Program, places: readonly Fence[]): Fence[] {
  const groups = new Map<string | Fence, Fence[]>();
  const keyOf = (fence: Fence): string | Fence => {
    const { sites, edges } = processes[fence.process];
    const site = isBarrier(fence) ? sites?.get(fence.node) : edges[fence.edge].site;
    return site === undefined ? fence : `${fence.kind} ${site}`;
  };
  const isWhole = (fence: Fence): boolean => !("partial" in fence);
  for (const fence of places.filter(isWhole)) {
    if (!groups.get(keyOf(fence))?.push(fence)) groups.set(keyOf(fence), [fence]);
  }
  return places.flatMap((fence) => {
    const [first, ...also] = groups.get(keyOf(fence)) ?? [fence];
    if (also.length === 0) return [fence];
    return fence === first ? [{ ...fence, also }] : [];
  });
}

function applies(
  { kind, process, first, last }: PositionCost,
  fence: Fence,
  { span, via = [] }: Edge,
): boolean {
  const lines = [span, ...via].map((each) => locate(each).line);
  return (
    kind === fence.kind &&
    (process ?? fence.process) === fence.process &&
    lines.some((line) => line >= first && line <= last)
  );
}

function fencesOf(graph: Process, process: number, rule: PositionRule): Fence[] {
  const [incoming, outgoing] = [edgesByNode(graph, "to"), edgesByNode(graph, "from")];
  return graph.edges.flatMap(({ from: node, instruction, span, isFixed }, edge) => {
    const [into, outOf] = [incoming[node], outgoing[node]];
    const hasPlace = edge === outOf[0] && into.length > 0 && !graph.inner.has(node);
    if (hasPlace && rule === "edge" && Math.max(into.length, outOf.length) > MAX_EDGES) {
      reject(
        span,
        `over ${MAX_EDGES} edges meet here, which gives too many positions; use --positions state`,
      );
    }
    const places = hasPlace ? placesAt(into, outOf, rule) : [];
    const barriers = places.flatMap((place) =>
      BARRIERS.map((kind) => ({ kind, process, node, ...place })),
    );
    const kinds = FENCE_KINDS.filter(
      (kind) => kind === "syncwr" || kind === "syncrd" || kind === "locked",
    );
    return [
      ...barriers,
      ...kinds
        .filter((kind) => !isFixed && strengthened(instruction, kind))
        .map((kind) => ({ kind, process, edge })),
    ];
  });
}

function placesAt(
  into: number[],
  outOf: number[],
  rule: PositionRule,
): Pick<InsertedBarrier, "into" | "outOf" | "partial">[] {
  if (rule === "state") return [{ into, outOf }];
  return [
    { into, outOf },
    ...properSubsets(into).map((some) => ({ into: some, outOf, partial: "into" as const })),
    ...properSubsets(outOf).map((some) => ({ into, outOf: some, partial: "outOf" as const })),
  ];
}

/** The proper subsets that are not empty. */
const properSubsets = (items: readonly number[]): number[][] =>
  Array.from({ length: 2 ** items.length - 2 }, (_, at) =>
    items.filter((_, bit) => ((at + 1) >> bit) & 1),
  );

const isSubset = (a: readonly number[], b: readonly number[]): boolean =>
  a.every((item) => b.includes(item));
const isStrictSubset = (a: readonly number[], b: readonly number[]): boolean =>
  a.length < b.length && isSubset(a, b);
const nestOrDiffer = (a: readonly number[], b: readonly number[]): boolean =>
  isSubset(a, b) || isSubset(b, a) || !a.some((item) => b.includes(item));

/**
 * A place holds one fence, or an `llfence` and then an `ssfence`. As in Memorax, their edges must
 * allow that order: a fence for fewer ways in comes earlier, and one for fewer ways out later.
 */
export function clash(a: Fence, b: Fence): boolean {
  if (a.process !== b.process) return false;
  if (!isBarrier(a) || !isBarrier(b)) return !isBarrier(a) && !isBarrier(b) && a.edge === b.edge;
  if (a.node !== b.node) return false;
  const [ll, ss] = a.kind === "llfence" ? [a, b] : [b, a];
  if (ll.kind !== "llfence" || ss.kind !== "ssfence") return true;
  const isInOrder = !isStrictSubset(ss.into, ll.into) && !isStrictSubset(ll.outOf, ss.outOf);
  return !(isInOrder && nestOrDiffer(ll.into, ss.into) && nestOrDiffer(ll.outOf, ss.outOf));
}
