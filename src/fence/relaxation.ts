// A program with its own fences taken out, and what a set of fences makes of each of them.

import { isBarrier, placesOf, type Fence } from "../program/fences.js";
import { writeProgram } from "../program/formats/index.js";
import {
  withoutOwnFences,
  withoutStandIns,
  type OwnFence,
  type Unfenced,
} from "../program/formats/own-fences.js";
import { textOf } from "../program/formats/parsing.js";
import type { Edge, Program } from "../program/program.js";
import type { FenceKind, PlacedFence, RelaxedFence } from "../result/program.js";
import { locate, type Source } from "../source/source.js";
import { edgeOf } from "./positions.js";

const isInserted = ({ kinds }: OwnFence): boolean => kinds[0].endsWith("fence");

export class Relaxation {
  private readonly unfenced: Unfenced;

  constructor(readonly original: Program) {
    this.unfenced = withoutOwnFences(original);
  }

  /** The methods take the program that is read from this. */
  get source(): Source {
    return this.unfenced.source;
  }

  /** Of the fences that have been taken out. */
  get kinds(): FenceKind[] {
    return [...new Set(this.unfenced.fences.flatMap(({ kinds }) => kinds))];
  }

  /** A barrier just after a stand-in does no more than one just before it. */
  isRedundant({ processes }: Program, fence: Fence): boolean {
    return placesOf(fence).every((place) => {
      const { edges, inner } = processes[place.process];
      const isStandIn = (edge: Edge): boolean => !!this.replacedBy(edge) && !inner.has(edge.from);
      return isBarrier(place) && place.into.every((at) => isStandIn(edges[at]));
    });
  }

  /** Names the fence that was there, and not its stand-in. */
  reworded(program: Program, fence: Fence, placed: PlacedFence): PlacedFence {
    const edge = edgeOf(program, fence);
    const own = isBarrier(fence) && this.replacedBy(edge);
    if (!own) return placed;
    const where = placed.where.replace(
      `before '${edge.text}'`,
      `in place of '${textOf(own.span)}'`,
    );
    return { ...placed, where };
  }

  /** One entry for each own fence, or several if its processes treat it differently. */
  fates(program: Program, set: readonly Fence[]): RelaxedFence[] {
    const unclaimed = new Set(set.flatMap(placesOf));
    const uses = this.unfenced.fences.flatMap((own) =>
      this.edgesOf(program, own).map((use) => ({ ...use, own, becomes: new Set<FenceKind>() })),
    );
    // Where own fences stand side by side, each first claims the fence of its own kind.
    for (const wantsOwnKind of [true, false]) {
      for (const { own, process, edge, becomes } of uses) {
        for (const place of unclaimed) {
          if (place.process !== process || (wantsOwnKind && !own.kinds.includes(place.kind))) {
            continue;
          }
          if (!this.standsAt(program, place, edge)) continue;
          becomes.add(place.kind);
          unclaimed.delete(place);
        }
      }
    }
    const entries = new Map<string, RelaxedFence & { processes: number[] }>();
    for (const { own, process } of uses) {
      const same = uses.filter((use) => use.own === own && use.process === process);
      const becomes = [...new Set(same.flatMap((use) => [...use.becomes]))].sort();
      const key = `${own.offset} ${becomes.join()}`;
      const { processes } = entries.get(key) ?? { processes: [] };
      const { line, column } = locate(own.span);
      entries.set(key, {
        ...{ line, column, text: textOf(own.span).trim(), kinds: own.kinds, becomes },
        processes: [...new Set([...processes, process])],
        fate: fateOf(own.kinds, becomes),
      });
    }
    return [...entries.values()];
  }

  write(program: Program, set: readonly Fence[]): string {
    const fenced = writeProgram({ ...program, source: this.unfenced.marked }, set);
    return withoutStandIns(this.original, fenced);
  }

  private replacedBy({ span, instruction }: Edge): OwnFence | undefined {
    if (instruction.kind !== "local") return undefined;
    return this.unfenced.fences.find((own) => own.offset === span.start && isInserted(own));
  }

  /** Its stand-ins, or else the accesses on its line that start first at or after it. */
  private edgesOf({ processes }: Program, own: OwnFence): { process: number; edge: Edge }[] {
    const all = processes.flatMap(({ edges }, process) => edges.map((edge) => ({ process, edge })));
    if (isInserted(own)) return all.filter(({ edge }) => this.replacedBy(edge) === own);
    const kind = own.kinds[0] === "syncrd" ? "read" : "write";
    const distance = ({ span }: Edge): number =>
      span.end > own.offset ? Math.abs(span.start - own.offset) : Infinity;
    const accesses = all.filter(
      ({ edge }) =>
        edge.instruction.kind === kind && locate(edge.span).line === locate(own.span).line,
    );
    const least = Math.min(...accesses.map(({ edge }) => distance(edge)));
    return accesses.filter(({ edge }) => distance(edge) === least);
  }

  /** Whether the fence is on this access, or before the row of stand-ins that this one is in. */
  private standsAt({ processes }: Program, place: Fence, edge: Edge): boolean {
    const { edges } = processes[place.process];
    if (!isBarrier(place)) return edges[place.edge] === edge;
    const row = new Set([place.node]);
    for (const node of row) {
      for (const next of edges) if (next.from === node && this.replacedBy(next)) row.add(next.to);
    }
    return row.has(edge.from) && this.replacedBy(edge) !== undefined;
  }
}

function fateOf(kinds: readonly FenceKind[], becomes: readonly FenceKind[]): RelaxedFence["fate"] {
  if (becomes.length === 0) return "removed";
  if (becomes.join() === kinds.toSorted().join()) return "kept";
  const isWeaker = (kind: FenceKind): boolean =>
    kinds.includes(kind) || kinds[0] === "fence" || kinds[0] === "locked";
  return becomes.every(isWeaker) ? "weakened" : "replaced";
}
