// Short builders of core code. Generated code stands for a whole instruction, so each builder takes
// its place in the source from its first operand.

import * as core from "../../core/expressions.js";
import type {
  ArithmeticOperator,
  Block,
  Expression,
  OrderOperator,
  Statement,
  Variable,
} from "../../core/model.js";
import * as statements from "../../core/statements.js";
import type { Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";

type CodeOperand = Expression | number;

const beside = ({ span }: Expression, operand: CodeOperand): Expression =>
  typeof operand === "number" ? core.integer(span, operand) : operand;

export const equal = (a: Expression, b: CodeOperand): Expression =>
  core.equal(a.span, a, beside(a, b));

export const compare = (a: Expression, operator: OrderOperator, b: CodeOperand): Expression =>
  core.order(a.span, operator, a, beside(a, b));

export const calculate = (
  a: Expression,
  operator: ArithmeticOperator,
  b: CodeOperand,
): Expression => core.arithmetic(a.span, operator, a, beside(a, b));

export const not = (operand: Expression): Expression => core.not(operand.span, operand);
export const all = (span: Span, operands: readonly Expression[]): Expression =>
  core.logic(span, "and", operands);
export const any = (span: Span, operands: readonly Expression[]): Expression =>
  core.logic(span, "or", operands);
export const isEmpty = (place: Expression): Expression => core.isUndefined(place.span, place);

export const choice = (
  condition: Expression,
  then: Expression,
  otherwise: CodeOperand,
): Expression => core.conditional(condition.span, condition, then, beside(then, otherwise));

export const item = (array: Expression, index: CodeOperand): Expression =>
  core.element(array.span, array, beside(array, index));

export const set = (place: Expression, value: CodeOperand): Statement =>
  statements.assign(place.span, place, beside(place, value));

export const unset = (place: Expression): Statement =>
  set(place, core.undefinedValue(place.span, place.type));

export function when(condition: Expression, body: Block): Statement[] {
  if (condition.kind === "literal") return condition.value ? [...body] : [];
  return body.length === 0 ? [] : [statements.branch(condition.span, [{ condition, body }])];
}

const MASK_BITS = 48;

/** Whether an integer is one of the given ones, by a bit mask for each stretch of them. */
export function isAmong(value: Expression, members: readonly number[]): Expression {
  const { span } = value;
  const stretches: number[][] = [];
  for (const member of members.toSorted((a, b) => a - b)) {
    const last = stretches.at(-1);
    if (last && member < last[0] + MASK_BITS) last.push(member);
    else stretches.push([member]);
  }
  return any(
    span,
    stretches.map((stretch) => {
      const [low, high] = [stretch[0], stretch[stretch.length - 1]];
      if (low === high) return equal(value, low);
      const mask = core.integer(
        span,
        stretch.reduce((sum, member) => sum + 2 ** (member - low), 0),
      );
      const offset = core.convert(calculate(value, "-", low), {
        kind: "range",
        low: 0,
        high: high - low,
      });
      const isSet = equal(calculate(calculate(mask, ">>", offset), "&", 1), 1);
      return all(span, [compare(value, ">=", low), compare(value, "<=", high), isSet]);
    }),
  );
}

/** The state variables of a model, as they are declared. */
export class State {
  readonly variables: Variable[] = [];
  /** What gives them their first values. */
  readonly start: Statement[] = [];

  constructor(readonly span: Span) {}

  /** It starts out undefined. */
  declare(name: string, type: Type): Expression {
    const variable: Variable = { role: "state", name, type, span: this.span };
    this.variables.push(variable);
    return core.read(this.span, variable);
  }

  /** It starts out with its type's first value. */
  declareCleared(name: string, type: Type): Expression {
    const place = this.declare(name, type);
    this.start.push(statements.clear(this.span, place));
    return place;
  }

  positionOf(place: Expression): number {
    return this.variables.findIndex(
      (variable) => place.kind === "variable" && variable === place.variable,
    );
  }
}
