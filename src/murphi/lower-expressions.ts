import { keepingState } from "../core/effects.js";
import * as build from "../core/expressions.js";
import { MAX_INTEGER } from "../core/limits.js";
import type { Binder, Expression, ExpressionOf, Routine } from "../core/model.js";
import { alias, choose, each, stepping } from "../core/statements.js";
import type { Type } from "../core/types.js";
import { children, type Node } from "../core/walk.js";
import { MAX_NESTING } from "../source/cursor.js";
import { figure, reject } from "../source/diagnostic.js";
import { quote, type Span } from "../source/source.js";
import { TypeLowering } from "./lower-types.js";
import type { Scope } from "./scope.js";
import type { BinderSyntax, ExpressionSyntax, Name, TypeSyntax } from "./syntax.js";
import { inspected, passed } from "./undefined-rules.js";

type Syntax<Kind> = ExpressionSyntax & { kind: Kind };

const types = new TypeLowering((scope, syntax) => {
  const constant = lowerConstant(scope, syntax);
  build.rangeOf(constant);
  return constant.value;
});

export const lowerType = (scope: Scope, syntax: TypeSyntax, name?: string): Type =>
  types.lower(scope, syntax, name);

export function lowerConstant(scope: Scope, syntax: ExpressionSyntax): ExpressionOf<"literal"> {
  return expectConstant(lowerExpression(scope, syntax));
}

export function expectConstant(expression: Expression): ExpressionOf<"literal"> {
  if (expression.kind === "literal") return expression;
  let cause: Node = expression;
  for (let inner; (inner = children(cause).find(({ kind }) => kind !== "literal"));) cause = inner;
  if (cause.kind !== "arithmetic") reject(cause.span, `'${quote(cause.span)}' is not a constant`);
  const isDivision = cause.operator === "/" || cause.operator === "%";
  reject(cause.span, isDivision ? "division by zero" : tooLarge(cause.span));
}

const tooLarge = (span: Span): string =>
  `'${quote(span)}' is beyond the largest integer, ${figure(MAX_INTEGER)}`;

export function lowerExpression(scope: Scope, syntax: ExpressionSyntax): Expression {
  const { span } = syntax;
  switch (syntax.kind) {
    case "number":
      return build.integer(span, numberValue(scope, syntax));
    case "name":
      return lowerName(scope, syntax.name);
    case "field":
      return build.field(
        span,
        lowerExpression(scope, syntax.record),
        syntax.name.text,
        syntax.name,
      );
    case "index": {
      const whole = lowerExpression(scope, syntax.whole);
      return build.element(span, whole, lowerExpression(scope, syntax.index));
    }
    case "call": {
      const call = build.call(span, ...lowerCall(scope, syntax));
      return scope.mustKeepState ? keepingState(call) : call;
    }
    case "unary":
      return lowerUnary(syntax, lowerExpression(scope, syntax.operand));
    case "binary":
      return lowerBinary(scope, syntax);
    case "chain":
      return lowerChain(scope, syntax);
    case "conditional": {
      const condition = lowerExpression(scope, syntax.condition);
      const then = lowerInspected(scope, syntax.then);
      return build.conditional(span, condition, then, lowerInspected(scope, syntax.otherwise));
    }
    case "forall":
    case "exists":
    case "count": {
      const { inner, binders } = lowerBinders(scope, syntax.binders);
      return binders.reduceRight(
        (condition, binder) => build.quantified(span, syntax.kind, binder, condition),
        lowerExpression(inner, syntax.condition),
      );
    }
    case "isundefined":
      return build.isUndefined(span, lowerExpression(scope, syntax.operand));
    case "ismember": {
      const operand = lowerExpression(scope, syntax.operand);
      return build.isMember(span, operand, lowerType(scope, syntax.type));
    }
  }
}

export const lowerInspected = (scope: Scope, syntax: ExpressionSyntax): Expression =>
  inspected(scope.dialect, lowerExpression(scope, syntax));

const isUndefinedWord = (name: Name): boolean => name.text.toLowerCase() === "undefined";

/** An expression in a position where the word UNDEFINED may stand for a value of `type`. */
export function lowerStored(scope: Scope, syntax: ExpressionSyntax, type: Type): Expression {
  const isWord = syntax.kind === "name" && isUndefinedWord(syntax.name) && !scope.find(syntax.name);
  return isWord ? build.undefinedValue(syntax.span, type) : lowerExpression(scope, syntax);
}

