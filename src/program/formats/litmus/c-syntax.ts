// The expressions of the C dialect.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { acceptWord, nestedIn, separated } from "../../../source/phrases.js";
import type { Name, Span, Spanned } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import { constant, evaluate, logical, type Operator } from "../../terms.js";
import { parseInteger, parseOperators } from "../parsing.js";
import { isAtGap } from "./c-macros.js";
import { TypeParser } from "./c-type-syntax.js";
import {
  arithmetic,
  converted,
  INT,
  intValue,
  literalType,
  LONG,
  SIZE,
  sizeOf,
  unaryArithmetic,
  type CType,
  type CValue,
} from "./c-types.js";

export type CExpression = Spanned<
  | { kind: "number"; value: bigint; type: CType }
  | { kind: "name"; name: Name }
  /** The operator can be `sizeof`. `a[i]` is `*(a + i)`, and `p->m` is `(*p).m`. */
  | { kind: "unary"; operator: string; operand: CExpression }
  | { kind: "member"; operand: CExpression; name: Name }
  | { kind: "cast"; type: CType; operand: CExpression }
  /** The operator can be a comma. */
  | { kind: "binary"; operator: string; left: CExpression; right: CExpression }
  | { kind: "conditional"; condition: CExpression; then: CExpression; otherwise: CExpression }
  /** `operator` is that of a compound assignment. `x++` gives the old value. */
  | {
      kind: "assign";
      target: CExpression;
      value: CExpression;
      operator?: string;
      givesOld?: boolean;
    }
  | { kind: "call"; name: Name; args: readonly CExpression[] }
> & {
  /** Its position in the parser's `sites`. One that is only a part of a macro's expansion has none. */
  readonly site?: number;
  /** The marks around it, which are for its own access and not for those of its operands. */
  readonly marks?: readonly Name[];
};

const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map(
  (marks) => marks.split(" "),
);
const ASSIGNMENTS = "= += -= *= /= %= &= |= ^= <<= >>=".split(" ");

/** The names that a function assigns, and those whose addresses it takes. */
export interface NameUses {
  readonly assigned: Set<string>;
  readonly addressed: Set<string>;
}

export class CExpressionParser {
  readonly types: TypeParser;
  /** The text of each expression that a `syncwr` or a `syncrd` could be written around. */
  readonly sites: Span[] = [];
  /** The names of all the functions that are called. */
  readonly called = new Set<string>();
  /** In the function that is being read. */
  uses: NameUses = { assigned: new Set(), addressed: new Set() };

  constructor(private readonly cursor: Cursor) {
    this.types = new TypeParser(cursor, () => {
      const expression = this.assignment();
      const value = evaluate(constantOf(expression).term, () => 0n);
      return value ?? reject(expression.span, "this constant has no value");
    });
  }

  expression(): CExpression {
    return this.operators([[","]], () => this.assignment());
  }

  /** An expression with no comma outside brackets. */
  assignment(): CExpression {
    const { cursor } = this;
    const [start, opens] = [cursor.peek(), isAtGap(cursor)];
    const left = this.operators(LEVELS, () => this.unary());
    const rest = (): CExpression => cursor.nested(() => this.assignment());
    if (cursor.accept("?")) {
      const then = rest();
      cursor.expect(":");
      const otherwise = rest();
      return { kind: "conditional", condition: left, then, otherwise, span: cursor.since(start) };
    }
    if (!cursor.at(...ASSIGNMENTS)) return left;
    const [operator, value] = [cursor.next().text.slice(0, -1) || undefined, rest()];
    const span = cursor.since(start);
    return this.sited(opens, span, {
      kind: "assign",
      target: this.changing(left),
      operator,
      value,
      span,
    });
  }

  private operators(levels: readonly string[][], operand: () => CExpression): CExpression {
    const { cursor } = this;
    return parseOperators(cursor, levels, operand, (operator, left, right) => ({
      kind: "binary",
      operator,
      left,
      right,
      span: cursor.since(left.span),
    }));
  }

  /** For an expression that has just been read. `opens` says whether there was a gap before it. */
  private sited(opens: boolean, span: Span, expression: CExpression): CExpression {
    const isWhole = opens && isAtGap(this.cursor) && expression.site === undefined;
    return isWhole ? { ...expression, site: this.sites.push(span) - 1 } : expression;
  }

  private changing(target: CExpression): CExpression {
    if (target.kind === "name") this.uses.assigned.add(target.name.text);
    return target;
  }

  private stepped(
    target: CExpression,
    { text }: Token,
    givesOld: boolean,
    span: Span,
  ): CExpression {
    const value: CExpression = { kind: "number", value: 1n, type: INT, span };
    return {
      kind: "assign",
      target: this.changing(target),
      operator: text[0],
      value,
      givesOld,
      span,
    };
  }

