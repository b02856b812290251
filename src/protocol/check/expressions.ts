import type { BinaryOperator, ExpressionForm, ExpressionSyntax } from "../syntax/tree.js";
import { checkDomain, checkQuantified } from "./binders.js";
import { checkCall, checkMethod } from "./calls.js";
import type { SyntaxNode } from "./checked.js";
import { checkField, checkIs, checkName } from "./names.js";
import {
  controllerOf,
  declare,
  excusedIf,
  expectInteger,
  expectTest,
  expectType,
  fit,
  mismatch,
  mistake,
  nested,
  type Scope,
  type Typed,
} from "./scope.js";
import {
  BOOL,
  converts,
  INTEGER,
  isSameType,
  isScalar,
  joinTypes,
  partsIn,
  UNKNOWN,
  type CheckedType,
} from "./types.js";

/** An expression that has been checked. */
type TypedSyntax = readonly [syntax: ExpressionSyntax, value: Typed];

export function checkExpression(scope: Scope, syntax: ExpressionSyntax, hint?: CheckedType): Typed {
  const { pass } = scope;
  switch (syntax.kind) {
    case "number":
      return { type: INTEGER };
    case "name":
      return checkName(scope, syntax, hint);
    case "field":
      return checkField(scope, syntax);
    case "index":
      return checkIndex(scope, syntax);
    case "call":
      return checkCall(scope, syntax);
    case "method":
      return checkMethod(scope, syntax);
    case "unary": {
      const operand = pass.expression(scope, syntax.operand);
      if (syntax.operator === "!") {
        const truth = expectTest(scope, syntax.operand, operand);
        return { type: BOOL, truth: truth === undefined ? undefined : !truth };
      }
      expectInteger(scope, syntax.operand, operand);
      return { type: INTEGER };
    }
    case "binary":
      return checkBinary(scope, syntax, hint);
    case "chain":
      return checkChain(scope, syntax);
    case "is":
      return checkIs(scope, syntax);
    case "conditional":
      return checkConditional(scope, syntax, hint);
    case "set":
      return checkSet(scope, syntax, hint);
    case "array":
      return checkArray(scope, syntax, hint);
    case "filter":
    case "tabulate":
      return checkComprehension(scope, syntax, hint);
    case "quantified":
      return checkQuantified(scope, syntax);
  }
}

function checkIndex(scope: Scope, syntax: ExpressionForm<"index">): Typed {
  const { pass } = scope;
  const whole = pass.expression(scope, syntax.whole);
  const { type } = whole;
  if (controllerOf(scope, type)) {
    fit(scope, syntax.index, pass.expression(scope, syntax.index), pass.globals.chip.Address);
    return { ...whole, hasLine: true };
  }
  expectType(scope, syntax.index, type.kind === "array" ? type.index : UNKNOWN);
  return type.kind === "array"
    ? { type: type.element, isWritable: whole.isWritable }
    : mismatch(scope, syntax.whole, type, "an array");
}

/** How much an expression needs a hint. Of two operands, the one that needs it less goes first. */
export const vagueness = (syntax: ExpressionSyntax): number =>
  syntax.kind === "set" ? 2 : syntax.kind !== "name" ? 0 : syntax.name.text === "none" ? 2 : 1;

/** The operand that goes first gives the other its hint. */
function checkPair(
  scope: Scope,
  a: ExpressionSyntax,
  b: ExpressionSyntax,
  hint?: CheckedType,
): [TypedSyntax, TypedSyntax] {
  const { pass } = scope;
  if (vagueness(a) > vagueness(b)) {
    const second = pass.expression(scope, b, hint);
    const givesHint = a.kind !== "set" || ["set", "unknown"].includes(second.type.kind);
    const first = pass.expression(scope, a, givesHint ? second.type : hint);
    return [
      [a, first],
      [b, second],
    ];
  }
  const first = pass.expression(scope, a, hint);
  return [
    [a, first],
    [b, pass.expression(scope, b, first.type)],
  ];
}

