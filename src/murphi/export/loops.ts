// Binders and quantifiers that Murphi cannot state, in terms of simpler core statements.

import * as value from "../../core/expressions.js";
import type { Binder, Block, Expression, ExpressionOf, Statement } from "../../core/model.js";
import * as build from "../../core/statements.js";
import { range } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { ExportFrame } from "./frame.js";
import { frozen } from "./temporaries.js";

/** What follows the variable's name in a `for`, `forall` or `ruleset`, where one will do. */
export function quantifierHead(frame: ExportFrame, binder: Binder): string | undefined {
  if (binder.kind === "alias") return undefined;
  if (binder.kind !== "steps") return `: ${frame.unit.types.name(binder.variable.type)}`;
  const values = value.fixedValues(binder);
  // The peers disagree on empty loops, and Rumur's unsigned counters cannot step down.
  if (!values || values.count === 0 || values.step < 0) return undefined;
  const { first, step, count } = values;
  return ` := ${first} to ${first + step * (count - 1)}${step === 1 ? "" : ` by ${step}`}`;
}

export function checkOrder(frame: ExportFrame, { variable: { span, type, name } }: Binder): void {
  if (frame.isRumur || frame.unit.types.keepsOrder(type)) return;
  reject(span, `CMurphi would take '${name}' through the parts of its union in another order`);
}

/** Computes a quantifier with a loop, and gives the local that then holds its value. */
export function quantifierLoop(
  frame: ExportFrame,
  { kind, binder, condition, span, type }: ExpressionOf<"forall" | "exists" | "count">,
): Expression {
  const [result] = frame.temporary(span, type, kind === "count" ? "count" : "holds");
  const set = (to: Expression): Statement => build.assign(span, result, to);
  const when = (test: Expression, then: Statement): Statement =>
    build.branch(span, [{ condition: test, body: [then] }]);
  const turn =
    kind === "count"
      ? when(condition, set(value.arithmetic(span, "+", result, value.integer(span, 1))))
      : when(kind === "forall" ? result : value.not(span, result), set(value.defined(condition)));
  const start = kind === "count" ? value.integer(span, 0) : value.truth(span, kind === "forall");
  frame.unit.writeBlock(frame, [set(start), build.bind(span, binder, [turn])]);
  return result;
}

/** A loop over computed bounds as a `while`. */
export function steppingLoop(
  frame: ExportFrame,
  binder: Binder & { kind: "steps" },
  body: Block,
): Block {
  const { span, name, type } = binder.variable;
  const { steps } = binder;
  const number = (constant: number): Expression => value.integer(span, constant);
  const [from, to] = [steps.from, steps.to].map((end) => frozen(frame, value.defined(end)));
  const isDown = steps.neverEmpty ? value.order(span, "<", to, from) : value.truth(span, false);
  const written = steps.step ?? value.conditional(span, isDown, number(-1), number(1));
  const step = frozen(frame, value.defined(written));
  const reach = Math.max(-value.rangeOf(step).low, value.rangeOf(step).high);
  const { low, high } = type.kind === "range" ? type : value.rangeOf(from);
  const [counter, counterName] = frame.temporary(span, range(low - reach, high + reach), name);
  frame.bound.set(binder.variable, counterName);
  const isWithin = (at: Expression): Expression =>
    value.logic(span, "or", [
      value.logic(span, "and", [
        value.order(span, ">", step, number(0)),
        value.order(span, "<=", at, to),
      ]),
      value.logic(span, "and", [
        value.order(span, "<", step, number(0)),
        value.order(span, ">=", at, to),
      ]),
    ]);
  const isMoving = value.not(span, value.equal(span, step, number(0)));
  const advance = build.assign(span, counter, value.arithmetic(span, "+", counter, step));
  return [
    build.check(
      span,
      steps.neverEmpty ? isWithin(from) : isMoving,
      "error",
      "a loop has a bad step",
    ),
    build.assign(span, counter, from),
    build.repeat(span, isWithin(counter), [...body, advance], Infinity),
  ];
}
