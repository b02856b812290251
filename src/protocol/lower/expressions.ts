import * as build from "../../core/expressions.js";
import type { Expression, ExpressionOf } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import {
  BOOLEAN,
  isSimple,
  isSymbolic,
  lowest,
  range,
  sameShape,
  valueCount,
  type ArrayType,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { quote } from "../../source/source.js";
import { vagueness } from "../check/expressions.js";
import { pick } from "../chip/identities.js";
import {
  all,
  contains,
  elementOf,
  equal,
  fits,
  indexOf,
  isNone,
  isSet,
  makeArray,
  makeSet,
  none,
  not,
  setOf,
  some,
} from "../chip/values.js";
import type { ExpressionForm, ExpressionSyntax } from "../syntax/tree.js";
import { lowerCall, lowerMethod } from "./calls.js";
import { meet, withName, type Context, type Operand } from "./context.js";
import { controllerWithId, lowerField, lowerName } from "./names.js";
import { domainOf, lowerQuantified } from "./quantifiers.js";
import { setLiteral, setOperation } from "./sets.js";

export function lower(context: Context, syntax: ExpressionSyntax, hint?: Type): Operand {
  const { sharing, mistakes } = context.definitions;
  sharing.spend(syntax.span, 1);
  mistakes.meetAfter(context.notes, syntax, () => lowerForm(context, syntax, hint));
  const value = lowerForm(context, syntax, hint);
  // A place may be written to, so it must remain a place.
  return isPlace(value) ? value : sharing.compact(value);
}

/** Code that a constant condition rules out is not lowered, so it cannot break symmetry. */
function lowerForm(context: Context, syntax: ExpressionSyntax, hint?: Type): Operand {
  const { span } = syntax;
  switch (syntax.kind) {
    case "number":
      return build.integer(span, syntax.value);
    case "name":
      return lowerName(context, syntax.name, hint);
    case "field":
      return lowerField(context, span, lower(context, syntax.whole), syntax.name);
    case "index":
      return lowerIndex(context, syntax);
    case "call":
      return lowerCall(lower, context, syntax);
    case "method":
      return lowerMethod(lower, context, syntax);
    case "unary": {
      const operand = lower(context, syntax.operand);
      return syntax.operator === "!"
        ? build.not(span, operand)
        : build.arithmetic(span, "-", build.integer(span, 0), operand);
    }
    case "binary":
      return { ...lowerBinary(context, syntax, hint), span };
    case "chain":
      return lowerChain(context, syntax);
    case "is":
      return { ...lowerIs(context, syntax), span };
    case "conditional":
      return lowerConditional(context, syntax, hint);
    case "set": {
      const element = hint && isSet(hint) ? indexOf(hint) : undefined;
      return setLiteral(
        span,
        syntax.elements.map((each) => lower(context, each, element)),
        hint,
      );
    }
    case "array":
      return lowerTable(context, syntax, hint?.kind === "array" ? hint : undefined);
    case "filter":
    case "tabulate":
      return lowerComprehension(context, syntax, hint?.kind === "array" ? hint : undefined);
    case "quantified":
      return lowerQuantified(lower, context, syntax);
  }
}

/** A test with a mistake counts as one that can go either way, so both branches are still lowered. */
export function lowerTest(context: Context, syntax: ExpressionSyntax): Expression {
  const { span } = syntax;
  const test = (): Expression => lower(context, syntax, BOOLEAN);
  return (
    context.definitions.mistakes.recover(context.notes, () => [span], test) ?? none(span, BOOLEAN)
  );
}

export function lowerConstant(
  context: Context,
  syntax: ExpressionSyntax,
  hint?: Type,
): ExpressionOf<"literal"> {
  const value = lower(context, syntax, hint);
  if (value.kind === "literal") return value;
  reject(syntax.span, `'${quote(syntax.span)}' has no constant value`);
}

export const lowerInteger = (context: Context, syntax: ExpressionSyntax): number =>
  lowerConstant(context, syntax).value;

function lowerIndex(context: Context, { span, ...syntax }: ExpressionForm<"index">): Operand {
  const whole = lower(context, syntax.whole);
  const index = (hint?: Type): Operand =>
    context.definitions.sharing.compact(lower(context, syntax.index, hint));
  if (controllerWithId(context, whole.type)) {
    const { address } = context.definitions.shape;
    return { ...whole, line: build.convert(index(), address) };
  }
  return elementOf(span, whole, index(indexOf(whole.type)));
}

/** The operand that has less need of a hint is lowered first, and its type is the other's hint. */
function lowerPair(
  context: Context,
  a: ExpressionSyntax,
  b: ExpressionSyntax,
  hint?: Type,
): [Operand, Operand] {
  if (vagueness(a) > vagueness(b)) {
    const second = lower(context, b, hint);
    return [lower(context, a, isSet(second.type) || a.kind !== "set" ? second.type : hint), second];
  }
  const first = lower(context, a, hint);
  return [first, lower(context, b, first.type)];
}

function lowerBinary(context: Context, syntax: ExpressionForm<"binary">, hint?: Type): Operand {
  const { span, operator } = syntax;
  if (operator === "in") return lowerMembership(context, syntax);
  if (operator === "=>") {
    const premise = lowerTest(context, syntax.left);
    return premise.kind === "literal" && !premise.value
      ? build.truth(span, true)
      : build.implies(span, premise, lowerTest(context, syntax.right));
  }
  const [left, right] = lowerPair(
    context,
    syntax.left,
    syntax.right,
    isSet(hint) ? hint : undefined,
  );
  if (isSet(left.type)) return setOperation(context, span, operator, left, right);
  switch (operator) {
    case "==":
    case "!=": {
      const [absent, other] = left.kind === "undefined" ? [left, right] : [right, left];
      const isNoneTest = absent.kind === "undefined" && isSimple(other.type);
      if (!isNoneTest) meet(context, span);
      const same = isNoneTest ? isNone(other) : lowerEqual(context, span, left, right);
      return operator === "==" ? same : not(same);
    }
    case "<":
    case "<=":
    case ">":
    case ">=":
      return build.order(span, operator, left, right);
    default:
      return build.arithmetic(span, operator, left, right);
  }
}

function lowerEqual(context: Context, span: Span, left: Expression, right: Expression): Expression {
  const { distinct, definitions } = context;
  const keyOf = (pair: readonly Expression[]): string =>
    pair
      .map((value) => definitions.sharing.keys.of(value))
      .sort()
      .join();
  const areDistinct = distinct && keyOf(distinct) === keyOf([left, right]);
  return areDistinct ? build.truth(span, false) : build.equal(span, left, right);
}

function lowerMembership(
  context: Context,
  { span, left, right }: ExpressionForm<"binary">,
): Expression {
  const value = lower(context, left);
  if (right.kind === "set") {
    return some(
      span,
      ...right.elements.map((each) => equal(value, lower(context, each, value.type))),
    );
  }
  const set = lower(
    context,
    right,
    right.kind === "name" && isSymbolic(value.type) ? setOf(value.type) : undefined,
  );
  return contains(set, value);
}

function lowerChain(
  context: Context,
  { span, operator, operands }: ExpressionForm<"chain">,
): Expression {
  const tests: Expression[] = [];
  for (const operand of operands) {
    const test = lowerTest(context, operand);
    if (test.kind === "literal" && test.value === Number(operator === "or")) {
      return { ...test, span };
    }
    tests.push(test);
  }
  return build.logic(span, operator, tests);
}

function lowerIs(context: Context, { span, operand, name }: ExpressionForm<"is">): Expression {
  const value = lower(context, operand);
  if (value.access) return value.access.is(name.text);
  if (value.letter) {
    const { queue, kind } = value.letter;
    return kind === undefined ? queue.is(value, name.text) : build.truth(span, kind === name.text);
  }
  return fits(
    build.convert(value, context.definitions.shape.node),
    context.definitions.identityOf(name.text),
  );
}

function lowerConditional(
  context: Context,
  syntax: ExpressionForm<"conditional">,
  hint?: Type,
): Operand {
  const { span } = syntax;
  const condition = lowerTest(context, syntax.condition);
  const decision = condition.kind === "literal" ? condition.value === 1 : undefined;
  context.definitions.mistakes.noteChoice(syntax, decision);
  if (decision !== undefined) {
    return { ...lower(context, decision ? syntax.then : syntax.otherwise, hint), span };
  }
  const arms = hint
    ? [syntax.then, syntax.otherwise].map((arm) => lower(context, arm, hint))
    : lowerPair(context, syntax.then, syntax.otherwise);
  const kinds = new Set(arms.map(({ type }) => controllerWithId(context, type)));
  const [then, otherwise] =
    kinds.size === 2 && !kinds.has(undefined)
      ? arms.map((arm) => build.convert(arm, context.definitions.shape.node))
      : arms;
  const chosen = build.conditional(span, condition, then, otherwise);
  if (!isSet(chosen.type)) return chosen;
  const has = (value: Expression): Expression =>
    build.conditional(span, condition, contains(then, value), contains(otherwise, value));
  return makeSet(span, indexOf(chosen.type), context.definitions.sharing.reusable(has));
}

function lowerTable(
  context: Context,
  { span, elements }: ExpressionForm<"array">,
  hint?: ArrayType,
): Operand {
  const index = hint?.index ?? range(0, Math.max(0, elements.length - 1));
  if (valueCount(index) !== elements.length) {
    reject(span, `expected ${valueCount(index)} elements, found ${elements.length}`);
  }
  const values = elements.map((each) => lower(context, each, hint?.element));
  const element = hint?.element ?? values.reduce(build.commonType, values[0].type);
  const choices = values.map((value) => build.convert(value, element));
  const at = (value: Expression): Expression =>
    index.kind === "range"
      ? pick(span, value, choices, lowest(index))
      : pick(span, context.numbering.numberOf(span, value, index as UnionPart), choices);
  return makeArray(span, index, at, { kind: "array", index, element });
}

function lowerComprehension(
  context: Context,
  syntax: ExpressionForm<"filter" | "tabulate">,
  hint?: ArrayType,
): Operand {
  const { span, binder, body } = syntax;
  const { type } = domainOf(lower, context, binder);
  const inner = (value: Expression): Context => withName(context, binder.name, value);
  const { sharing } = context.definitions;
  if (syntax.kind === "filter") {
    return makeSet(
      span,
      type,
      sharing.reusable((value) => all(span, lowerTest(inner(value), body))),
    );
  }
  return makeArray(
    span,
    type,
    sharing.reusable((value) => lower(inner(value), body, hint?.element)),
    hint && sameShape(hint.index, type) ? hint : undefined,
  );
}
