// The properties that are judged on states. The others are checked as rows run.

import * as build from "../../core/expressions.js";
import type { Binder, Expression, Property } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import { distinctQueues, isQuiet } from "../chip/chip.js";
import { all, equal, not, ranging, some } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { isAccepted, isAnyOwed, isUsed, neededAccesses } from "./acceptance.js";
import { unlessCut, type Bounds } from "./bounds.js";
import { matchesOn } from "./dispatch.js";
import { lowerTest } from "./expressions.js";
import type { Obligations } from "./obligations.js";
import { dueEvents, isStalled, lacksRoom, lowerHeldSteps } from "./obstacles.js";
import { canAnyFire } from "./room.js";
import { lowerLiveness, lowerStarvation } from "./responses.js";
import { onOccasions, type ChipContext } from "./triggers.js";

export function lowerProperties(
  top: ChipContext,
  obligations: Obligations,
  bounds: Bounds,
): Property[] {
  const { spec } = top.definitions;
  const span = spec.name;
  const declared = [...spec.properties.values()].flatMap((syntax): Property[] => {
    if (syntax.kind === "claim") return lowerStarvation(top, syntax);
    if (syntax.kind === "liveness") return [lowerLiveness(top, syntax)];
    const { kind, name, span } = syntax;
    const { binders, value: block } = ranging(span, "block", top.chip.shape.address);
    const condition = lowerTest({ ...top, block, observes: true }, syntax.condition);
    return [{ kind, name: name.text, span, binders, condition }];
  });
  const properties: Property[] = [
    singleWriter(top),
    ...declared,
    {
      kind: "invariant",
      name: "deadlock",
      span,
      binders: [],
      condition: isFreeOfDeadlock(top, span),
    },
    {
      kind: "liveness",
      name: "progress",
      span,
      binders: [],
      condition: all(
        span,
        isQuiet(span, top.chip),
        acceptsAccesses(top, span),
        not(isAnyOwed(top, span)),
      ),
    },
  ];
  return properties
    .filter(({ name }) => obligations.isChecked(name))
    .map((property) => {
      const looksAhead =
        ["liveness", "response"].includes(property.kind) || property.name === "deadlock";
      return looksAhead
        ? { ...property, condition: unlessCut(bounds, property.condition) }
        : property;
    })
    .map((property) => {
      const waiver = obligations.waived.get(property.name);
      return waiver
        ? { ...property, kind: "cover", span: waiver, condition: not(property.condition) }
        : property;
    });
}

function singleWriter({ chip }: ChipContext): Property {
  const { cache, shape } = chip;
  const span = cache.table.controller.name;
  const [block, writer, other] = [
    ranging(span, "block", shape.address),
    ranging(span, "writer", cache.id),
    ranging(span, "other", cache.id),
  ];
  const may = (self: Expression, wanted: "read" | "write"): Expression =>
    cache.isIn(span, { self, block: block.value }, cache.table.permitting(wanted));
  const clash = all(
    span,
    may(writer.value, "write"),
    not(equal(writer.value, other.value)),
    may(other.value, "read"),
  );
  const binders: Binder[] = [block, writer, other].flatMap((each) => each.binders);
  return { kind: "invariant", name: "swmr", span, binders, condition: not(clash) };
}

function isFreeOfDeadlock(top: ChipContext, span: Span): Expression {
  const [moves, quiet] = [canMove(top, span), isQuiet(span, top.chip)];
  const held = lowerHeldSteps(top).map((it) => build.quantify("exists", it.binders, it.condition));
  if (held.length === 0) return some(span, moves, quiet);
  return build.conditional(span, quiet, not(some(span, ...held)), moves);
}

/** Whether the protocol can take a step by itself. A core does only what it `must`. */
function canMove(top: ChipContext, span: Span): Expression {
  const deliveries = distinctQueues(top.chip).map((queue) =>
    queue.any(span, (message) =>
      all(
        span,
        queue.isFirst(message),
        not(isStalled(top, span, queue, message)),
        not(lacksRoom(top, span, queue, message)),
      ),
    ),
  );
  const spontaneous = top.chip.controllers.flatMap((controller) =>
    dueEvents(controller).map((event) =>
      onOccasions("exists", top, controller, event, (context) =>
        canAnyFire(context, span, event, matchesOn(context, event)),
      ),
    ),
  );
  const owed = isAnyOwed(top, span, (context, event) => isAccepted(context, span, event));
  return some(span, ...deliveries, ...spontaneous, owed);
}

/** Without this, a cache with no rows would be quiet for ever, and pass. */
function acceptsAccesses(top: ChipContext, span: Span): Expression {
  const { cache } = top.chip;
  const accepted = neededAccesses(top).map((event) =>
    onOccasions("forall", top, cache, event, (context) =>
      build.implies(span, isUsed(top, context, event), isAccepted(context, span, event)),
    ),
  );
  const load = cache.table.events.get("Load") as Event;
  return all(
    span,
    onOccasions("exists", top, cache, load, (context) => isUsed(top, context, load)),
    ...accepted,
  );
}
