// One core rule for each row and each of its events.

import * as build from "../../core/expressions.js";
import type { Binder, Expression, Rule, Statement } from "../../core/model.js";
import { alias } from "../../core/statements.js";
import { quote, type Span } from "../../source/source.js";
import type { Access } from "../chip/access.js";
import type { Controller } from "../chip/controller.js";
import { distinctQueues } from "../chip/chip.js";
import { valueOf } from "../chip/closure.js";
import type { Bus, Queue } from "../chip/queue.js";
import { standardCheck } from "../chip/shape.js";
import { all, not } from "../chip/values.js";
import type { Row } from "../spec/specification.js";
import type { Event } from "../spec/table.js";
import type { Bounds } from "./bounds.js";
import { Broadcast, kindsOn, type Listener } from "./bus.js";
import { isAnyTaken, matchesOn, type Match } from "./dispatch.js";
import { DutyTable } from "./fairness.js";
import type { Frame } from "./frame.js";
import type { Obligations } from "./obligations.js";
import { Reliability, type StateEffect } from "./reliability.js";
import { canFire } from "./room.js";
import { frameFor, lowerRow, type Code } from "./rows.js";
import { afterAccess, lowerClauses } from "./statements.js";
import {
  finishesAtOnce,
  hasRoom,
  isOffered,
  messageContext,
  occasions,
  type ChipContext,
  type Occasion,
} from "./triggers.js";

/**
 * What a rule stands for. A rule with no row is for an unhandled message, or for an access that
 * needs no row, or it delivers a broadcast.
 */
export interface Origin {
  readonly controller: Controller;
  readonly event: Event;
  readonly queue?: Queue;
  readonly row?: Row;
  /** For a broadcast, those who may take it. Their tests are in terms of the rule's binders. */
  readonly listeners?: readonly Listener[];
  /** The kinds of message that it may send. */
  readonly sends?: readonly string[];
}

export const rowName = (controller: Controller, row: Row): string =>
  `${controller.name}: ${quote(row.span)}`;

function ruleName({ controller, event, queue, row, listeners }: Origin): string {
  if (listeners) return `${queue?.network.name.text}: all targets on ${event.name}`;
  return row
    ? rowName(controller, row) + (row.events.length > 1 ? ` (${event.name})` : "")
    : `${controller.name}: no row on ${event.name}`;
}

export class RuleLowering {
  readonly origins = new Map<Rule, Origin>();
  private readonly duties: DutyTable;
  private readonly reliability?: Reliability;

  constructor(
    private readonly top: ChipContext,
    private readonly observer: Obligations,
    private readonly bounds: Bounds,
  ) {
    if (observer.isChecked("progress")) this.reliability = new Reliability(top);
    this.duties = new DutyTable(top.definitions.spec);
    for (const controller of top.chip.controllers) {
      for (const event of controller.table.events.values()) {
        const canOccur = controller.table.entries(event).length > 0 || finishesAtOnce(top, event);
        if (event.kind === "message" || !canOccur) continue;
        for (const each of occasions(top, controller, event)) {
          this.addOwnEvent(controller, event, each);
        }
      }
    }
    for (const queue of distinctQueues(top.chip)) {
      if (queue.bus) this.addBroadcasts(queue.bus);
      else this.addDeliveries(queue);
    }
  }

  /** The binders are those of the occasion, and then the others. */
  private add(
    origin: Origin,
    span: Span,
    [occasion, others]: readonly [readonly Binder[], readonly Binder[]],
    enabled: Expression,
    frame: Frame,
    statements: Statement[],
    reliable?: Expression,
  ): void {
    const { controller, event, queue } = origin;
    const name = ruleName(origin);
    const { covers, isCut } = this.bounds;
    const guard = covers.size === 0 ? enabled : all(span, not(isCut), enabled);
    const [binders, body] = [[...occasion, ...others], { locals: frame.locals, statements }];
    const duty = this.duties.of(controller, event, occasion, queue);
    const sends = [...frame.sends.values()].map(({ kind }) => kind);
    const rule = { name, span, binders, guard, body, priority: 0, duty, reliable };
    this.origins.set(rule, { ...origin, sends });
  }

  private frameFor(context: ChipContext, event: Event): Frame {
    return frameFor(context, event, this.observer);
  }

