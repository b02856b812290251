// What keeps a message in flight from being taken: a stall, or a full queue that its row sends to.

import * as build from "../../core/expressions.js";
import type { Binder, Expression, Property } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import { distinctQueues } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import type { Bus, Queue } from "../chip/queue.js";
import { all, not, ranging, some } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { neededAccesses } from "./acceptance.js";
import { Broadcast, kindsOn } from "./bus.js";
import { isAnyTaken, matchesOn } from "./dispatch.js";
import { canAnyFire, hasBackPressure, type Destination } from "./room.js";
import { isOffered, messageContext, occasions, type ChipContext } from "./triggers.js";

/** A test of a message in a queue, made of one for each kind. */
function byKind(
  top: ChipContext,
  span: Span,
  queue: Queue,
  message: Expression,
  test: (context: ChipContext, event: Event) => Expression,
): Expression {
  const tests = queue.messageNames.map((name) => {
    const event = queue.receiver.table.events.get(name) as Event;
    const holds = test(messageContext(top, queue, message, event), event);
    return isFalse(holds) ? holds : all(span, queue.is(message, name), holds);
  });
  return some(span, ...tests);
}

const isFalse = (test: Expression): boolean => test.kind === "literal" && test.value === 0;

function byBroadcast(
  top: ChipContext,
  span: Span,
  bus: Bus,
  message: Expression,
  test: (broadcast: Broadcast) => Expression,
): Expression {
  const tests = kindsOn(bus).map((kind) =>
    all(span, bus.queues[0].is(message, kind), test(new Broadcast(top, bus, kind, message))),
  );
  return some(span, ...tests);
}

export function isStalled(
  top: ChipContext,
  span: Span,
  queue: Queue,
  message: Expression,
): Expression {
  if (queue.bus) return byBroadcast(top, span, queue.bus, message, (each) => each.isStalled);
  return byKind(top, span, queue, message, (context, event) =>
    isAnyTaken(
      span,
      matchesOn(context, event).filter(({ row }) => row.stalls),
    ),
  );
}

/** Whether a row matches, and must wait for room. */
function isHeldBack(
  context: ChipContext,
  span: Span,
  event: Event,
  only?: Destination,
): Expression {
  const rows = matchesOn(context, event).filter(({ row }) => !row.stalls);
  return all(span, isAnyTaken(span, rows), not(canAnyFire(context, span, event, rows, only)));
}

export function lacksRoom(
  top: ChipContext,
  span: Span,
  queue: Queue,
  message: Expression,
  only?: Destination,
): Expression {
  if (!hasBackPressure(top)) return build.truth(span, false);
  if (queue.bus) {
    return byBroadcast(top, span, queue.bus, message, (each) =>
      all(span, not(each.isUnhandled), not(each.hasRoom(only))),
    );
  }
  return byKind(top, span, queue, message, (context, event) =>
    isHeldBack(context, span, event, only),
  );
}

/** The events that are bound to occur. */
export const dueEvents = ({ table }: Controller): Event[] =>
  table
    .handledEvents()
    .filter(({ kind }) => kind === "spontaneous")
    .filter(({ name }) => !table.controller.events.get(name)?.isOptional);

/**
 * For each eviction, event and operation, a test of whether its row waits for room.
 * In a quiet chip the queues are empty, so it then waits for ever. Nothing else would notice, as no work
 * has to wait for such a step. The other accesses are left to `progress`.
 */
export function lowerHeldSteps(top: ChipContext, only?: Destination): HeldStep[] {
  if (!hasBackPressure(top)) return [];
  const [span, needed] = [top.definitions.spec.name, neededAccesses(top)];
  return top.chip.controllers.flatMap((controller) =>
    controller.table
      .handledEvents()
      .filter((event) => event.kind !== "message" && !needed.includes(event))
      .map((event) => {
        const [{ binders, context }] = occasions(top, controller, event);
        const waits = isHeldBack(context, span, event, only);
        const condition = all(span, isOffered(top, context, event), waits);
        return { controller, event, binders, condition };
      }),
  );
}

interface HeldStep extends Pick<Property, "binders" | "condition"> {
  readonly controller: Controller;
  readonly event: Event;
}

/**
 * A property whose instances hold where a message or an event is held up. Its binders are `slot` for a
 * message, `self` for the target of a broadcast or the place of an event, and `full` for a receiver.
 */
export type Obstacle = {
  readonly property: Property;
  /** The queue that has no room. Without one, the obstacle is a stall. */
  readonly full?: Queue;
} & ({ readonly queue: Queue } | { readonly controller: Controller; readonly event: Event });

export function lowerObstacles(top: ChipContext, isQuiet: boolean): Obstacle[] {
  const { chip } = top;
  const span = top.definitions.spec.name;
  const where = (binders: readonly Binder[], condition: Expression): Property => {
    return { kind: "cover", name: "obstacle", span, binders, condition };
  };
  const stalls = distinctQueues(chip).flatMap((queue): Obstacle[] => {
    const { binder, message } = queue.each(span);
    const { bus } = queue;
    if (!bus) return [{ queue, property: where([binder], isStalled(top, span, queue, message)) }];
    return kindsOn(bus).flatMap((kind) => {
      const broadcast = new Broadcast(top, bus, kind, message);
      return broadcast.listeners.map((listener) => {
        const condition = broadcast.stallsAt(listener);
        return { queue: listener.queue, property: where([binder, ...listener.binders], condition) };
      });
    });
  });
  const shortages = chip.queues
    .filter(({ depth }) => depth !== undefined)
    .flatMap((full): Obstacle[] => {
      const receiver = ranging(span, "full", full.receiver.id);
      const only = { queue: full, to: receiver.value };
      const ofMessages = distinctQueues(chip).map((queue) => {
        const { binder, message } = queue.each(span);
        const condition = lacksRoom(top, span, queue, message, only);
        return { queue, full, property: where([binder, ...receiver.binders], condition) };
      });
      const ofEvents = lowerHeldSteps(top, only)
        .filter(({ controller, event }) => isQuiet || dueEvents(controller).includes(event))
        .map(({ controller, event, binders, condition }) => {
          const property = where([...binders, ...receiver.binders], condition);
          return { controller, event, full, property };
        });
      return [...ofMessages, ...ofEvents];
    });
  return [...stalls, ...shortages];
}
