// What a call of a C primitive does.

import { counted, reject } from "../../../source/diagnostic.js";
import type { Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import type { Action, Instruction } from "../../program.js";
import {
  assign,
  assume,
  binary,
  cast,
  cellTerm,
  FALSE,
  not,
  TRUE,
  type Operator,
  type Term,
} from "../../terms.js";
import type { Emitter } from "./c-emitter.js";
import { PRIMITIVE_NAMES, primitiveNamed, type Primitive } from "./c-primitives.js";
import type { CExpression } from "./c-syntax.js";
import { WORD_BITS } from "./conditions.js";
import { barrier, fenceOf, load, ordered, store, update, type Order } from "./orders.js";

type Call = CExpression & { kind: "call" };

/** What a call needs of the expressions around it. */
export interface Evaluator {
  readonly emitter: Emitter;
  value(expression: CExpression): Term;
  /** The address of what an expression such as `*x` names. */
  addressOf(place: CExpression): Term;
  isPointer(expression: CExpression): boolean;
  assignTo(target: CExpression, value: Term, span: Span): void;
}

export const arithmetic = (operator: Operator, left: Term, right: Term): Term =>
  ["+", "-", "*", "<<"].includes(operator)
    ? cast({ bits: WORD_BITS, isSigned: true }, binary(operator, left, right))
    : binary(operator, left, right);

const ORDERS = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"].map(
  (order) => `memory_order_${order}`,
);

/** Gives the call's value. A load may put it straight into `register`, and is then worded as `span`. */
export function emitCall(
  evaluator: Evaluator,
  call: Call,
  register?: number,
  span = call.span,
): Term {
  const { emitter } = evaluator;
  const { name, args } = call;
  const primitive = primitiveNamed(name.text, args.length > 0 && evaluator.isPointer(args[0]));
  if (!primitive) {
    reject(
      name,
      `the primitive '${name.text}' is not supported${didYouMean(name.text, PRIMITIVE_NAMES)}`,
    );
  }
  const orderCount = primitive.order !== "explicit" ? 0 : primitive.kind === "compare" ? 2 : 1;
  const count = primitive.arguments + orderCount;
  if (args.length !== count) {
    reject(name, `'${name.text}' takes ${counted(count, "argument")}, not ${args.length}`);
  }
  if (primitive.isScOnly) emitter.test.scOnly.push({ span: name, text: name.text });
  const orders = args.slice(primitive.arguments).map((argument) => orderOf(emitter, argument));
  const order = primitive.order === "explicit" ? orders[0] : primitive.order;

  if (primitive.kind === "barrier" || primitive.kind === "fence") {
    emitter.emit(
      call.span,
      primitive.kind === "barrier" && primitive.barrier
        ? [barrier(primitive.barrier)]
        : fenceOf(order),
    );
    return FALSE;
  }
  const at = primitive.kind === "modify" ? primitive.pointer : 0;
  const address =
    "takesPlace" in primitive ? evaluator.addressOf(args[at]) : evaluator.value(args[at]);
  if (primitive.kind === "load") {
    const target = register ?? emitter.temporary(span);
    emitter.access(span, address, (variable) => [ordered(order, load(variable, target))]);
    return cellTerm(target);
  }
  if (primitive.kind === "compare") {
    return compareExchange(
      evaluator,
      call,
      address,
      orders.length > 0 ? orders : [order, order],
      primitive.isWeak,
    );
  }
  const operands = args
    .slice(0, primitive.arguments)
    .toSpliced(at, 1)
    .map((argument) => evaluator.value(argument));
  const old = emitter.temporary(call.span);
  emitter.access(call.span, address, (variable) =>
    chainsOf(primitive, order, variable, old, operands),
  );
  if (primitive.kind !== "modify" || primitive.gives === "old") return cellTerm(old);
  const result = arithmetic(primitive.operator, cellTerm(old), operands[0] ?? TRUE);
  return primitive.gives === "zero" ? not(result) : result;
}

function orderOf(emitter: Emitter, argument: CExpression): Order {
  const name = argument.kind === "name" ? argument.name.text : "";
  if (!ORDERS.includes(name)) {
    reject(argument.span, `expected a memory order${didYouMean(name, ORDERS)}`);
  }
  if (!name.endsWith("consume")) return name.replace("memory_order_", "") as Order;
  emitter.test.scOnly.push({ span: argument.span, text: name });
  return "relaxed";
}

function chainsOf(
  primitive: Primitive,
  order: Order,
  variable: number,
  old: number,
  [first = TRUE, second]: readonly Term[],
): Instruction[][] {
  const after = (...actions: Action[]): Instruction[] =>
    update(order, load(variable, old), ...actions);
  const isExpected = (value: Term): Term => binary("==", cellTerm(old), value);
  switch (primitive.kind) {
    case "exchange":
      return [after(store(variable, first))];
    case "modify":
      return [after(store(variable, arithmetic(primitive.operator, cellTerm(old), first)))];
    case "cmpxchg":
      return [
        after(assume(isExpected(first)), store(variable, second)),
        after(assume(not(isExpected(first)))),
      ];
    case "lock":
      return [after(assume(isExpected(FALSE)), store(variable, TRUE))];
    default:
      return [ordered(order, store(variable, primitive.kind === "unlock" ? FALSE : first))];
  }
}

/** A weak one may fail although it finds the expected value. */
function compareExchange(
  evaluator: Evaluator,
  { args, span }: Call,
  address: Term,
  [success, failure]: readonly Order[],
  isWeak: boolean,
): Term {
  const { emitter } = evaluator;
  const pointer = args[1];
  const place: CExpression =
    pointer.kind === "unary" && pointer.operator === "&"
      ? pointer.operand
      : { kind: "unary", operator: "*", operand: pointer, span: pointer.span };
  const [expected, desired] = [evaluator.value(place), evaluator.value(args[2])];
  const [old, hasSucceeded] = [emitter.temporary(span), emitter.temporary(span)];
  const isExpected = binary("==", cellTerm(old), expected);
  const outcome = (guard: Term, value: Term): Action => ({
    ...assign({ register: hasSucceeded, value }),
    guard,
  });
  emitter.access(span, address, (variable) => [
    update(success, load(variable, old), outcome(isExpected, TRUE), store(variable, desired)),
    update(failure, load(variable, old), outcome(isWeak ? TRUE : not(isExpected), FALSE)),
  ]);
  emitter.choose(span, not(cellTerm(hasSucceeded)), () =>
    evaluator.assignTo(place, cellTerm(old), pointer.span),
  );
  return cellTerm(hasSucceeded);
}
