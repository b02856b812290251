// Finds the least set of views that holds the start and is closed under every step. Nothing here is
// trusted: `recheck.ts` judges the result by itself.

import type { Cells } from "../../core/interpreter/cells.js";
import type { Abstraction } from "../abstraction/focus.js";
import { layoutOf, Window, type CellLayout, type Codes } from "./layout.js";
import { ChipStepper } from "./stepper.js";

export type ViewSearch = { readonly chips: number } & (
  | { readonly outcome: "closed"; readonly views: readonly Cells[] }
  /** Without a `chip`, a start state fails. */
  | { readonly outcome: "bad"; readonly chip?: Cells }
  | { readonly outcome: "limit" }
);

interface View {
  readonly codes: string;
  /** For each of its nodes, the number of the smaller view without that node. */
  readonly faces: readonly number[];
}

/** One set of a chip's nodes, for which a join picks a view. */
interface Stage {
  readonly window: Window;
  /** Where `chosenFaces` keeps each of its faces. */
  readonly places: readonly number[];
  /** Those of its faces that earlier stages have fixed. */
  readonly known: readonly number[];
  readonly candidates: Map<string, View[]>;
  /** The chip with the views up to this one. */
  readonly chip: Codes;
}

const upTo = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

/** In an order in which each shares a face with an earlier one. */
const subsets = (count: number, size: number): number[][] =>
  size === 0
    ? [[]]
    : upTo(count).flatMap((last) => subsets(last, size - 1).map((rest) => [...rest, last]));

const orders = (items: readonly number[]): number[][] =>
  items.length === 0
    ? [[]]
    : items.flatMap((it, at) => orders(items.toSpliced(at, 1)).map((rest) => [it, ...rest]));

export const searchViews = (abstraction: Abstraction, size: number, maxChips: number): ViewSearch =>
  new Search(abstraction, size, maxChips).run();

class Search {
  private readonly cells: CellLayout[];
  private readonly stepper: ChipStepper;
  private readonly stages: Stage[];
  private readonly reorderings: Window[];
  private readonly faceWindows: Window[];
  private readonly blank: Codes;
  /** The views in every order of their nodes; the queue has one order of each. */
  private readonly views = new Set<string>();
  private readonly queue: string[][] = [];
  private readonly faceNumbers = new Map<string, number>();
  private readonly chosenFaces: number[] = [];
  private parent?: Codes;
  private chips = 0;

  constructor(
    abstraction: Abstraction,
    private readonly size: number,
    private readonly maxChips: number,
  ) {
    const cells = (this.cells = layoutOf(abstraction));
    const focus = abstraction.seen.size;
    const windowOn = (nodes: number[]): Window => new Window(cells, nodes, focus);
    this.stepper = new ChipStepper(abstraction, cells, (successor) => this.split(successor));
    this.blank = Uint16Array.from(cells, ({ firstNode }) => (firstNode ? firstNode + focus : 0));
    this.reorderings = orders(upTo(size)).map(windowOn);
    this.faceWindows = upTo(size).map((at) => windowOn(upTo(size).toSpliced(at, 1)));
    const faces: string[] = [];
    this.stages = subsets(focus, size).map((nodes) => {
      const names = nodes.map((_, at) => nodes.toSpliced(at, 1).join());
      const known = upTo(size).filter((at) => faces.includes(names[at]));
      faces.push(...names.filter((name) => !faces.includes(name)));
      const places = names.map((name) => faces.indexOf(name));
      return {
        window: windowOn(nodes),
        places,
        known,
        candidates: new Map(),
        chip: this.blank.slice(),
      };
    });
  }

  run(): ViewSearch {
    if (!this.stepper.start()) return { outcome: "bad", chips: 0 };
    for (const ordered of this.queue) {
      const [view] = ordered.map((codes) => this.admit(codes));
      if (this.join(0, view)) continue;
      const { chips, parent, cells } = this;
      if (chips > this.maxChips) return { outcome: "limit", chips };
      return { outcome: "bad", chips, chip: cells.map((cell, at) => valueOf(cell, parent?.[at])) };
    }
    const kept = this.cells.filter(({ nodes }) => nodes.every((node) => node < this.size));
    const views = [...this.views].map((codes) =>
      kept.map((cell, at) => valueOf(cell, codes.charCodeAt(at))),
    );
    return { outcome: "closed", chips: this.chips, views };
  }

  private chipOf(codes: string): Codes {
    const chip = this.blank.slice();
    this.stages[0].window.write(codes, chip);
    return chip;
  }

  private split(successor: Codes): void {
    for (const { window } of this.stages) {
      if (this.parent && window.agrees(this.parent, successor)) continue;
      const codes = window.read(successor);
      if (this.views.has(codes)) continue;
      const chip = this.chipOf(codes);
      const ordered = [...new Set(this.reorderings.map((order) => order.read(chip)))];
      for (const each of ordered) this.views.add(each);
      this.queue.push(ordered);
    }
  }

  /** Views join only with those admitted before them, so each chip is stepped about once. */
  private admit(codes: string): View {
    const chip = this.chipOf(codes);
    const faces = this.faceWindows.map((window) => {
      const face = window.read(chip);
      if (!this.faceNumbers.has(face)) this.faceNumbers.set(face, this.faceNumbers.size);
      return this.faceNumbers.get(face) as number;
    });
    const view = { codes, faces };
    for (const { known, candidates } of this.stages.slice(1)) {
      const key = known.map((at) => faces[at]).join();
      if (!candidates.get(key)?.push(view)) candidates.set(key, [view]);
    }
    return view;
  }

  /** Steps every chip that has this view at this stage, until one is bad or the limit is reached. */
  private join(depth: number, view: View): boolean {
    const { stages, chosenFaces } = this;
    const { chip, window, places } = stages[depth];
    chip.set(depth > 0 ? stages[depth - 1].chip : this.blank);
    if (!window.write(view.codes, chip)) return true;
    const next = stages[depth + 1];
    if (!next) {
      this.parent = chip;
      return ++this.chips <= this.maxChips && this.stepper.step(chip);
    }
    places.forEach((place, at) => (chosenFaces[place] = view.faces[at]));
    const key = next.known.map((at) => chosenFaces[next.places[at]]).join();
    return next.candidates.get(key)?.every((each) => this.join(depth + 1, each)) ?? true;
  }
}

const valueOf = ({ bias }: CellLayout, code?: number): number | undefined =>
  code ? code + bias : undefined;
