// Sets, arrays and records as values. The core has no expression that builds one, so each is the
// call of a small generated function, with a shortcut for the usual case of wanting one element.

import { checkType } from "../../core/check.js";
import * as build from "../../core/expressions.js";
import type { Binder, Block, Expression, Statement } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import { assign, bind, branch, each } from "../../core/statements.js";
import { describeType, highest, lowest, partsOf, valueCount } from "../../core/types.js";
import type { ArrayType, EnumType, SimpleType, Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { closedOver, computed, isSurelyDefined } from "./closure.js";

export type Value = Expression & {
  /** A set's members, without building it. The argument is a defined value of its element type. */
  readonly has?: (element: Expression) => Expression;
  /** An array's elements, without building it. */
  readonly at?: (index: Expression) => Value;
};

/** A set is an array of these, so it takes a bit for each element and is empty when undefined. */
const PRESENT: EnumType = { kind: "enum", name: "Presence", members: ["present"] };

export const setOf = (element: SimpleType): ArrayType => ({
  kind: "array",
  name: `set of ${describeType(element)}`,
  index: element,
  element: PRESENT,
});

export const isSet = (type?: Type): boolean => type?.kind === "array" && type.element === PRESENT;

/** What a set holds, or what an array is indexed by. */
export const indexOf = (type: Type): SimpleType => (type as ArrayType).index;

export const present = (span: Span): Expression => build.literal(span, PRESENT, 0);

export const all = (span: Span, ...operands: Expression[]): Expression =>
  build.logic(span, "and", operands);
export const some = (span: Span, ...operands: Expression[]): Expression =>
  build.logic(span, "or", operands);
export const not = (operand: Expression): Expression =>
  operand.kind === "not" && operand.operand.kind === "isUndefined"
    ? operand.operand
    : build.not(operand.span, operand);
export const equal = (a: Expression, b: Expression): Expression => build.equal(a.span, a, b);
export const none = build.undefinedValue;

export function isNone(value: Expression): Expression {
  const { span } = value;
  if (isSurelyDefined(value) || value.kind === "literal") return build.truth(span, false);
  if (value.kind === "convert") return isNone(value.operand);
  return isPlace(value) ? build.isUndefined(span, value) : equal(value, none(span, value.type));
}

export const include = (span: Span, set: Expression, member: Expression): Statement =>
  assign(span, build.element(span, set, member), present(span));

/** An `if` with an `else`, which is settled at once where its condition is constant. */
export function either(
  condition: Expression,
  then: () => Block,
  otherwise: () => Block,
): Statement[] {
  if (condition.kind === "literal") return [...(condition.value ? then() : otherwise())];
  const [body, rest] = [then(), otherwise()];
  return body.length + rest.length > 0 ? [branch(condition.span, [{ condition, body }], rest)] : [];
}

export const when = (condition: Expression, body: () => Block): Statement[] =>
  either(condition, body, () => []);

/** Binds a fresh variable to each value of a type. A type of one value needs no binder. */
export function ranging(
  span: Span,
  name: string,
  type: SimpleType,
): { binders: Binder[]; value: Expression } {
  if (valueCount(type) === 1) {
    return { binders: [], value: build.literal(span, type, lowest(type)) };
  }
  const binder = each(span, name, type);
  return { binders: [binder], value: build.read(span, binder.variable) };
}

export function over(
  kind: "forall" | "exists",
  span: Span,
  type: SimpleType,
  test: (value: Expression) => Expression,
): Expression {
  const { binders, value } = ranging(span, "each", type);
  return build.quantify(kind, binders, test(value));
}

export function countOver(
  span: Span,
  type: SimpleType,
  test: (value: Expression) => Expression,
): Expression {
  const binder = each(span, "each", type);
  return build.quantified(span, "count", binder, test(build.read(span, binder.variable)));
}

export function forEach(
  span: Span,
  type: SimpleType,
  body: (value: Expression) => Statement[],
): Statement[] {
  const { binders, value } = ranging(span, "each", type);
  return binders.length === 0 ? body(value) : [bind(span, binders[0], body(value))];
}

/** Whether a value is one of `type`, and so not `none`. */
export function fits(value: Expression, type: SimpleType): Expression {
  const { span } = value;
  if (type.kind === "range") {
    const [low, high] = [lowest(type), highest(type)].map((bound) => build.integer(span, bound));
    return all(
      span,
      not(isNone(value)),
      build.order(span, ">=", value, low),
      build.order(span, "<=", value, high),
    );
  }
  build.convert(value, type);
  const parts = partsOf(value.type);
  const shared = parts.filter((part) => partsOf(type).includes(part));
  if (shared.length === parts.length) return not(isNone(value));
  if (value.kind === "convert") {
    return partsOf(value.operand.type).some((part) => shared.includes(part))
      ? fits(value.operand, type)
      : build.truth(span, false);
  }
  return some(span, ...shared.map((part) => build.isMember(span, value, part)));
}

export function contains(set: Value, value: Expression): Expression {
  const index = indexOf(set.type);
  const test = fits(value, index);
  if (test.kind === "literal" && test.value === 0) return test;
  const element = build.convert(value, index);
  return all(
    value.span,
    test,
    set.has ? set.has(element) : not(isNone(elementOf(value.span, set, element))),
  );
}

export function elementOf(span: Span, array: Value, index: Expression): Value {
  const checked = build.element(span, array, index);
  if (array.at && checked.kind === "element") return { ...array.at(checked.index), span };
  if (isPlace(array)) return checked;
  return computed(span, "element", checked.type, [array, index], ([whole, at], result) => [
    assign(span, result, build.element(span, whole, at)),
  ]);
}

export function fieldOf(span: Span, record: Expression, name: string, nameSpan = span): Expression {
  const checked = build.field(span, record, name, nameSpan);
  if (isPlace(record)) return checked;
  return computed(span, name, checked.type, [record], ([whole], result) => [
    assign(span, result, build.field(span, whole, name)),
  ]);
}

export function makeSet(
  span: Span,
  element: SimpleType,
  has: (element: Expression) => Expression,
): Value {
  const mark = (value: Expression): Expression =>
    build.conditional(span, has(value), present(span), none(span, PRESENT));
  return { ...makeArray(span, element, mark, setOf(element)), at: undefined, has };
}

export function makeArray(
  span: Span,
  index: SimpleType,
  at: (index: Expression) => Value,
  wanted?: ArrayType,
): Value {
  const binder = each(span, "each", index);
  const position = build.read(span, binder.variable);
  const element = at(position);
  const type = checkType(span, wanted ?? { kind: "array", index, element: element.type });
  const whole = closedOver(span, isSet(type) ? "makeSet" : "makeArray", type, (result) => [
    bind(span, binder, [assign(span, build.element(span, result, position), element)]),
  ]);
  return { ...whole, at: (value) => build.convert(at(value), type.element) };
}
