// Builders of statements and binders, which check types as those of expressions do.

import { reject } from "../source/diagnostic.js";
import type { Span } from "../source/source.js";
import { hull } from "./arithmetic.js";
import {
  commonType,
  convert,
  expectBoolean,
  expectSimple,
  expectSlot,
  expectWritable,
  multisetOf,
  pass,
  rangeOf,
} from "./expressions.js";
import type {
  Binder,
  Block,
  Branch,
  Case,
  CheckTag,
  Expression,
  FaultKind,
  Mark,
  Routine,
  Statement,
  Steps,
} from "./model.js";
import { describeType, isSimple, type Type } from "./types.js";

export function each(span: Span, name: string, type: Type): Binder {
  if (!isSimple(type)) {
    reject(span, `'${name}' must range over a simple type, not over ${describeType(type)}`);
  }
  return { kind: "each", variable: { role: "index", name, span, type } };
}

export function stepping(span: Span, name: string, steps: Steps): Binder {
  const { from, to, step } = steps;
  const type = hull(rangeOf(from), rangeOf(to));
  if (step) rangeOf(step);
  if (step?.kind === "literal" && step.value === 0) {
    reject(step.span, "a loop with a step of 0 never ends");
  }
  if (steps.neverEmpty && from.kind === "literal" && to.kind === "literal") {
    const direction = step ? (step.kind === "literal" ? step.value : 0) : 1;
    if ((to.value - from.value) * direction < 0) {
      reject(span, `this loop steps away from ${to.value}; give it a step that leads there`);
    }
  }
  return { kind: "steps", variable: { role: "index", name, span, type }, steps };
}

export function choose(span: Span, name: string, multiset: Expression): Binder {
  const type: Type = { kind: "slot", multiset: multisetOf(multiset) };
  return { kind: "choose", variable: { role: "index", name, span, type }, multiset };
}

export const alias = (span: Span, name: string, target: Expression): Binder => ({
  kind: "alias",
  variable: { role: "alias", name, span, type: target.type, target },
});

export const bind = (span: Span, binder: Binder, body: Block): Statement => ({
  kind: "bind",
  span,
  binder,
  body,
});

export const assign = (span: Span, target: Expression, value: Expression): Statement => ({
  kind: "assign",
  span,
  target: expectWritable(target),
  value: convert(value, target.type),
});

export const clear = (span: Span, target: Expression): Statement => ({
  kind: "clear",
  span,
  target: expectWritable(target),
});

export function branch(span: Span, branches: readonly Branch[], otherwise: Block = []): Statement {
  branches.forEach(({ condition }) => expectBoolean(condition));
  return { kind: "if", span, branches, otherwise };
}

export function select(
  span: Span,
  subject: Expression,
  cases: readonly Case[],
  otherwise: Block,
): Statement {
  const allLabels = cases.flatMap(({ labels }) => labels);
  const type = allLabels.reduce(commonType, expectSimple(subject).type);
  const converted = cases.map(({ labels, body }) => ({
    labels: labels.map((label) => convert(label, type)),
    body,
  }));
  return { kind: "switch", span, subject: convert(subject, type), cases: converted, otherwise };
}

export const repeat = (
  span: Span,
  condition: Expression,
  body: Block,
  limit: number,
): Statement => ({ kind: "while", span, condition: expectBoolean(condition), body, limit });

export const invoke = (span: Span, routine: Routine, args: readonly Expression[]): Statement => ({
  kind: "invoke",
  span,
  routine,
  args: pass(span, routine, args),
});

/** A return from a routine with the given result type, or from a procedure or rule. */
export function leave(span: Span, result: Type | undefined, value?: Expression): Statement {
  if (result && value) return { kind: "return", span, value: convert(value, result) };
  if (value) reject(value.span, "only a function can return a value");
  if (result) reject(span, `this function must return a value of type ${describeType(result)}`);
  return { kind: "return", span };
}

export const check = (
  span: Span,
  condition: Expression,
  failure: FaultKind,
  name: string,
): Statement => ({ kind: "check", span, condition: expectBoolean(condition), failure, name });

export const tagged = (statement: Statement, tag?: CheckTag): Statement =>
  tag && statement.kind === "check" ? { ...statement, tag } : statement;

export const assume = (span: Span, condition: Expression): Statement => ({
  kind: "assume",
  span,
  condition: expectBoolean(condition),
});

export const cover = (mark: Mark, condition: Expression): Statement => ({
  kind: "cover",
  span: mark.span,
  condition: expectBoolean(condition),
  mark,
});

export function put(span: Span, value: Expression | string): Statement {
  if (typeof value !== "string" && value.type.kind === "slot") expectSimple(value);
  return { kind: "put", span, value };
}

export const add = (span: Span, multiset: Expression, value: Expression): Statement => ({
  kind: "add",
  span,
  value: convert(value, multisetOf(multiset).element),
  multiset: expectWritable(multiset),
});

export const remove = (span: Span, multiset: Expression, slot: Expression): Statement => ({
  kind: "remove",
  span,
  slot: expectSlot(slot, multisetOf(multiset)),
  multiset: expectWritable(multiset),
});