  private unary(): CExpression {
    const { cursor } = this;
    const [start, opens] = [cursor.peek(), isAtGap(cursor)];
    const prefixed = this.prefixed(start);
    if (prefixed) return this.sited(opens, cursor.since(start), prefixed);
    return cursor.nested(() => {
      let expression = this.primary();
      for (; ; cursor.deepen()) {
        expression = this.sited(opens, cursor.since(start), expression);
        if (!cursor.at("[", "->", ".", "++", "--")) return expression;
        expression = this.postfixed(start, expression);
      }
    });
  }

  private prefixed(start: Token): CExpression | undefined {
    const { cursor, types } = this;
    const next = (): CExpression => cursor.nested(() => this.unary());
    const isSize = acceptWord(cursor, "sizeof");
    if (cursor.at("(") && types.isAtType(1)) {
      const type = nestedIn(cursor, "()", () => types.name());
      return isSize
        ? { kind: "number", value: BigInt(sizeOf(type)), type: SIZE, span: cursor.since(start) }
        : { kind: "cast", type, operand: next(), span: cursor.since(start) };
    }
    if (!isSize && cursor.accept("++", "--")) {
      return this.stepped(next(), start, false, cursor.since(start));
    }
    if (!isSize && !cursor.accept("*", "&", "!", "~", "-", "+")) return undefined;
    const operand = next();
    if (start.text === "&" && operand.kind === "name") this.uses.addressed.add(operand.name.text);
    return { kind: "unary", operator: start.text, operand, span: cursor.since(start) };
  }

  private postfixed(start: Token, left: CExpression): CExpression {
    const { cursor } = this;
    const pointee = (operand: CExpression): CExpression => ({
      kind: "unary",
      operator: "*",
      operand,
      span: cursor.since(start),
    });
    if (cursor.at("[")) {
      const right = nestedIn(cursor, "[]", () => this.expression());
      return pointee({ kind: "binary", operator: "+", left, right, span: cursor.since(start) });
    }
    const mark = cursor.next();
    if (mark.text === "++" || mark.text === "--") {
      return this.stepped(left, mark, true, cursor.since(start));
    }
    const name = cursor.expectKind("name", "a member");
    const operand = mark.text === "." ? left : pointee(left);
    return { kind: "member", operand, name, span: cursor.since(start) };
  }

  private primary(): CExpression {
    const { cursor } = this;
    const start = cursor.peek();
    if (cursor.at("(")) return nestedIn(cursor, "()", () => this.expression());
    if (start.kind === "number") return this.number();
    const name = cursor.expectKind("name", "an expression");
    const value = this.types.enumerators.get(name.text);
    if (value !== undefined) return { kind: "number", value, type: INT, span: name };
    if (!cursor.at("(")) return { kind: "name", name, span: name };
    if (name.text === "syncwr" || name.text === "syncrd") {
      const marked = nestedIn(cursor, "()", () => this.assignment());
      return { ...marked, marks: [...(marked.marks ?? []), name], span: cursor.since(start) };
    }
    const args = nestedIn(cursor, "()", () =>
      cursor.at(")") ? [] : separated(cursor, ",", () => this.assignment()),
    );
    this.called.add(name.text);
    return { kind: "call", name, args, span: cursor.since(start) };
  }

  private number(): CExpression {
    const { cursor } = this;
    const span = cursor.peek();
    const value = /^0[0-7]+$/.test(span.text)
      ? BigInt(`0o${cursor.next().text}`)
      : parseInteger(cursor, LONG.bits);
    const hasSuffix = cursor.peek().start <= span.end && /^[ul]+$/i.test(cursor.peek().text);
    const type = literalType(
      value,
      !span.text.startsWith("0"),
      hasSuffix ? cursor.next().text : "",
    );
    return { kind: "number", value, type, span };
  }
}

function constantOf(expression: CExpression): CValue {
  if (expression.kind === "number") {
    return { term: constant(expression.value), type: expression.type };
  }
  if (expression.kind === "cast") return converted(constantOf(expression.operand), expression.type);
  if (expression.kind === "unary" && "!~-+".includes(expression.operator)) {
    return unaryArithmetic(expression.operator, constantOf(expression.operand));
  }
  if (expression.kind === "conditional") {
    const isTrue = evaluate(constantOf(expression.condition).term, () => 0n);
    return constantOf(isTrue ? expression.then : expression.otherwise);
  }
  if (expression.kind !== "binary" || expression.operator === ",") {
    reject(expression.span, "expected a constant, such as a number or a #define");
  }
  const { operator } = expression;
  const [left, right] = [constantOf(expression.left), constantOf(expression.right)];
  return operator === "&&" || operator === "||"
    ? intValue(logical(operator === "&&" ? "all" : "any", [left.term, right.term]))
    : arithmetic(operator as Operator, left, right);
}
