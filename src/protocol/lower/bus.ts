// A broadcast on an atomic bus: all its targets take their rows in one step. The caches go first, and
// of each kind of controller the sender goes last, so that it sees the others' answer to its request.

import { turnsCommute } from "../../core/commutes.js";
import * as build from "../../core/expressions.js";
import type { Binder, Expression, Statement, Variable } from "../../core/model.js";
import { assign, bind, branch } from "../../core/statements.js";
import type { Span } from "../../source/source.js";
import { valueOf } from "../chip/closure.js";
import type { Bus, Queue } from "../chip/queue.js";
import { all, equal, fits, none, not, ranging, some, when } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { isAnyTaken, matchesOn, type Match } from "./dispatch.js";
import { Frame, type Observer } from "./frame.js";
import { wouldFit, type Destination } from "./room.js";
import { frameFor, lowerRow, type Code } from "./rows.js";
import { messageContext, type ChipContext } from "./triggers.js";

/** One kind of controller, as it meets one kind of broadcast. */
export interface Listener {
  readonly queue: Queue;
  readonly event: Event;
  /** They choose the instance. */
  readonly binders: readonly Binder[];
  /** Whether the broadcast is of this kind, and goes to that instance. */
  readonly arrives: Expression;
  readonly context: ChipContext;
  readonly matches: readonly Match[];
}

export const kindsOn = ({ queues }: Bus): string[] => [
  ...new Set(queues.flatMap(({ messageNames }) => messageNames)),
];

export class Broadcast {
  readonly listeners: readonly Listener[];
  private readonly span: Span;

  constructor(
    private readonly top: ChipContext,
    { queues }: Bus,
    readonly kind: string,
    private readonly message: Expression,
  ) {
    const isCache = ({ receiver }: Queue): number => Number(receiver === top.chip.cache);
    this.span = queues[0].network.name;
    this.listeners = queues
      .filter(({ messageNames }) => messageNames.includes(kind))
      .sort((a, b) => isCache(b) - isCache(a))
      .map((queue) => {
        const event = queue.receiver.table.events.get(kind) as Event;
        const { binders, value: self } = ranging(this.span, "self", queue.receiver.id);
        const context = messageContext(top, queue, message, event, self);
        const arrives = all(this.span, queue.is(message, kind), queue.reaches(message, self));
        return { queue, event, binders, arrives, context, matches: matchesOn(context, event) };
      });
  }

  /** Whether the listener's instance is a target, and stalls it. */
  stallsAt({ arrives, matches }: Listener): Expression {
    const stalls = matches.filter(({ row }) => row.stalls);
    return all(this.span, arrives, isAnyTaken(this.span, stalls));
  }

  /** Whether the listener's instance is a target, and has no row for it. */
  lacksRowAt({ arrives, matches }: Listener): Expression {
    return all(this.span, arrives, not(isAnyTaken(this.span, matches)));
  }

  get isStalled(): Expression {
    return this.atSomeTarget((listener) => this.stallsAt(listener));
  }

  get isUnhandled(): Expression {
    return this.atSomeTarget((listener) => this.lacksRowAt(listener));
  }

  private atSomeTarget(test: (listener: Listener) => Expression): Expression {
    const tests = this.listeners.map((it) => build.quantify("exists", it.binders, test(it)));
    return some(this.span, ...tests);
  }

  hasRoom(only?: Destination): Expression {
    return wouldFit(this.top, this.span, (observer) => this.lower(observer), only);
  }

  lower(observer: Observer): Code {
    const frame = new Frame(this.top.definitions.defaults);
    const statements = this.listeners.flatMap((each) => this.lowerListener(each, frame, observer));
    return { frame, statements };
  }

  /**
   * The sender has a turn of its own, and the others' turn is lowered knowing that they are not the
   * sender. So a row that finishes the sender's access does not keep their turns from commuting.
   */
  private lowerListener(listener: Listener, frame: Frame, observer: Observer): Statement[] {
    const { top, span, message } = this;
    const { queue, event, binders, arrives, context } = listener;
    const take = (at: ChipContext): Statement[] => takeRow(at, span, event, frame, observer);
    if (binders.length === 0) return when(arrives, () => take(context));

    const [{ variable }, { id }] = [binders[0], queue.receiver];
    const [self, { from }] = [valueOf(variable), queue.envelope(message)];
    const outerLocals = frame.locals.length;
    const turn = when(all(span, arrives, not(equal(from, self))), () =>
      take({ ...context, distinct: [from, self] }),
    );
    const addsTo = (call: Statement): Variable | undefined => frame.addsTo(call, variable);
    if (!turnsCommute(turn, { variable, scratch: frame.locals.slice(outerLocals), addsTo })) {
      top.numbering.followOrder(id, span);
    }
    const sender = frame.declare(span, "sender", id);
    return [
      bind(span, binders[0], turn),
      ...when(all(span, fits(from, id), queue.reaches(message, from)), () => [
        assign(span, sender, from),
        ...take(messageContext(top, queue, message, event, sender)),
      ]),
    ];
  }
}

/** The row that matches at one target. Its locals start as none, as they do in a rule of its own. */
function takeRow(
  context: ChipContext,
  span: Span,
  event: Event,
  outer: Frame,
  observer: Observer,
): Statement[] {
  const rows = matchesOn(context, event).filter(({ row }) => !row.stalls);
  const branches = rows.map((match) => {
    const frame = frameFor(context, event, observer);
    const statements = lowerRow(context, frame, match);
    outer.locals.push(...frame.locals);
    for (const [call, send] of frame.sends) outer.sends.set(call, send);
    const cleared = [...frame.needs.values()].map((it) => assign(span, it, none(span, it.type)));
    return { condition: match.guard, body: [...cleared, ...statements] };
  });
  return branches.length > 0 ? [branch(span, branches)] : [];
}
