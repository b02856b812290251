// What the cores really do in a search. A pass says nothing about accesses that never happen.

import { truth } from "../../core/expressions.js";
import type { Mark, Statement } from "../../core/model.js";
import { cover } from "../../core/statements.js";
import type { Span } from "../../source/source.js";

/** No name in a model can have a double quote, so these take none away. */
export const FINISHED = {
  any: 'an "access" finishes',
  read: 'a "load" finishes',
  write: 'a "store" finishes',
} as const;

const USES: Readonly<Record<string, readonly (keyof typeof FINISHED)[]>> = {
  Load: ["read"],
  Store: ["write"],
  Atomic: ["read", "write"],
};

/** Covers that note which kinds of access finish. */
export class Activity {
  readonly marks: readonly Mark[];

  constructor(span: Span) {
    this.marks = Object.values(FINISHED).map((name) => ({ name, span }));
  }

  noteFinish(operation: string): Statement[] {
    const uses = Object.hasOwn(USES, operation) ? USES[operation] : [];
    const names: string[] = [FINISHED.any, ...uses.map((use) => FINISHED[use])];
    return this.marks
      .filter(({ name }) => names.includes(name))
      .map((mark) => cover(mark, truth(mark.span, true)));
  }
}
