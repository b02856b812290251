// Checks a proof again with the plain interpreter. It shares no code with `../views/`, and takes nothing
// from the search but the list of views.

import { placeOver, undefinedCells, type Cells } from "../../core/interpreter/cells.js";
import type { Model } from "../../core/model.js";
import { stateType } from "../../core/places.js";
import type { Abstraction } from "../abstraction/focus.js";
import { leavesOf, Lens } from "./lens.js";
import { Remembered } from "./remembered.js";

/** The lists of `size` different nodes below `width`. */
function tuples(width: number, size: number): number[][] {
  if (size === 0) return [[]];
  const nodes = [...Array(width).keys()];
  return tuples(width, size - 1).flatMap((rest) =>
    nodes.filter((node) => !rest.includes(node)).map((node) => [...rest, node]),
  );
}

const isAscending = (nodes: readonly number[]): boolean =>
  nodes.every((node, at) => at === 0 || nodes[at - 1] < node);

/** What is wrong with the proof, if anything. The views are of `size` nodes each. */
export const recheck = (
  abstraction: Abstraction,
  size: number,
  views: readonly Cells[],
): string | undefined => new Recheck(abstraction, size, views).flaw();

class Recheck {
  private readonly model: Model;
  private readonly seen: Abstraction["seen"];
  private readonly blank: Cells;
  private readonly lows: number[];
  private readonly lensOn: (nodes: readonly number[]) => Lens;
  /** One for each set of `size` nodes. */
  private readonly lenses: Lens[];
  /** For each cell, a bit for each lens that shows it. There are at most 20 lenses. */
  private readonly viewers: number[];
  /** For each view, a state that has it for its first nodes. */
  private readonly alone: Cells[];
  private readonly keys: ReadonlySet<string>;

  constructor(
    { model, seen }: Abstraction,
    private readonly size: number,
    private readonly views: readonly Cells[],
  ) {
    this.model = model;
    this.seen = seen;
    this.blank = undefinedCells(stateType(model));
    const leaves = leavesOf(placeOver(stateType(model), this.blank), seen);
    this.lows = leaves.map(({ low }) => low);
    this.lensOn = (nodes) => new Lens(leaves, nodes, seen.size);
    this.lenses = tuples(seen.size, size)
      .filter(isAscending)
      .sort((a, b) => a[size - 1] - b[size - 1])
      .map(this.lensOn);
    this.viewers = leaves.map((_, cell) =>
      this.lenses.reduce((bits, { shows }, at) => bits | (Number(shows[cell]) << at), 0),
    );
    const [first] = this.lenses;
    this.alone = views.map((view) => first.overlay(this.blank, view) as Cells);
    this.keys = new Set(this.alone.map((state) => first.keyOf(state)));
  }

  flaw(): string | undefined {
    const { model, keys, lows, seen } = this;
    const reorderings = tuples(this.size, this.size).map(this.lensOn);
    if (!this.alone.every((state) => reorderings.every((lens) => keys.has(lens.keyOf(state))))) {
      return "a view is missing in another order of its nodes";
    }
    const flawAtStart = this.flawIn(
      new Remembered(model, model.starts, lows, seen),
      this.blank,
      true,
    );
    if (flawAtStart) return flawAtStart;
    const code = new Remembered(model, [...model.properties, ...model.rules], lows, seen);
    for (const state of this.chips()) {
      const flaw = this.flawIn(code, state, false);
      if (flaw) return flaw;
    }
    return undefined;
  }

  /** The views that a step leaves alone are listed already, unless it is the first. */
  private flawIn(code: Remembered, state: Cells, isStart: boolean): string | undefined {
    const { lenses, keys, viewers } = this;
    const next = state.slice();
    for (const { writes, failure } of code.outcomesIn(state)) {
      if (failure) return failure;
      let changed = isStart ? -1 : 0;
      for (const { at, value } of writes) {
        if (value !== state[at]) changed |= viewers[at];
        next[at] = value;
      }
      for (let at = 0; at < lenses.length; at++) {
        if ((changed >> at) & 1 && !keys.has(lenses[at].keyOf(next))) {
          return "a step leads to a view that is missing";
        }
      }
      for (const { at } of writes) next[at] = state[at];
    }
    return undefined;
  }

  /**
   * Every chip all of whose views are listed, with its nodes sorted by what each sees alone. One
   * order is enough, because a real state can be looked at in any order.
   */
  private *chips(): Generator<Cells> {
    const ranks = new Map<string, number>();
    const rankOf = (key: string): number => ranks.get(key) ?? ranks.set(key, ranks.size).size - 1;
    const singles = tuples(this.size, 1).map(this.lensOn);
    const entries = this.views.map((view, at) => ({
      view,
      ranks: singles.map((lens) => rankOf(lens.keyOf(this.alone[at]))),
    }));
    // A view is looked up by the ranks of all its nodes, or of all but the last.
    const byRanks = new Map<string, typeof entries>();
    for (const entry of entries.filter(({ ranks }) => isSorted(ranks))) {
      for (const key of ["", entry.ranks.slice(0, -1).join(), entry.ranks.join()]) {
        if (!byRanks.get(key)?.push(entry)) byRanks.set(key, [entry]);
      }
    }
    const { lenses, keys } = this;
    function* extend(state: Cells, depth: number, known: readonly number[]): Generator<Cells> {
      const lens = lenses[depth];
      if (!lens) {
        // Larger views share more than single nodes, so they may still disagree.
        const isJoined =
          lenses[0].nodes.length === 2 || lenses.every((it) => keys.has(it.keyOf(state)));
        return isJoined ? yield state : undefined;
      }
      const given = lens.nodes.filter((node) => node < known.length).map((node) => known[node]);
      for (const { view, ranks } of byRanks.get(given.join()) ?? []) {
        const next = [...known, ...ranks.slice(given.length)];
        const joined = isSorted(next) && lens.overlay(state, view);
        if (joined) yield* extend(joined, depth + 1, next);
      }
    }
    yield* extend(this.blank, 0, []);
  }
}

const isSorted = (ranks: readonly number[]): boolean =>
  ranks.every((rank, at) => at === 0 || ranks[at - 1] <= rank);