function numberValue(scope: Scope, { span, digits }: Syntax<"number">): number {
  if (digits.includes(".")) reject(span, "real numbers are not supported");
  const isOctal = scope.dialect === "rumur" && /^0\d/.test(digits);
  const value = Number(isOctal ? `0o${digits}` : digits);
  if (Number.isNaN(value)) reject(span, `'${digits}' starts with 0, but is not an octal number`);
  if (value > MAX_INTEGER) reject(span, tooLarge(span));
  return value;
}

function lowerName(scope: Scope, name: Name): Expression {
  if (isUndefinedWord(name) && !scope.find(name)) {
    reject(name, `${name.text} can only be assigned or passed; test for it with isundefined`);
  }
  const meaning = scope.resolve(name);
  if (meaning.kind === "constant") return { ...meaning.value, span: name };
  if (meaning.kind === "variable") return build.read(name, meaning.variable);
  reject(name, `'${name.text}' is a ${meaning.kind}, not a value`);
}

export function lowerCall(
  scope: Scope,
  { span, name, args }: Syntax<"call">,
): [Routine, Expression[]] {
  const meaning = scope.resolve(name);
  if (meaning.kind !== "routine") {
    reject(name, `'${name.text}' is a ${meaning.kind}, not a routine`);
  }
  build.checkArgumentCount(span, meaning.routine, args.length);
  const values = meaning.routine.parameters.map((parameter, at) =>
    passed(scope.dialect, lowerStored(scope, args[at], parameter.type), parameter),
  );
  return [meaning.routine, values];
}

function lowerUnary({ span, operator }: Syntax<"unary">, operand: Expression): Expression {
  if (operator === "!") return build.not(span, operand);
  if (operator === "~") return build.arithmetic(span, "-", build.integer(span, -1), operand);
  return build.arithmetic(span, operator, build.integer(span, 0), operand);
}

function lowerBinary(scope: Scope, syntax: Syntax<"binary">): Expression {
  const { span, operator } = syntax;
  const lower = operator === "=" || operator === "!=" ? lowerInspected : lowerExpression;
  const [left, right] = [lower(scope, syntax.left), lower(scope, syntax.right)];
  switch (operator) {
    case "->":
      return build.implies(span, left, right);
    case "=":
      return build.equal(span, left, right);
    case "!=":
      return build.not(span, build.equal(span, left, right));
    case "<":
    case "<=":
    case ">":
    case ">=":
      return build.order(span, operator, left, right);
    default:
      return build.arithmetic(span, operator, left, right);
  }
}

function lowerChain(scope: Scope, { span, operator, operands }: Syntax<"chain">): Expression {
  const values = operands.map((operand) => lowerExpression(scope, operand));
  if (values[0].type.kind !== "range" || operator === "&&" || operator === "||") {
    return build.logic(span, operator.startsWith("&") ? "and" : "or", values);
  }
  if (values.length > MAX_NESTING) {
    reject(span, `this has over ${MAX_NESTING} operands; split it up`);
  }
  return values.reduce((left, right) => build.arithmetic(span, operator, left, right));
}

/** Each binder sees those before it. */
export function lowerBinders(
  scope: Scope,
  written: readonly BinderSyntax[],
): { inner: Scope; binders: Binder[] } {
  const binders = written.map((syntax) => {
    scope = scope.inner();
    const binder = lowerBinder(scope, syntax);
    const target = binder.kind === "alias" && binder.variable.target;
    scope.declare(
      syntax.name,
      target && target.kind === "literal"
        ? { kind: "constant", value: target }
        : { kind: "variable", variable: binder.variable },
    );
    return binder;
  });
  return { inner: scope, binders };
}

function lowerBinder(scope: Scope, syntax: BinderSyntax): Binder {
  const { name } = syntax;
  switch (syntax.kind) {
    case "each":
      return each(name, name.text, lowerType(scope, syntax.type));
    case "steps":
      return stepping(name, name.text, {
        from: lowerExpression(scope, syntax.from),
        to: lowerExpression(scope, syntax.to),
        step: syntax.step && lowerExpression(scope, syntax.step),
        neverEmpty: scope.dialect === "rumur",
      });
    case "choose":
      return choose(name, name.text, lowerExpression(scope, syntax.multiset));
    case "alias":
      return alias(name, name.text, lowerExpression(scope, syntax.target));
  }
}
