// Adds edges to the graph of a C thread, one after another.

import type { Span } from "../../../source/source.js";
import type { GraphBuilder } from "../../graph.js";
import { assume, NOP, type Instruction, type Wording } from "../../program.js";
import { not, type Term } from "../../terms.js";
import { textOf } from "../parsing.js";
import type { LitmusAccess, TestBuilder } from "./test-builder.js";

const wordingOf = (span: Span): Wording => ({ span, text: textOf(span) });

export class Emitter {
  /** Where the next edge starts. */
  node = 0;
  private temporaries = 0;

  constructor(
    readonly test: TestBuilder,
    readonly thread: number,
    readonly graph: GraphBuilder,
  ) {}

  /** No temporary outlives its statement, so the next can use them again. */
  startStatement(): void {
    this.temporaries = 0;
  }

  temporary(span: Span): number {
    return this.test.temporary(this.thread, String(this.temporaries++), span);
  }

  emit(span: Span, instructions: readonly Instruction[]): void {
    const from = this.node;
    this.node = this.graph.innerNode();
    this.graph.chain(
      from,
      this.node,
      instructions.length > 0 ? instructions : [NOP],
      wordingOf(span),
    );
  }

  access(span: Span, access: Omit<LitmusAccess, "wording">): void {
    const from = this.node;
    this.node = this.graph.innerNode();
    this.test.access(this.graph, from, this.node, { ...access, wording: wordingOf(span) });
  }

  /** An unconditional jump. The code after it can be reached only through other edges. */
  jump(span: Span, target: number, text = textOf(span)): void {
    this.graph.edge(this.node, target, NOP, { span, text });
    this.node = this.graph.innerNode();
  }

  /** Goes on where the test is true, and gives the node where it is false. */
  branch(span: Span, test: Term): number {
    const { graph, node } = this;
    const [yes, no] = [test, not(test)].map((guard, at) => {
      const to = graph.innerNode();
      graph.edge(node, to, assume(guard), { ...wordingOf(span), outcome: String(at === 0) });
      return to;
    });
    this.node = yes;
    return no;
  }

  choose(span: Span, test: Term, then: () => void, otherwise?: () => void): void {
    const no = this.branch(span, test);
    then();
    const first = this.node;
    this.node = no;
    otherwise?.();
    const join = this.graph.innerNode();
    for (const end of [first, this.node]) this.graph.merge(end, join);
    this.node = join;
  }
}
