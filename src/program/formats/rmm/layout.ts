// Where a fence can be written in the text of an RMM process. Positions count expanded tokens.

import type { RmmLocation } from "./expressions.js";

/** Fence instructions, which the writer fills in. */
export type RmmSlot = string[];

/** One access: a statement, or one target of a pointer. */
export interface WrittenAccess {
  /** Before it, but after its label. */
  readonly lead: RmmSlot;
  readonly after: RmmSlot;
  /** What replaces `write` or `read`. */
  keyword?: string;
}

/** A statement with its label. */
export interface Item extends WrittenAccess {
  /** Before its label, which a `goto` passes by. */
  readonly before: RmmSlot;
  readonly start: number;
  /** Of the statement itself. */
  first: number;
  last: number;
  /** If this is false, a fence next to the statement needs braces around both. */
  readonly isInList: boolean;
  /** The item before it in its list. */
  readonly previous?: Item;
  hasNext?: boolean;
  /** The items of a block. */
  items?: readonly Item[];
  /** On the branch of an `if` that has no `else`: what goes in a new one. */
  otherwise?: RmmSlot;
  pointer?: {
    readonly location: RmmLocation;
    readonly targets: readonly (WrittenAccess & { readonly index: number })[];
  };
}

export interface TextLayout {
  /** Inner ones first. */
  readonly items: Item[];
  /** By control state: the slots that, together, lie on every way into it. */
  readonly atNode: Map<number, RmmSlot[]>;
  /** By edge. */
  readonly afterEdge: RmmSlot[];
  readonly beforeEdge: RmmSlot[];
  readonly accesses: WrittenAccess[];
}

/** Inside a block's braces, so that it needs no second pair. */
export const entrance = (item: Item): RmmSlot =>
  item.items && item.start === item.first ? entrance(item.items[0]) : item.before;

export const exit = (item: Item): RmmSlot =>
  item.items ? exit(item.items[item.items.length - 1]) : item.after;
