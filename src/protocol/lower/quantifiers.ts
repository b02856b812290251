import * as build from "../../core/expressions.js";
import type { Binder, Expression } from "../../core/model.js";
import { assign, bind, each } from "../../core/statements.js";
import { range, type SimpleType } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Name, Span } from "../../source/source.js";
import type { Annotations } from "../check/checked.js";
import { closedOver } from "../chip/closure.js";
import type { Queue } from "../chip/queue.js";
import { all, contains, equal, indexOf, not, ranging, some, when } from "../chip/values.js";
import type { BinderSyntax, ExpressionForm } from "../syntax/tree.js";
import { meet, withName, type Context, type Lower, type Operand } from "./context.js";
import { LARGE } from "./sharing.js";

/** What a binder ranges over: the values of a type for which `admits` holds. */
export interface Domain {
  readonly type: SimpleType;
  admits(value: Expression): Expression;
}

export function domainOf(lower: Lower, context: Context, binder: BinderSyntax): Domain {
  meet(context, binder);
  if (binder.kind === "set") {
    const set = lower(context, binder.set);
    return { type: indexOf(set.type), admits: (value) => contains(set, value) };
  }
  const type = context.definitions.type(binder.type) as SimpleType;
  return { type, admits: () => build.truth(binder.name, true) };
}

/** One loop of a quantifier. A quantifier over messages has a loop for each queue that holds them. */
interface Sweep {
  readonly binder: Binder;
  readonly value: Operand;
  readonly admitted: Expression;
  /** A broadcast counts once for each of its targets, which this ranges over. */
  readonly target?: Binder;
  /** The annotations of the body. For messages they can depend on the receiver. */
  readonly notes: Annotations;
}

function sweepsOf(
  lower: Lower,
  context: Context,
  quantified: ExpressionForm<"quantified">,
): Sweep[] {
  const { binder: syntax } = quantified;
  const { chip, notes } = context;
  const byReceiver = notes.byReceiver.get(quantified);
  if (chip && byReceiver && syntax.kind === "type" && syntax.type.kind === "named") {
    const { name } = syntax.type;
    const kind = chip.messages.has(name.text) ? name.text : undefined;
    return chip.queues
      .filter((queue) =>
        kind ? queue.messageNames.includes(kind) : declaredOn(context, name, queue).length > 0,
      )
      .map((queue) => ({
        ...messageSweep(context, name, queue, kind),
        notes: byReceiver.get(queue.receiver.name) as Annotations,
      }));
  }
  const { type, admits } = domainOf(lower, context, syntax);
  const binder = each(syntax.name, syntax.name.text, type);
  const value = build.read(syntax.name, binder.variable);
  return [{ binder, value, admitted: admits(value), notes }];
}

/** The kinds in a queue that the protocol puts on a network. After a rewiring, it may hold others. */
const declaredOn = ({ definitions }: Context, network: Name, queue: Queue): string[] =>
  queue.messageNames.filter(
    (kind) => definitions.spec.messages.get(kind)?.network.text === network.text,
  );

/** A kind of message covers only those for the current block. A network covers all that it holds. */
function messageSweep(
  context: Context,
  span: Name,
  queue: Queue,
  kind?: string,
): Omit<Sweep, "notes"> {
  const { binder, message } = queue.each(span);
  const { block, definitions } = context;
  const tests = kind ? [queue.is(message, kind)] : [];
  const own = kind ? queue.messageNames : declaredOn(context, span, queue);
  if (own.length < queue.messageNames.length) {
    tests.push(some(span, ...own.map((each) => queue.is(message, each))));
  }
  if (kind && block && !definitions.spec.messages.get(kind)?.isCommon) {
    tests.push(equal(queue.envelope(message).block, block));
  }
  const targets = queue.bus && ranging(span, "target", queue.receiver.id);
  if (targets) tests.push(queue.reaches(message, targets.value));
  const value = { ...message, letter: { queue, kind, target: targets?.value } };
  return { binder, value, admitted: all(span, ...tests), target: targets?.binders.at(0) };
}

const LARGEST_SUMMAND = 64;

/** A sum as a loop in a generated function, which evaluates each term once. */
function runningSum(
  span: Span,
  binder: Binder,
  admitted: Expression,
  term: Expression,
): Expression {
  const { low, high } = build.rangeOf(term);
  const terms = build.mostBindings(binder);
  const type = range(terms * Math.min(0, low), terms * Math.max(0, high));
  return closedOver(span, "sum", type, (total) => {
    const add = assign(span, total, build.arithmetic(span, "+", total, term));
    const turn = when(admitted, () => [add]);
    return [assign(span, total, build.integer(span, 0)), bind(span, binder, turn)];
  });
}

export function lowerQuantified(
  lower: Lower,
  context: Context,
  syntax: ExpressionForm<"quantified">,
): Expression {
  const { span, quantifier } = syntax;
  const plus = (a: Expression, b: Expression): Expression => build.arithmetic(span, "+", a, b);
  const zero = build.integer(span, 0);
  const lowerSweep = ({ binder, value, admitted, notes }: Sweep): Expression => {
    const body = lower(withName({ ...context, notes }, syntax.binder.name, value), syntax.body);
    const apply = (kind: "exists" | "count", test: Expression): Expression =>
      build.quantified(span, kind, binder, all(span, admitted, test));
    if (quantifier === "all") return not(apply("exists", not(body)));
    if (quantifier !== "sum") return apply(quantifier === "any" ? "exists" : "count", body);
    const { low, high } = build.rangeOf(body);
    if (Math.max(-low, high) > LARGEST_SUMMAND) {
      reject(body.span, `the terms of a sum must lie within ${LARGEST_SUMMAND} of 0`);
    }
    const copies = Math.max(0, high) + Math.max(0, -low);
    // CMurphi can only count the messages in a network, so a loop over them is the last resort.
    const limit = binder.kind === "choose" ? 10 * LARGE : LARGE;
    if (copies * context.definitions.sharing.sizeOf(body) > limit) {
      return runningSum(span, binder, admitted, body);
    }
    // Counting is the fastest: it counts the terms that reach 1, those that reach 2, and so on.
    const reaching = (operator: ">" | "<", sign: number, steps: number): Expression =>
      Array.from({ length: steps }, (_, step) =>
        apply("count", build.order(span, operator, body, build.integer(span, sign * step + 0))),
      ).reduce(plus, zero);
    return low < 0
      ? build.arithmetic(span, "-", reaching(">", 1, high), reaching("<", -1, -low))
      : reaching(">", 1, high);
  };
  const parts = sweepsOf(lower, context, syntax).map((sweep) => {
    const [part, { target }] = [lowerSweep(sweep), sweep];
    if (!target) return part;
    return quantifier === "all" || quantifier === "any"
      ? build.quantified(span, quantifier === "all" ? "forall" : "exists", target, part)
      : runningSum(span, target, build.truth(span, true), part);
  });
  if (quantifier === "all" || quantifier === "any") {
    return build.logic(span, quantifier === "all" ? "and" : "or", parts);
  }
  return parts.length === 1 ? parts[0] : parts.reduce(plus, zero);
}
