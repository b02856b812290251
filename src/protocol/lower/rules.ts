// One core rule for each row and each of its events.

import * as build from "../../core/expressions.js";
import type { Binder, Expression, Rule, Statement } from "../../core/model.js";
import { alias, assign } from "../../core/statements.js";
import { reject } from "../../source/diagnostic.js";
import { quote, type Span } from "../../source/source.js";
import type { Access } from "../chip/access.js";
import type { Controller } from "../chip/controller.js";
import type { Queue } from "../chip/queue.js";
import { standardCheck } from "../chip/shape.js";
import { all, forEach, not } from "../chip/values.js";
import type { Row } from "../spec/specification.js";
import type { Event } from "../spec/table.js";
import { withPermissionChecks } from "./actions.js";
import type { LazyDefinitions } from "./definitions.js";
import { isAnyTaken, matchesOn, withChoices, type Match } from "./dispatch.js";
import { DutyTable } from "./fairness.js";
import { Frame } from "./frame.js";
import type { Obligations } from "./obligations.js";
import { Reliability, type StateEffect } from "./reliability.js";
import { afterAccess, lowerBlock, lowerClauses } from "./statements.js";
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
 * needs no row.
 */
export interface Origin {
  readonly controller: Controller;
  readonly event: Event;
  readonly queue?: Queue;
  readonly row?: Row;
}

export const rowName = (controller: Controller, row: Row): string =>
  `${controller.name}: ${quote(row.span)}`;

export class RuleLowering {
  readonly origins = new Map<Rule, Origin>();
  private readonly duties: DutyTable;
  private readonly reliability?: Reliability;

  constructor(
    private readonly top: ChipContext,
    private readonly definitions: LazyDefinitions,
    private readonly observer: Obligations,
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
    for (const queue of top.chip.queues) this.addDeliveries(queue);
  }

  /** The binders are those of the occasion, and then the others. */
  private add(
    origin: Origin,
    span: Span,
    [occasion, others]: readonly [readonly Binder[], readonly Binder[]],
    guard: Expression,
    frame: Frame,
    statements: Statement[],
    reliable?: Expression,
  ): void {
    const { controller, event, queue, row } = origin;
    const name = row
      ? rowName(controller, row) + (row.events.length > 1 ? ` (${event.name})` : "")
      : `${controller.name}: no row on ${event.name}`;
    const [binders, body] = [[...occasion, ...others], { locals: frame.locals, statements }];
    const duty = this.duties.of(controller, event, occasion, queue);
    this.origins.set({ name, span, binders, guard, body, priority: 0, duty, reliable }, origin);
  }

  private frameFor({ block }: ChipContext, event: Event): Frame {
    return new Frame(this.definitions.defaults, {
      observer: this.observer,
      block,
      isLoad: event.name === "Load",
    });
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
        all(row.span, mayOccur, match.guard),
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
          all(row.span, arrives, match.guard),
          frame,
          statements,
        );
      }
      if (!this.observer.isChecked("unhandled-message")) continue;
      const property = "unhandled-message";
      const detail = `${controller.name} has no row for ${name} here`;
      // The tag has no detail, because only the failing step knows the receiver's state.
      const fail = {
        ...standardCheck(span, build.truth(span, false), property, detail),
        tag: { property },
      };
      this.add(
        { controller, event, queue },
        span,
        [[binder], [named]],
        all(span, arrives, not(isAnyTaken(span, matches))),
        this.frameFor(context, event),
        [fail],
      );
    }
  }

  /** The message leaves the network before the row runs, so the row works on a copy of it. */
  private receive(
    queue: Queue,
    slot: Binder,
    event: Event,
    match: Match,
  ): { frame: Frame; statements: Statement[] } {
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

/**
 * The actions run in the old state. Then the line takes its new state, and the variables that are
 * not kept in that state are reset.
 */
function lowerRow(outer: ChipContext, frame: Frame, { row, notes, chosen }: Match): Statement[] {
  const context = { ...outer, notes };
  const { controller, self } = context.here as NonNullable<ChipContext["here"]>;
  const { span, next } = row;
  const position = { self, block: context.block };
  const actions = lowerBlock(withChoices(context, row, chosen), frame, row.body);
  const { mistakes } = context.definitions;
  if (next && mistakes.isSound(notes, next)) {
    if (frame.setsState && !frame.touchesOtherLines) {
      reject(next, "this row also assigns to 'state'; do one or the other");
    }
    actions.push(
      assign(span, controller.place(span, "state", position), controller.state(span, next.text)),
    );
  }
  const statements = withPermissionChecks(context, frame, actions);
  const isPerBlock = controller.isPerBlock("state");
  if (frame.touchesOtherLines && isPerBlock) {
    return [
      ...statements,
      ...forEach(span, context.chip.shape.address, (block) =>
        controller.forget(span, { self, block }),
      ),
    ];
  }
  return position.block || !isPerBlock
    ? [...statements, ...controller.forget(span, position, next?.text)]
    : statements;
}
