// Set literals and the operators on sets.

import * as build from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { isSymbolic, type SimpleType, type Type } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { UNCLEAR_SET } from "../check/expressions.js";
import {
  all,
  contains,
  equal,
  indexOf,
  isSet,
  makeSet,
  not,
  over,
  some,
  type Value,
} from "../chip/values.js";
import type { BinaryOperator } from "../syntax/tree.js";
import type { Context } from "./context.js";

export function setLiteral(span: Span, elements: readonly Expression[], hint?: Type): Value {
  const type = hint && isSet(hint) ? indexOf(hint) : elementType(span, elements);
  const members = elements.map((element) => build.convert(element, type));
  return makeSet(span, type, (value) =>
    some(span, ...members.map((member) => equal(member, value))),
  );
}

/** Integers that are all constant do not say which range the set is of. */
function elementType(span: Span, elements: readonly Expression[]): SimpleType {
  const type = elements.reduce(build.commonType, elements[0].type) as SimpleType;
  const isClear = isSymbolic(type) || elements.some(({ kind }) => kind !== "literal");
  return isClear ? type : reject(span, UNCLEAR_SET);
}

/** `right` is a set of the same type, or for `+` and `-` also one element. */
export function setOperation(
  { definitions }: Context,
  span: Span,
  operator: BinaryOperator,
  left: Value,
  right: Value,
): Value {
  const type = indexOf(left.type);
  const isElement = !isSet(right.type) && (operator === "+" || operator === "-");
  if (!isElement) build.convert(right, left.type);
  const added = isElement && operator === "+" ? build.convert(right, type) : right;
  const inRight = (value: Expression): Expression =>
    isElement ? equal(added, value) : contains(right, value);
  const inLeft = (value: Expression): Expression => contains(left, value);
  const subset = (a: typeof inLeft, b: typeof inLeft): Expression =>
    over("forall", span, type, (value) => build.implies(span, a(value), b(value)));
  const same = (): Expression =>
    over("forall", span, type, (value) => equal(inLeft(value), inRight(value)));
  const where = (has: typeof inLeft): Value =>
    makeSet(span, type, definitions.sharing.reusable(has));
  switch (operator) {
    case "+":
      return where((value) => some(span, inLeft(value), inRight(value)));
    case "-":
      return where((value) => all(span, inLeft(value), not(inRight(value))));
    case "&":
      return where((value) => all(span, inLeft(value), inRight(value)));
    case "==":
      return same();
    case "!=":
      return not(same());
    case "<=":
      return subset(inLeft, inRight);
    case ">=":
      return subset(inRight, inLeft);
    default:
      throw new Error(`the checking pass let ${operator} on sets through`);
  }
}
