import type { Expression } from "../../core/model.js";
import { children } from "../../core/walk.js";

/** Numbers expressions, so that two get the same number only if they are the same code. */
export class StructuralKeys {
  private readonly numbers = new Map<unknown, number>();
  private readonly known = new WeakMap<Expression, number>();

  of(expression: Expression): number {
    let key = this.known.get(expression);
    if (key === undefined) {
      const { kind, type } = expression;
      const parts = (children(expression) as Expression[]).map((part) => this.of(part));
      const typeKey = type.kind === "range" ? `${type.low}..${type.high}` : this.identity(type);
      key = this.identity([kind, typeKey, this.identity(detailOf(expression)), ...parts].join());
      this.known.set(expression, key);
    }
    return key;
  }

  /** A number for anything else, which is the same only for the very same thing. */
  identity(thing: unknown): number {
    if (!this.numbers.has(thing)) this.numbers.set(thing, this.numbers.size);
    return this.numbers.get(thing) as number;
  }
}

/** What tells an expression from others of its kind and type that have the same operands. */
function detailOf(expression: Expression): unknown {
  switch (expression.kind) {
    case "literal":
      return expression.value;
    case "variable":
      return expression.variable;
    case "field":
      return expression.index;
    case "arithmetic":
    case "order":
      return expression.operator;
    case "forall":
    case "exists":
    case "count":
      return expression.binder.variable;
    case "isMember":
      return expression.part;
    case "call":
      return expression.routine;
    default:
      return undefined;
  }
}
