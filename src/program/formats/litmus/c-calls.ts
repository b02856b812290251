// What a call of a C primitive does.

import { counted, reject } from "../../../source/diagnostic.js";
import { didYouMean } from "../../../source/suggest.js";
import { assign, assume, type Action, type Instruction } from "../../program.js";
import { binary, cellTerm, FALSE, logical, not, TRUE, type Term } from "../../terms.js";
import { assertion } from "../../tree.js";
import { wordingOf, type Emitter } from "./c-emitter.js";
import { CPlace, type Destination, type Origin, type PlaceActions } from "./c-place.js";
import {
  familyOf,
  ORDER_NAMES,
  ORDERS,
  PRIMITIVE_NAMES,
  primitiveNamed,
  type Primitive,
} from "./c-primitives.js";
import type { CScope } from "./c-scope.js";
import type { CExpression } from "./c-syntax.js";
import {
  arithmetic,
  convert,
  converted,
  intValue,
  pointerTo,
  UNTYPED,
  type CType,
  type CValue,
} from "./c-types.js";
import { barrier, barrierBefore, fenceOf, ordered, update, type Order } from "./orders.js";

export type CCall = CExpression & { kind: "call" };

/** What a call needs of the expressions around it. */
export interface CallContext {
  readonly emitter: Emitter;
  readonly scope: CScope;
  value(expression: CExpression): CValue;
  /** It does not evaluate the expression. */
  typeOf(expression: CExpression): CType;
  /** The shared location that an expression such as `*x` names. */
  placeOf(expression: CExpression): CPlace;
  /** `set` gives the value that the target then has. */
  assignable(target: CExpression): {
    get(origin: Origin): CValue;
    set(value: CValue, origin: Origin): CValue;
  };
}

const [ZERO, ONE] = [intValue(FALSE), intValue(TRUE)];

export function checkArguments({ name, args }: CCall, count: number): void {
  if (args.length !== count) {
    reject(name, `'${name.text}' takes ${counted(count, "argument")}, not ${args.length}`);
  }
}

/** Gives the call's value. */
export function emitCall(evaluator: CallContext, call: CCall, into?: Destination): CValue {
  const {
    emitter,
    emitter: { test },
  } = evaluator;
  const { name, args, span } = call;
  const isPointerFirst = (): boolean =>
    args.length > 0 && ["pointer", "array"].includes(evaluator.typeOf(args[0]).kind);
  const primitive =
    primitiveNamed(name.text, isPointerFirst) ??
    reject(
      name,
      `the primitive '${name.text}' is not supported${didYouMean(name.text, PRIMITIVE_NAMES)}`,
    );
  const orderCount = primitive.order !== "explicit" ? 0 : primitive.kind === "compare" ? 2 : 1;
  checkArguments(call, primitive.arguments + orderCount);
  if (primitive.isScOnly) test.scOnly.push({ span: name, text: name.text });
  test.families.add(familyOf(name.text, primitive));
  const orders = args.slice(primitive.arguments).map((argument) => orderOf(evaluator, argument));
  const [order, failure = order] = primitive.order === "explicit" ? orders : [primitive.order];
  const condition = (): Term => evaluator.value(args[0]).term;

  switch (primitive.kind) {
    case "barrier":
      emitter.emit(span, primitive.barrier && [barrier(primitive.barrier)]);
      return ZERO;
    case "fence":
      emitter.emit(span, fenceOf(order));
      return ZERO;
    case "rcu":
      if (emitter.isDry) return ZERO;
      emitter.add(span, test.rcu.add(primitive.operation, emitter.thread, wordingOf(span)));
      return ZERO;
    case "assert":
    case "refute": {
      const claim = primitive.kind === "assert" ? condition() : not(condition());
      const outcomes = primitive.kind === "assert" ? undefined : (["false", "true"] as const);
      emitter.add(span, { ...assertion(claim, wordingOf(span)), outcomes });
      return ZERO;
    }
    case "assume":
      emitter.emit(span, [assume(condition())]);
      return ZERO;
    case "hint":
      return intValue(binary("!=", condition(), FALSE));
    case "wait":
      return waitUntil(evaluator, call, order);
    case "compare":
      return compareExchange(
        evaluator,
        call,
        [order, primitive.failure ?? failure],
        primitive.isWeak,
      );
    default:
      return emitAccess(evaluator, call, primitive, order, into);
  }
}

