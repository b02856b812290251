import { innerPlaces, type Cells, type Place } from "../../core/interpreter/cells.js";
import { isSimple, lowest, partStart, valueCount, type ScalarsetType } from "../../core/types.js";

/** A simple value of the state. Its path has the node's number for each array over the nodes. */
export interface Leaf {
  readonly path: readonly (string | number)[];
  readonly low: number;
  /** If it is a pointer, the value that means the first node. */
  readonly base: number;
}

const NO_POINTER = Infinity;
const MAX_VALUES = 0xffff;

export function leavesOf(place: Place, seen: ScalarsetType, path: Leaf["path"] = []): Leaf[] {
  const { type } = place;
  if (isSimple(type)) {
    if (valueCount(type) > MAX_VALUES) throw new Error("a value does not fit in a view's key");
    return [{ path, low: lowest(type), base: partStart(type, seen) ?? NO_POINTER }];
  }
  const first = type.kind === "array" ? partStart(type.index, seen) : undefined;
  return innerPlaces(place).flatMap((inner, at) => {
    const node = at - (first ?? Infinity);
    return leavesOf(inner, seen, [...path, node >= 0 && node < seen.size ? node : `${at}`]);
  });
}

/** Relates the state of `width` nodes to the view of some of them. A pointer to `width` is `other`. */
export class Lens {
  /** For each cell of the state, whether the view has it. */
  readonly shows: readonly boolean[];
  private readonly cells: readonly { at: number; low: number; base: number }[];
  private readonly renumbered: readonly number[];
  private readonly codes: number[] = [];

  constructor(
    leaves: readonly Leaf[],
    readonly nodes: readonly number[],
    private readonly width: number,
  ) {
    const places = new Map(leaves.map(({ path }, at) => [JSON.stringify(path), at]));
    this.cells = leaves
      .filter(({ path }) => path.every((step) => typeof step === "string" || step < nodes.length))
      .map(({ path, low, base }) => {
        const moved = path.map((step) => (typeof step === "string" ? step : nodes[step]));
        return { at: places.get(JSON.stringify(moved)) as number, low, base };
      });
    this.shows = leaves.map((_, at) => this.cells.some((cell) => cell.at === at));
    this.renumbered = [...Array(width).keys()].map((node) =>
      nodes.includes(node) ? nodes.indexOf(node) : width,
    );
  }

  private isNode(value: number | undefined, base: number): value is number {
    return value !== undefined && value >= base && value < base + this.width;
  }

  /** A text that is the same for two states just if their views are. */
  keyOf(state: Cells): string {
    const { cells, codes } = this;
    for (let position = 0; position < cells.length; position++) {
      const { at, low, base } = cells[position];
      const value = state[at];
      if (this.isNode(value, base)) codes[position] = 1 + base + this.renumbered[value - base];
      else codes[position] = value === undefined ? 0 : 1 + value - low;
    }
    return String.fromCharCode(...codes);
  }

  /** The state with the view laid over it, unless a pointer would have to name two nodes. */
  overlay(state: Cells, view: Cells): Cells | undefined {
    const result = state.slice();
    for (let position = 0; position < this.cells.length; position++) {
      const { at, base } = this.cells[position];
      const value = view[position];
      const isTaken = this.isNode(state[at], base);
      if (this.isNode(value, base)) result[at] = base + this.nodes[value - base];
      else if (!isTaken) result[at] = value;
      if (isTaken && result[at] !== state[at]) return undefined;
    }
    return result;
  }
}
