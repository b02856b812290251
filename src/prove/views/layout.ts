// The search's form of a small chip: one code for each simple value, as the kernel would store it.
// A view is the list of those codes that belong to no node, or only to the first few.

import { stateType } from "../../core/places.js";
import { partStart, valueCount, type SimpleType, type Type } from "../../core/types.js";
import { bitsOf, codeBias, elementOffset, fieldOffset } from "../../kernel/layout.js";
import type { Abstraction } from "../abstraction/focus.js";
import { refuse } from "../scope.js";

export type Codes = Uint16Array;

export interface CellLayout {
  /** Its path, with a star in place of each node. */
  readonly pattern: string;
  readonly nodes: readonly number[];
  /** In the packed state. */
  readonly offset: number;
  readonly bits: number;
  readonly bias: number;
  /** If it can point to a node, the code of the first. */
  readonly firstNode?: number;
}

const MAX_BITS = 15;

export function layoutOf({ model, seen }: Abstraction): CellLayout[] {
  const cells: CellLayout[] = [];
  const add = (type: Type, pattern: string, nodes: readonly number[], offset: number): void => {
    if (type.kind === "record") {
      type.fields.forEach((field, at) =>
        add(field.type, `${pattern}.${at}`, nodes, offset + fieldOffset(type, at)),
      );
    } else if (type.kind === "array") {
      const first = partStart(type.index, seen) ?? Infinity;
      for (let at = 0; at < valueCount(type.index); at++) {
        const isNode = at >= first && at < first + seen.size;
        const [step, owners] = isNode ? ["*", [...nodes, at - first]] : [at, nodes];
        add(type.element, `${pattern}[${step}]`, owners, offset + elementOffset(type, at));
      }
    } else {
      const [bits, bias] = [bitsOf(type), Number(codeBias(type as SimpleType))];
      const { name, span } = model.variables[Number.parseInt(pattern.slice(1))];
      if (bits > MAX_BITS) refuse(span, `'${name}' has too many values`);
      const first = partStart(type, seen);
      cells.push({
        pattern,
        nodes,
        offset,
        bits,
        bias,
        firstNode: first === undefined ? first : first + 1,
      });
    }
  };
  add(stateType(model), "", [], 0);
  return cells;
}

/** The part of a chip that some of its nodes see, with those renumbered in their given order. */
export class Window {
  private readonly sources: Int32Array;
  /** For each pointer, its place in the view and the code of its first node. */
  private readonly pointers: number[] = [];
  private readonly isPointer: boolean[];
  private readonly positions: number[];
  private readonly scratch: number[];

  /** The node numbered `other` stands for all that are out of view. */
  constructor(
    cells: readonly CellLayout[],
    private readonly nodes: readonly number[],
    private readonly other: number,
  ) {
    const numbers = new Map(cells.map((cell, at) => [cell.pattern + cell.nodes.join(), at]));
    const kept = cells.filter((cell) => cell.nodes.every((node) => node < nodes.length));
    this.sources = Int32Array.from(
      kept,
      (cell) => numbers.get(cell.pattern + cell.nodes.map((it) => nodes[it]).join()) as number,
    );
    kept.forEach(({ firstNode }, at) => firstNode && this.pointers.push(at, firstNode));
    this.isPointer = kept.map(({ firstNode }) => firstNode !== undefined);
    this.positions = Array.from({ length: other }, (_, node) =>
      nodes.includes(node) ? nodes.indexOf(node) : other,
    );
    this.scratch = kept.map(() => 0);
  }

  /** The view, with one character for each code. */
  read(chip: Codes): string {
    const { sources, pointers, scratch, positions } = this;
    for (let at = 0; at < sources.length; at++) scratch[at] = chip[sources[at]];
    for (let at = 0; at < pointers.length; at += 2) {
      const node = scratch[pointers[at]] - pointers[at + 1];
      if (node >= 0 && node < this.other) {
        scratch[pointers[at]] = pointers[at + 1] + positions[node];
      }
    }
    return String.fromCharCode(...scratch);
  }

  /** Whether this view of two chips is surely the same. */
  agrees(a: Codes, b: Codes): boolean {
    const { sources } = this;
    for (let at = 0; at < sources.length; at++) if (a[sources[at]] !== b[sources[at]]) return false;
    return true;
  }

  /** Adds a view to a chip whose unknown pointers read `other`. It fails if they name two nodes. */
  write(view: string, chip: Codes): boolean {
    const { sources, pointers, isPointer, other } = this;
    for (let at = 0; at < sources.length; at++) {
      if (!isPointer[at]) chip[sources[at]] = view.charCodeAt(at);
    }
    for (let at = 0; at < pointers.length; at += 2) {
      const [cell, first] = [sources[pointers[at]], pointers[at + 1]];
      const position = view.charCodeAt(pointers[at]) - first;
      if (position === other) continue;
      const code = first + (position >= 0 && position < other ? this.nodes[position] : position);
      if (chip[cell] !== first + other && chip[cell] !== code) return false;
      chip[cell] = code;
    }
    return true;
  }
}