function emitAccess(
  evaluator: CallContext,
  call: CCall,
  primitive: Primitive,
  order: Order,
  into?: Destination,
): CValue {
  const [{ emitter }, { args, span }] = [evaluator, call];
  const at = primitive.kind === "modify" ? primitive.pointer : 0;
  const place =
    "takesPlace" in primitive
      ? evaluator.placeOf(args[at])
      : new CPlace(emitter, evaluator.value(args[at]));
  if (primitive.kind === "load") {
    const register = into?.register ?? emitter.temporary(span);
    place.access({ ...call, span: into?.span ?? span }, ({ load }) => [
      ordered(order, ...load(register)),
    ]);
    return place.valueIn(register);
  }
  const operands = args
    .slice(0, primitive.arguments)
    .toSpliced(at, 1)
    .map((argument) => evaluator.value(argument));
  const register = emitter.temporary(span);
  const old = place.valueIn(register);
  // gcc's built-ins add bytes to a pointer, and C11's add elements.
  const isInBytes = old.type.kind === "pointer" && call.name.text.startsWith("__");
  const found = isInBytes ? { ...old, type: pointerTo(UNTYPED) } : old;
  place.access(call, (target) => chainsOf(primitive, order, target, register, found, operands));
  if (primitive.kind === "trylock") return intValue(not(old.term));
  if (primitive.kind === "cmpxchg" && primitive.givesSuccess) {
    return intValue(isEqual(old, operands[0]));
  }
  if (primitive.kind !== "modify" || primitive.gives === "old") return old;
  const result = converted(arithmetic(primitive.operator, found, operands[0] ?? ONE), place.type);
  return primitive.gives === "zero" ? intValue(not(result.term)) : result;
}

const isEqual = (old: CValue, value: CValue): Term =>
  binary("==", old.term, convert(value, old.type));

function orderOf(evaluator: CallContext, argument: CExpression): Order {
  const name = argument.kind === "name" ? argument.name.text : "";
  const term = name && !evaluator.scope.find(name) ? undefined : evaluator.value(argument).term;
  const order =
    (term?.kind === "constant" ? ORDERS[Number(term.value)] : undefined) ??
    reject(argument.span, `expected a memory order${didYouMean(name, ORDER_NAMES.flat())}`);
  if (order !== "consume") return order;
  evaluator.emitter.test.scOnly.push(wordingOf(argument.span));
  return "relaxed";
}

/** An update loads the `old` value into `register`. */
function chainsOf(
  primitive: Primitive,
  order: Order,
  { load, store }: PlaceActions,
  register: number,
  old: CValue,
  [first, second]: readonly (CValue | undefined)[],
): Instruction[][] {
  const after = (...actions: Action[]): Instruction[] =>
    update(order, ...load(register), ...actions);
  const isExpected = isEqual(old, first ?? ZERO);
  const swap = (): Instruction[] => after(assume(isExpected), store(second ?? ONE));
  switch (primitive.kind) {
    case "exchange":
      return [after(store(first ?? ONE))];
    case "modify":
      return [after(store(arithmetic(primitive.operator, old, first ?? ONE)))];
    case "cmpxchg":
      return [swap(), after(assume(not(isExpected)))];
    case "lock":
      return [swap()];
    case "trylock":
      return [swap(), update("relaxed", ...load(register), assume(not(isExpected)))];
    default:
      return [ordered(order, store(first ?? ZERO))];
  }
}

/** Reads until the condition holds, in which `VAL` is the value read. */
function waitUntil(evaluator: CallContext, call: CCall, order: Order): CValue {
  const [{ emitter, scope }, { args, span }] = [evaluator, call];
  const place = new CPlace(emitter, evaluator.value(args[0]));
  const [register, head] = [emitter.temporary(span), emitter.head(call.name)];
  place.access(call, ({ load }) => [load(register)]);
  const outer = scope.values.get("VAL");
  scope.values.set("VAL", place.valueIn(register));
  emitter.choose(args[1].span, evaluator.value(args[1]).term, undefined, () => emitter.goTo(head));
  if (outer) scope.values.set("VAL", outer);
  else scope.values.delete("VAL");
  if (order !== "relaxed") emitter.emit(span, fenceOf(order), `llfence of ${call.name.text}`);
  return place.valueIn(register);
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
  [success, failure]: readonly Order[],
  isWeak?: boolean,
): CValue {
  const { emitter } = evaluator;
  const place = new CPlace(emitter, evaluator.value(args[0]));
  const target = pointedAt(args[1]);
  const holder = evaluator.assignable(target);
  const [expected, desired] = [holder.get({ span: target.span }), evaluator.value(args[2])];
  const isWeakByArgument = isWeak === undefined && args.length > 3 && evaluator.value(args[3]).term;
  const [old, hasSucceeded] = [emitter.temporary(span), emitter.temporary(span)];
  const isExpected = isEqual(place.valueIn(old), expected);
  const mayFail = isWeakByArgument
    ? logical("any", [isWeakByArgument, not(isExpected)])
    : isWeak
      ? TRUE
      : not(isExpected);
  const outcome = (guard: Term, value: Term): Action => ({
    ...assign({ register: hasSucceeded, value }),
    guard,
  });
  place.access({ span }, ({ load, store }) => {
    const ways = [
      update(success, ...load(old), outcome(isExpected, TRUE), store(desired)),
      update(failure, ...load(old), outcome(mayFail, FALSE)),
    ];
    // After the barrier that starts one way, the other must still be open, or the thread could hang.
    const barriers = [success, failure].map(barrierBefore);
    const crossed = barriers.flatMap((kind, at) =>
      kind && kind !== barriers[1 - at] ? [[barrier(kind), ...ways[1 - at]]] : [],
    );
    return [...ways, ...crossed];
  });
  emitter.choose(span, not(cellTerm(hasSucceeded)), () =>
    holder.set(place.valueIn(old), { span: args[1].span }),
  );
  return intValue(cellTerm(hasSucceeded));
}
