// Where a fence can be written in the text of an RMM process. Positions count expanded tokens.

import type { Location } from "./expressions.js";

/** Fence instructions, which the writer fills in. */
export type Slot = string[];

/** One access: a statement, or one target of a pointer. */
export interface Access {
  /** Before it, but after its label. */
  readonly lead: Slot;
  readonly after: Slot;
  /** What replaces `write` or `read`. */
  keyword?: string;
}

/** A statement with its label. */
export interface Item extends Access {
  /** Before its label, which a `goto` passes by. */
  readonly before: Slot;
  readonly start: number;
  /** Of the statement itself. */
  first: number;
  last: number;
  /** If not, anything beside it needs braces. */
  readonly isInList: boolean;
  /** The item before it in its list. */
  readonly previous?: Item;
  hasNext?: boolean;
  /** The items of a block. */
  items?: readonly Item[];
  /** On the branch of an `if` that has no `else`: what goes in a new one. */
  otherwise?: Slot;
  pointer?: {
    readonly location: Location;
    readonly targets: readonly (Access & { readonly index: number })[];
  };
}

export interface Layout {
  /** Inner ones first. */
  readonly items: Item[];
  /** By control state: the slots that, together, lie on every way into it. */
  readonly atNode: Map<number, Slot[]>;
  /** By edge. */
  readonly afterEdge: Slot[];
  readonly beforeEdge: Slot[];
  readonly accesses: Access[];
}

/** Inside a block's braces, so that it needs no second pair. */
export const entrance = (item: Item): Slot =>
  item.items && item.start === item.first ? entrance(item.items[0]) : item.before;

export const exit = (item: Item): Slot =>
  item.items ? exit(item.items[item.items.length - 1]) : item.after;
