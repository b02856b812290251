// An expression is compiled to one of four things, whichever its user needs: a place, its packed
// bits (which may say "undefined"), a defined number, or an i32 truth value.

import { effectsOf, isPure } from "../../core/effects.js";
import type { Binder, Expression, ExpressionOf } from "../../core/model.js";
import { reorderedBy } from "../../core/order/survey.js";
import { isPlace } from "../../core/places.js";
import { lowest, partStart, valueCount, type SimpleType } from "../../core/types.js";
import { codeBias, isSmall } from "../layout.js";
import { isOccupied, occupiedCount } from "../multiset.js";
import { PackedPlace, type PlaceUser } from "../place.js";
import { i32, i64, type Code, type Label } from "../wasm/code.js";
import { bind, block, jump, jumpIf, seq, sequence, variable, when } from "../wasm/control.js";
import { arithmetic, order } from "./arithmetic.js";
import { eachBinding } from "./binders.js";
import { compileCall } from "./calls.js";
import { checkedLoop, isChecked } from "./checked-loops.js";
import type { Context, Evaluator } from "./context.js";
import { convertNumber } from "./convert.js";
import type { Exits } from "./order-trial.js";
import { copiesOf, LOOP_BUDGET, weightOf } from "./weight.js";
import type { Node } from "../../core/walk.js";

type Quantifier = ExpressionOf<"forall" | "exists" | "count">;

export const evaluator: Evaluator = { number, place };

const biasOf = ({ type }: Expression): bigint => codeBias(type as SimpleType);

function bindingOf(context: Context, { variable }: ExpressionOf<"variable">): PackedPlace | Code {
  return context.bindings.get(variable) ?? (context.unit.globals.get(variable) as PackedPlace);
}

export function place(context: Context, expression: Expression, use: PlaceUser): Code {
  switch (expression.kind) {
    case "variable": {
      const binding = bindingOf(context, expression);
      return binding instanceof PackedPlace
        ? use(binding)
        : temporaryPlace(context, expression, use);
    }
    case "field":
      return place(context, expression.record, (record) => use(record.field(expression.index)));
    case "element":
      return place(context, expression.array, (array) => {
        const { index } = expression;
        return array.element(number(context, index).sub(lowest(index.type as SimpleType)), use);
      });
    case "slot":
      return occupiedSlot(context, expression, use);
    default:
      return temporaryPlace(context, expression, use);
  }
}

function temporaryPlace(context: Context, expression: Expression, use: PlaceUser): Code {
  const { type } = expression;
  if (isSmall(type)) {
    return bind(packed(context, expression), (bits) => use(new PackedPlace(type, bits)));
  }
  const temporary = context.frame.take(type);
  return seq(storeLarge(context, expression, temporary), use(temporary));
}

export function occupiedSlot(
  context: Context,
  { multiset, slot }: { multiset: Expression; slot: Expression },
  use: PlaceUser,
): Code {
  return place(context, multiset, (whole) =>
    whole.slot(number(context, slot), (element) =>
      seq(jumpIf(isOccupied(element).isZero(), context.fault), use(element)),
    ),
  );
}

function storeLarge(context: Context, expression: Expression, target: PackedPlace): Code {
  switch (expression.kind) {
    case "undefined":
      return target.zero();
    case "call":
      return compileCall(context, evaluator, expression, target);
    case "conditional": {
      const [then, otherwise] = [expression.then, expression.otherwise].map((arm) =>
        storeLarge(context, arm, target),
      );
      return when(test(context, expression.condition), then, otherwise);
    }
    default:
      return place(context, expression, (source) => target.copyFrom(source));
  }
}

/** Whether an expression is compiled as packed bits first, since it may be undefined. */
function mayBeUndefined(context: Context, expression: Expression): boolean {
  switch (expression.kind) {
    case "variable":
      return bindingOf(context, expression) instanceof PackedPlace;
    case "convert":
      return mayBeUndefined(context, expression.operand);
    case "conditional":
      return [expression.then, expression.otherwise].some((arm) => mayBeUndefined(context, arm));
    default:
      return isPlace(expression) || expression.kind === "call" || expression.kind === "undefined";
  }
}

/** The bits of a small value. */
export function packed(context: Context, expression: Expression): Code {
  if (!mayBeUndefined(context, expression)) {
    return number(context, expression).sub(biasOf(expression));
  }
  switch (expression.kind) {
    case "undefined":
      return i64(0);
    case "call":
      return compileCall(context, evaluator, expression);
    case "conditional": {
      const { condition, then, otherwise } = expression;
      return when(test(context, condition), packed(context, then), packed(context, otherwise));
    }
    case "convert":
      return bind(packed(context, expression.operand), (code) => {
        const value = converted(context, expression, code.add(biasOf(expression.operand)));
        return when(code.isZero(), i64(0), value.sub(biasOf(expression)));
      });
    default:
      return place(context, expression, (source) => source.load());
  }
}

const converted = (
  { fault }: Context,
  { operand, type }: ExpressionOf<"convert">,
  value: Code,
): Code => convertNumber(value, operand.type as SimpleType, type as SimpleType, fault);