/** The type that all the terms are converted to. */
function unify(scope: Scope, terms: readonly TypedSyntax[], node?: SyntaxNode): CheckedType {
  const type = terms.reduce((common, [, each]) => joinTypes(common, each.type), terms[0][1].type);
  for (const [syntax, value] of terms) fit(scope, syntax, value, type, node);
  return type;
}

const COMPARISONS: readonly BinaryOperator[] = ["==", "!=", "<", "<=", ">", ">="];

function checkBinary(scope: Scope, syntax: ExpressionForm<"binary">, hint?: CheckedType): Typed {
  const { operator } = syntax;
  if (operator === "in") return checkMembership(scope, syntax);
  if (operator === "=>") {
    const premise = expectTest(scope, syntax.left);
    const conclusion = expectTest(excusedIf(scope, premise === false), syntax.right);
    return { type: BOOL, truth: premise === undefined ? undefined : !premise || conclusion };
  }
  const setHint = hint?.kind === "set" || hint?.kind === "unknown" ? hint : undefined;
  const [left, right] = checkPair(scope, syntax.left, syntax.right, setHint);
  const { type } = left[1];
  if (type.kind === "set") checkSetOperation(scope, syntax, type, right);
  else if (operator === "==" || operator === "!=") {
    // A constant `none` can be compared with anything, so lowering asks for this mistake separately.
    unify(scope, [left, right], syntax.span);
  } else if (type.kind !== "unknown") {
    expectInteger(scope, ...left);
    if (type.kind === "integer") expectInteger(scope, ...right);
  }
  if (COMPARISONS.includes(operator)) return { type: BOOL };
  return { type: type.kind === "set" ? type : type.kind === "integer" ? INTEGER : UNKNOWN };
}

function checkSetOperation(
  scope: Scope,
  syntax: ExpressionForm<"binary">,
  type: CheckedType & { kind: "set" },
  [right, value]: TypedSyntax,
): void {
  const { operator } = syntax;
  if (!["+", "-", "&", "==", "!=", "<=", ">="].includes(operator)) {
    mistake(scope, syntax, syntax.span, `sets take + - & == != <= and >=, but not ${operator}`);
    return;
  }
  const isElement = value.type.kind !== "set" && (operator === "+" || operator === "-");
  fit(scope, right, value, isElement ? type.element : type);
}

function checkMembership(scope: Scope, syntax: ExpressionForm<"binary">): Typed {
  const { left, right } = syntax;
  const { pass } = scope;
  const value = pass.expression(scope, left);
  const { type } = value;
  if (right.kind === "set") {
    for (const each of right.elements) {
      unify(scope, [
        [left, value],
        [each, pass.expression(scope, each, type)],
      ]);
    }
    return { type: BOOL };
  }
  const isHinted = right.kind === "name" && (type.kind === "unknown" || partsIn(type).length > 0);
  const set = pass.expression(scope, right, isHinted ? { kind: "set", element: type } : undefined);
  if (set.type.kind === "set") fit(scope, left, value, set.type.element, syntax);
  else mismatch(scope, right, set.type, "a set");
  return { type: BOOL };
}

function checkChain(scope: Scope, { operator, operands }: ExpressionForm<"chain">): Typed {
  const decisive = operator === "or";
  let truth: boolean | undefined = !decisive;
  for (const operand of operands) {
    const each = expectTest(excusedIf(scope, truth === decisive), operand);
    if (truth !== decisive && each !== !decisive) truth = each;
  }
  return { type: BOOL, truth };
}

