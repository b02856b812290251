// Many Murphi models number their nodes, as `1..N`, and yet never use the numbers. Such a model is
// read again with a scalarset in that place. The type checker then refuses any use of a number.

import { defined } from "../../core/expressions.js";
import type { Expression, Statement } from "../../core/model.js";
import type { ScalarsetType } from "../../core/types.js";
import type { ExpressionSyntax, TopLevelSyntax, TypeSyntax } from "../../murphi/syntax.js";
import { Source, type Name } from "../../source/source.js";
import { Rewriter } from "./rewriter.js";

const isNumber = (syntax: ExpressionSyntax, digits: string): boolean =>
  syntax.kind === "number" && syntax.digits === digits;

/** The `N` of `scalarset(N)`, `1..N` or `0..N - 1`. */
export function sizeOf(type: TypeSyntax): Name | undefined {
  const nameOf = (syntax: ExpressionSyntax): Name | undefined =>
    syntax.kind === "name" ? syntax.name : undefined;
  if (type.kind === "scalarset") return nameOf(type.size);
  if (type.kind !== "range") return undefined;
  const { low, high } = type;
  if (isNumber(low, "1")) return nameOf(high);
  const isOneLess = high.kind === "binary" && high.operator === "-" && isNumber(high.right, "1");
  return isNumber(low, "0") && isOneLess ? nameOf(high.left) : undefined;
}

/** The text with the first range that this constant sizes as a scalarset, if there is one. */
export function withScalarset(
  source: Source,
  syntax: readonly TopLevelSyntax[],
  constant: string,
): Source | undefined {
  const type = syntax
    .flatMap((part) => (part.kind === "type" ? [part.type] : []))
    .find((each) => sizeOf(each)?.text === constant);
  if (type?.kind !== "range") return undefined;
  const { text, name } = source;
  const { start, end } = type.span;
  if (!/^[\w\s.-]+$/.test(text.slice(start, end))) return undefined;
  const lineEnds = text.slice(start, end).replace(/[^\n]/g, "");
  return new Source(
    name,
    `${text.slice(0, start)}scalarset(${constant})${lineEnds}${text.slice(end)}`,
  );
}

/** CMurphi lets an undefined member of a scalarset pass in places where an undefined number fails. */
export class AsStrictAsNumbers extends Rewriter {
  constructor(private readonly nodes: ScalarsetType) {
    super();
  }

  private strict(value: Expression): Expression {
    return value.type === this.nodes && value.kind !== "undefined" ? defined(value) : value;
  }

  protected override expression(node: Expression): Expression {
    const copy = super.expression(node);
    switch (copy.kind) {
      case "equal":
        return { ...copy, left: this.strict(copy.left), right: this.strict(copy.right) };
      case "conditional":
        return { ...copy, then: this.strict(copy.then), otherwise: this.strict(copy.otherwise) };
      case "call":
        return this.strict(copy);
      default:
        return copy;
    }
  }

  protected override statement(node: Statement): Statement[] {
    return super
      .statement(node)
      .map((copy) =>
        copy.kind === "switch" ? { ...copy, subject: this.strict(copy.subject) } : copy,
      );
  }
}