export function number(context: Context, expression: Expression): Code {
  if (expression.kind === "convert") {
    return converted(context, expression, number(context, expression.operand));
  }
  if (mayBeUndefined(context, expression)) {
    return bind(packed(context, expression), (code) =>
      seq(jumpIf(code.isZero(), context.fault), code.add(biasOf(expression))),
    );
  }
  switch (expression.kind) {
    case "literal":
      return i64(expression.value);
    case "variable":
      return bindingOf(context, expression) as Code;
    case "defined":
      return number(context, expression.operand);
    case "arithmetic": {
      const [a, b] = [number(context, expression.left), number(context, expression.right)];
      return arithmetic(expression, a, b, context.fault);
    }
    case "conditional": {
      const { condition, then, otherwise } = expression;
      return when(test(context, condition), number(context, then), number(context, otherwise));
    }
    case "count":
      return count(context, expression.binder, expression.condition);
    default:
      return test(context, expression).widen();
  }
}

export function test(context: Context, expression: Expression): Code {
  switch (expression.kind) {
    case "order": {
      const [a, b] = [number(context, expression.left), number(context, expression.right)];
      return order(expression.operator, a, b);
    }
    case "equal":
      return equal(context, expression.left, expression.right);
    case "not":
      return test(context, expression.operand).isZero();
    case "and":
    case "or":
      return shortCircuit(
        expression.kind === "or",
        expression.operands.map((each) => test(context, each)),
      );
    case "forall":
    case "exists":
      return quantified(context, expression);
    case "isUndefined":
      return packed(context, expression.operand).isZero();
    case "isMember": {
      const { operand, part } = expression;
      const firstCode = (partStart(operand.type, part) as number) + 1;
      return packed(context, operand).sub(firstCode).below(valueCount(part));
    }
    default:
      return number(context, expression).narrow();
  }
}

function equal(context: Context, left: Expression, right: Expression): Code {
  if (isSmall(left.type)) return packed(context, left).eq(packed(context, right));
  const compare = (a: PackedPlace): Code => place(context, right, (b) => a.differsFrom(b).isZero());
  if (effectsOf([right]).callees.size === 0) return place(context, left, compare);
  // A call on the right may change the left side, which has been read by then.
  const copy = context.frame.take(left.type);
  return seq(storeLarge(context, left, copy), compare(copy));
}

/** The first operand that equals `decisive` decides; if none does, the result is its opposite. */
export function shortCircuit(decisive: boolean, all: readonly Code[]): Code {
  const result = BigInt(decisive);
  const operands = all.filter(({ constant }) => constant === undefined || constant === result);
  if (operands.length === 0) return i32(Number(!decisive));
  if (operands.length === 1 || operands[0].constant !== undefined) return operands[0];
  return decidedBy(decisive, (decideIf) => sequence(operands.map(decideIf)));
}

function decidedBy(
  decisive: boolean,
  build: (decideIf: (test: Code) => Code, decided: Label) => Code,
): Code {
  return block((done) => {
    const attempts = block((decided) =>
      seq(
        build((operand) => jumpIf(decisive ? operand : operand.isZero(), decided), decided),
        jump(done, i32(Number(!decisive))),
      ),
    );
    return seq(attempts, i32(Number(decisive)));
  }, "i32");
}

/** A loop within a rule, routine or property. */
export function innerLoop(
  context: Context,
  binder: Binder,
  inside: readonly Node[],
  body: () => Code,
): Code {
  const unrolled = copiesOf(binder, weightOf(inside), LOOP_BUDGET) !== 1;
  return eachBinding(context, evaluator, { binder, unrolled, spendsFuel: true }, body);
}

/**
 * A quantifier stops at the first value that decides it, which could hide a fault at a later one.
 * Under symmetry any member of a scalarset may come first, so all of them are tried, unless the
 * extra tries could have an effect or reach a cover statement.
 */
function quantified(context: Context, node: Quantifier): Code {
  const { binder, condition } = node;
  const decisive = node.kind === "exists";
  if (isChecked(context, node)) return quantifiedWithEffects(context, node);
  const { variable: bound } = binder;
  const permuted = reorderedBy(binder, context.unit.scalarsets);
  const each = (body: () => Code): Code => innerLoop(context, binder, [condition], body);
  const isReordered = binder.kind === "each" && permuted.length > 0;
  if (!isReordered || !isPure(condition) || effectsOf([condition]).covers) {
    return decidedBy(decisive, (decideIf) => each(() => decideIf(test(context, condition))));
  }
  return variable(i32(0), (isDecided) => {
    const attempt = (done: Label): Code => {
      const value = context.bindings.get(bound) as Code;
      const continuesScalarset = permuted
        .map((set) => value.sub((partStart(bound.type, set) as number) + 1).below(set.size - 1))
        .reduce((a, b) => a.or(b));
      const holds = test(context, condition);
      return seq(
        when(continuesScalarset.isZero(), jumpIf(isDecided, done)),
        isDecided.set(isDecided.or(decisive ? holds : holds.isZero())),
      );
    };
    return seq(
      block((done) => each(() => attempt(done))),
      decisive ? isDecided : isDecided.isZero(),
    );
  });
}

function quantifiedWithEffects(context: Context, node: Quantifier): Code {
  const decisive = node.kind === "exists";
  const turn = ({ leave, stopped }: Exits): Code => {
    const holds = test({ ...context, stopped }, node.condition);
    return jumpIf(decisive ? holds : holds.isZero(), leave);
  };
  return decidedBy(decisive, (_, leave) => checkedLoop(context, evaluator, { node, leave, turn }));
}

function count(context: Context, binder: Binder, condition: Expression): Code {
  if (binder.kind === "choose" && condition.kind === "literal" && condition.value === 1) {
    return place(context, binder.multiset, occupiedCount);
  }
  return variable(i64(0), (sum) => {
    const add = (): Code => sum.increase(test(context, condition).widen());
    return seq(innerLoop(context, binder, [condition], add), sum);
  });
}