/** If the condition is constant, the whole is just the arm that it takes, and has its type. */
function checkConditional(
  scope: Scope,
  syntax: ExpressionForm<"conditional">,
  hint?: CheckedType,
): Typed {
  const { pass } = scope;
  const { then, otherwise } = syntax;
  const truth = expectTest(scope, syntax.condition);
  const decision = truth ?? pass.decisions.get(syntax);
  if (decision !== undefined) {
    if (truth === undefined) pass.openChoices.add(syntax);
    const [taken, other] = decision ? [then, otherwise] : [otherwise, then];
    const value = pass.expression(scope, taken, hint);
    const unused = excusedIf(scope, truth !== undefined);
    const rest = pass.expression(unused, other, hint ?? value.type);
    if (!(hint && converts(rest.type, hint)) && !areKindsOfController(scope, value, rest)) {
      fit(unused, other, rest, joinTypes(value.type, rest.type));
    }
    return { ...value, isWritable: false, truth: truth === undefined ? undefined : value.truth };
  }
  const arms: TypedSyntax[] = hint
    ? [then, otherwise].map((arm) => [arm, pass.expression(scope, arm, hint)])
    : checkPair(scope, then, otherwise);
  const [[, a], [, b]] = arms;
  const isPlain = ([arm, value]: TypedSyntax): boolean =>
    value.type.kind !== "unknown" &&
    value.type.kind !== "message" &&
    !(value.isSelf || value.hasLine || value.access) &&
    (hint !== undefined || vagueness(arm) === 0 || value.type.kind === "integer");
  if (!isSameType(a.type, b.type) || !arms.every(isPlain)) pass.openChoices.add(syntax);
  return { type: areKindsOfController(scope, a, b) ? pass.globals.chip.Node : unify(scope, arms) };
}

const areKindsOfController = (scope: Scope, a: Typed, b: Typed): boolean =>
  a.type !== b.type && [a, b].every(({ type }) => controllerOf(scope, type));

export const UNCLEAR_SET =
  "the type of this set is not clear; give it one, as in 'let s: set of 0..3 = {1}'";

function checkSet(scope: Scope, syntax: ExpressionForm<"set">, hint?: CheckedType): Typed {
  if (hint?.kind === "set" || hint?.kind === "unknown") {
    const element = hint.kind === "set" ? hint.element : hint;
    for (const each of syntax.elements) expectType(scope, each, element);
    return { type: hint };
  }
  const terms = syntax.elements.map((each): TypedSyntax => [
    each,
    scope.pass.expression(scope, each),
  ]);
  const element = terms.length > 0 && unify(scope, terms);
  if (element === UNKNOWN) return { type: UNKNOWN };
  return element && isScalar(element) && syntax.elements.some(({ kind }) => kind !== "number")
    ? { type: { kind: "set", element } }
    : mistake(scope, syntax, syntax.span, UNCLEAR_SET);
}

const elementHint = (hint?: CheckedType): CheckedType | undefined =>
  hint?.kind === "array" ? hint.element : hint?.kind === "unknown" ? hint : undefined;

/** Whether the number of elements is right depends on the parameters. */
function checkArray(
  scope: Scope,
  { elements }: ExpressionForm<"array">,
  hint?: CheckedType,
): Typed {
  const expected = elementHint(hint);
  if (hint && expected) {
    for (const each of elements) expectType(scope, each, expected);
    return { type: hint };
  }
  const terms = elements.map((each): TypedSyntax => [each, scope.pass.expression(scope, each)]);
  const element = terms.length > 0 ? unify(scope, terms) : UNKNOWN;
  return { type: { kind: "array", index: INTEGER, element } };
}

function checkComprehension(
  outer: Scope,
  { kind, binder, body }: ExpressionForm<"filter" | "tabulate">,
  hint?: CheckedType,
): Typed {
  const index = checkDomain(outer, binder);
  const scope = declare(nested(outer), binder.name, { type: index });
  if (kind === "filter") {
    expectTest(scope, body);
    return { type: { kind: "set", element: index } };
  }
  const value = scope.pass.expression(scope, body, elementHint(hint));
  if (hint?.kind !== "array" || !isSameType(hint.index, index)) {
    return { type: { kind: "array", index, element: value.type } };
  }
  fit(scope, body, value, hint.element);
  return { type: hint };
}
