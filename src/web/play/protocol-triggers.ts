// The occasions on which a protocol's steps may be enabled, with the parts of which their guards are
// made. They are lowered by the functions that lower the rules.

import type { Binder, Expression } from "../../core/model.js";
import type { Controller } from "../../protocol/chip/controller.js";
import type { Queue } from "../../protocol/chip/queue.js";
import { not } from "../../protocol/chip/values.js";
import { Broadcast, type Listener } from "../../protocol/lower/bus.js";
import { matchesOn, type Match } from "../../protocol/lower/dispatch.js";
import { lowerTest } from "../../protocol/lower/expressions.js";
import { lacksRoom } from "../../protocol/lower/obstacles.js";
import { canAnyFire, type Destination } from "../../protocol/lower/room.js";
import { clausesOn, inClause, isActive, steering } from "../../protocol/lower/steering.js";
import {
  finishesAtOnce,
  hasRoom,
  isMapped,
  isOffered,
  messageContext,
  occasions,
  type ChipContext,
} from "../../protocol/lower/triggers.js";
import type { FiredEvent } from "../../protocol/present/exchange.js";
import type { Snapshot } from "../../protocol/present/snapshot.js";
import { isForCore, type Event } from "../../protocol/spec/table.js";
import { quote } from "../../source/source.js";
import type { Obstacle } from "./playable.js";

/** Something that must hold for a step, and what to say if it does not. */
interface Need {
  readonly test: Expression;
  explain(state: Snapshot, occasion: FiredEvent): Obstacle;
}

/** One event at one kind of controller. */
export interface Trigger {
  readonly controller: Controller;
  readonly event: Event;
  readonly queue?: Queue;
  readonly binders: readonly Binder[];
  /** For a message: whether the binders stand for one of this kind, on its way to this controller. */
  readonly arrives?: Expression;
  readonly needs: readonly Need[];
  readonly matches: readonly Match[];
  /** Whether what the step would send there has no room. */
  lacksRoom(only: Destination): Expression;
}

export function triggersOf(top: ChipContext): Trigger[] {
  const { queues, controllers } = top.chip;
  const deliveries = queues.flatMap((queue) =>
    queue.messageNames.map((name) => delivery(top, queue, name)),
  );
  const own = controllers.flatMap((controller) =>
    [...controller.table.events.values()]
      .filter((event) => event.kind !== "message")
      .filter((event) => controller.table.entries(event).length > 0 || finishesAtOnce(top, event))
      .flatMap((event) => ownEvent(top, controller, event)),
  );
  return [...deliveries, ...own];
}

function delivery(top: ChipContext, queue: Queue, kind: string): Trigger {
  const { receiver: controller, network, bus } = queue;
  const event = controller.table.events.get(kind) as Event;
  const { binder, message } = queue.each(network.name);
  const listeners = bus && new Broadcast(top, bus, kind, message).listeners;
  const { binders, arrives, matches } = listeners
    ? (listeners.find((each) => each.queue === queue) as Listener)
    : {
        binders: [],
        arrives: queue.is(message, kind),
        matches: matchesOn(messageContext(top, queue, message, event), event),
      };
  return {
    ...{ controller, event, queue, binders: [binder, ...binders], arrives, matches, needs: [] },
    lacksRoom: (only) => lacksRoom(top, network.name, queue, message, only),
  };
}

const ownEvent = (top: ChipContext, controller: Controller, event: Event): Trigger[] =>
  occasions(top, controller, event).map(({ binders, context }) => {
    const matches = matchesOn(context, event);
    return {
      ...{ controller, event, binders, matches },
      needs: isForCore(event) ? needsOfCore(top, context, event) : [],
      lacksRoom: (only) =>
        not(canAnyFire(context, top.definitions.spec.name, event, matches, only)),
    };
  });

function needsOfCore(top: ChipContext, context: ChipContext, event: Event): Need[] {
  const { spec } = top.definitions;
  const need = (test: Expression, reason: string, span?: Obstacle["span"]): Need => ({
    test,
    explain: () => ({ reason, span }),
  });
  const clauses = clausesOn(spec, event.name).flatMap((clause) => {
    if (clause.kind !== "only" || !clause.condition) return [];
    const { span } = clause.condition;
    const test = lowerTest(inClause(steering(context), clause, event.name), clause.condition);
    return [need(test, `the cores issue it only if '${quote(span)}'`, span)];
  });
  if (event.kind !== "access") return clauses;
  const active = isActive(top, spec.name, context.here?.self as Expression);
  const mayIssue: Need = {
    test: isOffered(top, context, event),
    explain: (state, { self }) => ({
      reason: state.isWaiting(self)
        ? `the core still waits for its ${state.accesses()[self]}`
        : "it would be a data race, and these cores make none",
    }),
  };
  const isFull = "the cache is full, so another line must be evicted first";
  return [
    need(active, "this core is not active", spec.functions.get("active")?.name),
    need(isMapped(context, event), "this address has no location"),
    ...clauses,
    mayIssue,
    ...(event.use ? [need(hasRoom(context, spec.name), isFull)] : []),
  ];
}
