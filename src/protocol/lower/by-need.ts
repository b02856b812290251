// Computes an expression with statements, so that a call which occurs several times is made at most
// once. It is made only when the expression reaches it, since it could fail anywhere else.

import { defined, not, read, truth } from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign, branch } from "../../core/statements.js";
import { BOOLEAN, type Type } from "../../core/types.js";
import { children, walk } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { replaceWithin } from "../chip/closure.js";

/** Gives the same number for the same call, and nothing for an expression that is not worth saving. */
type KeyOf = (expression: Expression) => number | undefined;

export class ByNeed {
  readonly locals: Variable[] = [];
  private readonly counts = new Map<number | undefined, number>();
  private readonly saved = new Map<number | undefined, { value: Expression; isMade: Expression }>();

  constructor(
    private readonly whole: Expression,
    private readonly keyOf: KeyOf,
  ) {
    walk([whole], (node) => {
      const key = keyOf(node as Expression);
      if (key !== undefined) this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
    });
  }

  storeIn(result: Expression): Statement[] {
    const statements = this.store(result, this.whole);
    const flags = [...this.saved.values()].map(({ isMade }) => isMade);
    return [
      ...flags.map((flag) => assign(flag.span, flag, truth(flag.span, false))),
      ...statements,
    ];
  }

  private isRepeated(node: Expression): boolean {
    return (this.counts.get(this.keyOf(node)) ?? 0) > 1;
  }

  /** A call within a quantifier may depend on its variable, so it stays where it is. */
  private holdsRepeated(node: Expression): boolean {
    if ("binder" in node) return false;
    const parts = children(node) as readonly Expression[];
    return this.isRepeated(node) || parts.some((part) => this.holdsRepeated(part));
  }

  private declare(span: Span, name: string, type: Type): Expression {
    const local: Variable = { role: "local", name, span, type };
    this.locals.push(local);
    return read(span, local);
  }

  private store(target: Expression, value: Expression): Statement[] {
    const before: Statement[] = [];
    const rest = this.prepare(value, before);
    return [...before, assign(value.span, target, rest)];
  }

  /** Adds the statements that must run first to `before`, and gives what is left to evaluate. */
  private prepare(node: Expression, before: Statement[]): Expression {
    if (!this.holdsRepeated(node)) return node;
    const { span, type } = node;
    const when = (condition: Expression, body: Statement[], otherwise?: Statement[]): Statement =>
      branch(span, [{ condition, body }], otherwise);
    if (this.isRepeated(node)) {
      const { value, isMade } = this.saved.get(this.keyOf(node)) ?? {
        value: this.declare(span, "saved", type),
        isMade: this.declare(span, "made", BOOLEAN),
      };
      this.saved.set(this.keyOf(node), { value, isMade });
      const make = [assign(span, value, node), assign(span, isMade, truth(span, true))];
      before.push(when(not(span, isMade), make));
      return { ...value, span };
    }
    if (node.kind === "conditional") {
      const chosen = this.declare(span, "chosen", type);
      const condition = this.prepare(node.condition, before);
      before.push(
        when(condition, this.store(chosen, node.then), this.store(chosen, node.otherwise)),
      );
      return chosen;
    }
    if (node.kind === "and" || node.kind === "or") {
      const holds = this.declare(span, "holds", BOOLEAN);
      const isOpen = node.kind === "and" ? holds : not(span, holds);
      const [first, ...rest] = node.operands.map((each) => this.store(holds, defined(each)));
      before.push(...first, ...rest.map((body) => when(isOpen, body)));
      return holds;
    }
    return replaceWithin<Expression>(node, (part) =>
      part === node ? undefined : this.prepare(part, before),
    );
  }
}
