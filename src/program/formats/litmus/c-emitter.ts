// Adds statements to the tree of a C thread, one after another.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { MAX_EDGES } from "../../build.js";
import type { Instruction, Wording } from "../../program.js";
import type { Term } from "../../terms.js";
import {
  goTo,
  labelled,
  step,
  type Label,
  type Statements,
  type TreeStatement,
} from "../../tree.js";
import { textOf } from "../parsing.js";
import type { TestBuilder } from "./test-builder.js";

export const wordingOf = (span: Span): Wording => ({ span, text: textOf(span) });

export class Emitter {
  /** Only a type is wanted, so what is emitted is thrown away. */
  isDry = false;
  /** The scalar locals whose addresses are taken. */
  readonly addressed = new Set<number>();
  /** Each `syncwr` or `syncrd` that has found an access to strengthen. */
  readonly usedMarks = new Set<Name>();
  private temporaries = 0;
  /** The temporaries below this belong to the statements that have called a helper. */
  private reserved = 0;
  private count = 0;

  constructor(
    readonly test: TestBuilder,
    readonly thread: number,
    private body: TreeStatement[],
  ) {}

  /** No temporary outlives its statement, so the next can use them again. */
  startStatement(): void {
    this.temporaries = this.reserved;
  }

  temporary(span: Span): number {
    return this.test.temporary(this.thread, String(this.temporaries++), span);
  }

  /** For statements within an expression, which must leave its temporaries alone. */
  calling(emit: () => void): void {
    const { reserved, temporaries } = this;
    this.reserved = temporaries;
    emit();
    [this.reserved, this.temporaries] = [reserved, temporaries];
  }

  add(span: Span, statement: TreeStatement): void {
    // Helpers that call each other twice can double the tree at each level.
    if (++this.count > MAX_EDGES) reject(span, `P${this.thread} has more than 20,000 instructions`);
    this.body.push(statement);
  }

  emit(span: Span, instructions: readonly Instruction[] = [], text = textOf(span)): void {
    this.add(span, step({ span, text }, ...instructions));
  }

  place(site: number): void {
    this.body.push({ kind: "place", site });
  }

  /** A jump to the label would pass by a fence that is written before it. */
  label(label: Label): void {
    while (this.body.at(-1)?.kind === "place") this.body.pop();
    this.body.push(labelled(label));
  }

  /** It takes no step. */
  goTo(label: Label): void {
    this.body.push(goTo(label));
  }

  /** Starts a loop. Its head is a state of its own, since a fence before the loop runs only once. */
  head(span: Span): Label {
    const head = Symbol("head");
    this.emit(span);
    this.label(head);
    return head;
  }

  choose(span: Span, test: Term, then?: () => void, otherwise?: () => void): void {
    const wording = wordingOf(span);
    this.add(span, {
      kind: "if",
      test,
      wording,
      then: this.apart(then),
      otherwise: this.apart(otherwise),
    });
  }

  dry<T>(evaluate: () => T): T {
    const { isDry, body, temporaries } = this;
    [this.isDry, this.body] = [true, []];
    const result = evaluate();
    [this.isDry, this.body, this.temporaries] = [isDry, body, temporaries];
    return result;
  }

  private apart(emit?: () => void): Statements {
    const [outer, inner] = [this.body, []];
    this.body = inner;
    emit?.();
    this.body = outer;
    return inner;
  }
}
