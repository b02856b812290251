import type { Source } from "../source/source.js";
import type { SlotCounts } from "./abstraction/mailbox.js";
import type { Prepared } from "./abstraction/prepared.js";
import type { OutOfScope } from "./scope.js";

/** A further constant that a proof may leave open, such as the number of values. */
export interface Extension {
  readonly constant: string;
  /** The parameters that then no longer matter. */
  readonly frees?: readonly string[];
  /** Why it cannot, if so. */
  readonly objection?: OutOfScope;
}

/** A model of any language whose size is left open. */
export interface Problem {
  readonly source: Source;
  /** The constant that gives the size. */
  readonly over: string;
  /** The properties that a proof shows. */
  readonly covered: readonly string[];
  /** What it does not speak of, besides covers. */
  readonly uncovered: readonly string[];
  /** The properties that the searches of single sizes must leave out. */
  readonly skip: readonly string[];
  /** The other constants, with their values. */
  readonly parameters: Readonly<Record<string, string | number | boolean>>;
  /** Checks the conditions on the size, and throws `OutOfScope` if one is not met. */
  prepare(slots: SlotCounts): Prepared;
  extensions(): Extension[];
  /** In words, given the constants that may have any value. */
  describeScope(open: readonly string[]): string;
}

/** As in `a, b and c`. */
export const listed = (words: readonly string[]): string =>
  words.length > 1 ? `${words.slice(0, -1).join(", ")} and ${words.at(-1)}` : words.join();