  private addOwnEvent(controller: Controller, event: Event, { binders, context }: Occasion): void {
    const { cores } = this.top.chip;
    const { name: span } = controller.table.controller;
    const { self } = context.here as { self: Expression };
    const access = context.access as Access;
    const mayOccur = all(
      span,
      isOffered(this.top, context, event),
      ...(event.use ? [hasRoom(context, span)] : []),
    );
    const reliable = (effect?: StateEffect): Expression | undefined =>
      this.reliability?.of(controller, event, context, effect);
    const issue = (frame: Frame): Statement[] =>
      event.kind === "access"
        ? [
            ...cores.issue(span, self, event.name, access),
            ...lowerClauses(context, frame, "before", event.name),
          ]
        : [];

    for (const match of matchesOn(context, event).filter(({ row }) => !row.stalls)) {
      const { row } = match;
      const frame = this.frameFor(context, event);
      const statements = [...issue(frame), ...lowerRow(context, frame, match)];
      this.add(
        { controller, event, row },
        row.span,
        [binders, match.binders],
        all(row.span, mayOccur, canFire(context, event, match)),
        frame,
        statements,
        reliable({ next: row.next?.text, assigns: frame.setsState }),
      );
    }
    if (!finishesAtOnce(this.top, event)) return;
    const frame = this.frameFor(context, event);
    const statements = [
      ...issue(frame),
      ...cores.finish({
        span,
        self,
        access,
        needs: () => [],
        checks: this.observer,
        declare: (name, type) => frame.declare(span, name, type),
        after: afterAccess(context, frame),
      }),
    ];
    this.add({ controller, event }, span, [binders, []], mayOccur, frame, statements, reliable());
  }

  private addDeliveries(queue: Queue): void {
    const controller = queue.receiver;
    const span = controller.table.controller.name;
    const { binder, message: inFlight } = queue.each(span);
    const named = alias(span, "msg", inFlight);
    const message = build.read(span, named.variable);

    for (const name of queue.messageNames) {
      const event = controller.table.events.get(name) as Event;
      const context = messageContext(this.top, queue, message, event);
      const arrives = all(span, queue.is(message, name), queue.isFirst(message));
      const matches = matchesOn(context, event);
      for (const match of matches.filter(({ row }) => !row.stalls)) {
        const { row } = match;
        const { frame, statements } = this.receive(queue, binder, event, match);
        this.add(
          { controller, event, queue, row },
          row.span,
          [[binder], [named, ...match.binders]],
          all(row.span, arrives, canFire(context, event, match)),
          frame,
          statements,
        );
      }
      const isUnhandled = all(span, arrives, not(isAnyTaken(span, matches)));
      this.addUnhandled(queue, context, event, [[binder], [named]], isUnhandled);
    }
  }

  private addUnhandled(
    queue: Queue,
    context: ChipContext,
    event: Event,
    binders: readonly [readonly Binder[], readonly Binder[]],
    guard: Expression,
  ): void {
    const property = "unhandled-message";
    if (!this.observer.isChecked(property)) return;
    const controller = queue.receiver;
    const span = controller.table.controller.name;
    const detail = `${controller.name} has no row for ${event.name} here`;
    // The tag has no detail, because only the failing step knows the receiver's state.
    const fail = {
      ...standardCheck(span, build.truth(span, false), property, detail),
      tag: { property },
    };
    const frame = this.frameFor(context, event);
    this.add({ controller, event, queue }, span, binders, guard, frame, [fail]);
  }

  /** One rule for each kind of message, in which each target takes its own row. */
  private addBroadcasts(bus: Bus): void {
    const [first] = bus.queues;
    const span = first.network.name;
    const { binder, message: inFlight } = first.each(span);
    const named = alias(span, "msg", inFlight);
    const message = valueOf(named.variable);
    for (const kind of kindsOn(bus)) {
      const waiting = new Broadcast(this.top, bus, kind, message);
      const { listeners } = waiting;
      const arrives = all(span, first.is(message, kind), not(waiting.isStalled));
      const variable = { role: "local", name: "incoming", span, type: first.record } as const;
      const incoming = valueOf(variable);
      const { frame, statements } = new Broadcast(this.top, bus, kind, incoming).lower(
        this.observer,
      );
      frame.locals.push(variable);
      const taken = first.take(span, binder.variable, incoming, (name, type) =>
        frame.declare(span, name, type),
      );
      const [{ queue, event }] = listeners;
      this.add(
        { controller: queue.receiver, event, queue, listeners },
        span,
        [[binder], [named]],
        all(span, arrives, not(waiting.isUnhandled), waiting.hasRoom()),
        frame,
        [...taken, ...statements],
      );
      // These need binders of their own, since `arrives` binds those of the listeners above.
      for (const each of new Broadcast(this.top, bus, kind, message).listeners) {
        const binders = [[binder], [named, ...each.binders]] as const;
        const isUnhandled = all(span, arrives, waiting.lacksRowAt(each));
        this.addUnhandled(each.queue, each.context, each.event, binders, isUnhandled);
      }
    }
  }

  /** The message leaves the network before the row runs, so the row works on a copy of it. */
  private receive(queue: Queue, slot: Binder, event: Event, match: Match): Code {
    const { span } = match.row;
    const variable = { role: "local", name: "incoming", span, type: queue.record } as const;
    const context = messageContext(this.top, queue, build.read(span, variable), event);
    const frame = this.frameFor(context, event);
    frame.locals.push(variable);
    const taken = queue.take(span, slot.variable, build.read(span, variable), (name, type) =>
      frame.declare(span, name, type),
    );
    return { frame, statements: [...taken, ...lowerRow(context, frame, match)] };
  }
}
