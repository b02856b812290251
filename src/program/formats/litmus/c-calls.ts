// What a call of a C primitive does.

import { counted, reject } from "../../../source/diagnostic.js";
import type { Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import { assign, assume, type Action, type Instruction } from "../../program.js";
import { binary, cellTerm, FALSE, not, TRUE, type Term } from "../../terms.js";
import type { Emitter } from "./c-emitter.js";
import { CPlace, type PlaceActions } from "./c-place.js";
import { PRIMITIVE_NAMES, primitiveNamed, type Primitive } from "./c-primitives.js";
import type { CExpression } from "./c-syntax.js";
import { arithmetic, convert, converted, intValue, type CValue } from "./c-types.js";
import { barrier, fenceOf, ordered, update, type Order } from "./orders.js";

type CCall = CExpression & { kind: "call" };

/** The register that a load may use, and the assignment that the load is then worded as. */
export interface Destination {
  readonly register: number;
  readonly span: Span;
}

/** What a call needs of the expressions around it. */
export interface CallContext {
  readonly emitter: Emitter;
  value(expression: CExpression): CValue;
  /** The shared location that an expression such as `*x` names. */
  placeOf(expression: CExpression): CPlace;
  isPointer(expression: CExpression): boolean;
  /** Gives the value that the target then has. */
  assignTo(target: CExpression, value: CValue, span: Span): CValue;
}

const ONE = intValue(TRUE);

const ORDERS = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"].map(
  (order) => `memory_order_${order}`,
);

/** Gives the call's value. */
export function emitCall(evaluator: CallContext, call: CCall, into?: Destination): CValue {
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
    return intValue(FALSE);
  }
  const at = primitive.kind === "modify" ? primitive.pointer : 0;
  const place =
    "takesPlace" in primitive
      ? evaluator.placeOf(args[at])
      : new CPlace(emitter, evaluator.value(args[at]));
  if (primitive.kind === "load") {
    const { register, span } = into ?? { register: emitter.temporary(call.span), span: call.span };
    place.access(span, ({ load }) => [ordered(order, ...load(register))]);
    return place.valueIn(register);
  }
  if (primitive.kind === "compare") {
    const both = orders.length > 0 ? orders : [order, order];
    return compareExchange(evaluator, call, place, both, primitive.isWeak);
  }
  const operands = args
    .slice(0, primitive.arguments)
    .toSpliced(at, 1)
    .map((argument) => evaluator.value(argument));
  const register = emitter.temporary(call.span);
  const old = place.valueIn(register);
  place.access(call.span, (target) => chainsOf(primitive, order, target, register, old, operands));
  if (primitive.kind !== "modify" || primitive.gives === "old") return old;
  const result = converted(arithmetic(primitive.operator, old, operands[0] ?? ONE), place.type);
  return primitive.gives === "zero" ? intValue(not(result.term)) : result;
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

/** An update loads the `old` value into `register`. */
function chainsOf(
  primitive: Primitive,
  order: Order,
  { load, store }: PlaceActions,
  register: number,
  old: CValue,
  [first = ONE, second]: readonly CValue[],
): Instruction[][] {
  const after = (...actions: Action[]): Instruction[] =>
    update(order, ...load(register), ...actions);
  const isExpected = (value: CValue): Term => binary("==", old.term, convert(value, old.type));
  switch (primitive.kind) {
    case "exchange":
      return [after(store(first))];
    case "modify":
      return [after(store(arithmetic(primitive.operator, old, first)))];
    case "cmpxchg":
      return [
        after(assume(isExpected(first)), store(second)),
        after(assume(not(isExpected(first)))),
      ];
    case "lock":
      return [after(assume(isExpected(intValue(FALSE))), store(ONE))];
    default:
      return [ordered(order, store(primitive.kind === "unlock" ? intValue(FALSE) : first))];
  }
}

/** What a pointer points to. It may be `&local`, under any casts. */
function pointedAt(pointer: CExpression): CExpression {
  let bare = pointer;
  while (bare.kind === "cast") bare = bare.operand;
  return bare.kind === "unary" && bare.operator === "&"
    ? bare.operand
    : { kind: "unary", operator: "*", operand: pointer, span: pointer.span };
}

/** A weak one may fail although it finds the expected value. */
function compareExchange(
  evaluator: CallContext,
  { args, span }: CCall,
  place: CPlace,
  [success, failure]: readonly Order[],
  isWeak: boolean,
): CValue {
  const { emitter } = evaluator;
  const holder = pointedAt(args[1]);
  const [expected, desired] = [evaluator.value(holder), evaluator.value(args[2])];
  const [old, hasSucceeded] = [emitter.temporary(span), emitter.temporary(span)];
  const isExpected = binary("==", cellTerm(old), convert(expected, place.type));
  const outcome = (guard: Term, value: Term): Action => ({
    ...assign({ register: hasSucceeded, value }),
    guard,
  });
  place.access(span, ({ load, store }) => [
    update(success, ...load(old), outcome(isExpected, TRUE), store(desired)),
    update(failure, ...load(old), outcome(isWeak ? TRUE : not(isExpected), FALSE)),
  ]);
  emitter.choose(span, not(cellTerm(hasSucceeded)), () =>
    evaluator.assignTo(holder, place.valueIn(old), args[1].span),
  );
  return intValue(cellTerm(hasSucceeded));
}
