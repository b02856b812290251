// The numbers of members, for the start state alone. It may be as lopsided as it likes, so these
// cost no symmetry. They count along a loop, as Murphi has no name for a member of a scalarset.

import * as build from "../../core/expressions.js";
import type { Expression, Parameter, Variable } from "../../core/model.js";
import { assign, leave } from "../../core/statements.js";
import { range, valueCount, type SimpleType, type UnionPart } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { valueOf } from "./closure.js";
import { memberAt, numberOf, type Numbering } from "./identities.js";
import { equal, forEach, none, when } from "./values.js";

/** Goes through the members beside their numbers, to find the one that goes with the other. */
function lookUp(
  span: Span,
  operand: Expression,
  type: UnionPart,
  wanted: "number" | "member",
): Expression {
  const numbers = range(0, valueCount(type) - 1);
  const oriented = <T>(member: T, number: T): T[] =>
    wanted === "number" ? [member, number] : [number, member];
  const [from, to] = oriented<SimpleType>(type, numbers);
  const given: Parameter = { role: "value", name: "given", span, type: from };
  const counter: Variable = { role: "local", name: "passed", span, type: numbers };
  const passed = valueOf(counter);
  const statements = [
    assign(span, passed, build.integer(span, 0)),
    ...forEach(span, type, (member) => {
      const [key, answer] = oriented(member, passed);
      return [
        ...when(equal(key, valueOf(given)), () => [leave(span, to, answer)]),
        assign(span, passed, build.arithmetic(span, "+", passed, build.integer(span, 1))),
      ];
    }),
    leave(span, to, none(span, to)),
  ];
  const body = { locals: [counter], statements };
  const routine = {
    name: `${wanted}_of_${type.name}`,
    span,
    parameters: [given],
    result: to,
    body,
  };
  return build.defined(build.call(span, routine, [build.defined(build.convert(operand, from))]));
}

export const AT_START: Numbering = {
  numberOf: (span, value, type) =>
    type.kind === "scalarset" ? lookUp(span, value, type, "number") : numberOf(span, value, type),
  memberAt: (span, position, type) =>
    type.kind === "scalarset"
      ? lookUp(span, position, type, "member")
      : memberAt(span, position, type),
  followOrder: () => undefined,
};
