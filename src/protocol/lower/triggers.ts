// The occasions on which an event is offered to a controller.

import * as build from "../../core/expressions.js";
import type { Binder, Expression } from "../../core/model.js";
import type { SimpleType } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Access, AccessParts } from "../chip/access.js";
import type { Chip } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import type { Queue } from "../chip/queue.js";
import { all, countOver, isNone, not, ranging, some } from "../chip/values.js";
import { isForCore, type Event } from "../spec/table.js";
import type { Context } from "./context.js";
import { clausesOn, isActive, isAllowed, locationOf } from "./steering.js";

/** A context that sees the chip. */
export type ChipContext = Context & { readonly chip: Chip };

function at(
  top: ChipContext,
  controller: Controller,
  self: Expression,
  block?: Expression,
): ChipContext {
  const access =
    controller === top.chip.cache ? top.chip.cores.accessOf(self.span, self, block) : undefined;
  return { ...top, here: { controller, self, block }, block, access };
}

export function messageContext(
  top: ChipContext,
  queue: Queue,
  message: Expression,
  event: Event,
  target?: Expression,
): ChipContext {
  const { to, block } = queue.envelope(message, target);
  const context = at(top, queue.receiver, to, event.isCommon ? undefined : block);
  return { ...context, message: { ...message, letter: { queue, kind: event.name, target } } };
}

/** The binders under which an event is offered, and what a row then sees. */
export interface Occasion {
  readonly binders: readonly Binder[];
  readonly context: ChipContext;
}

/** For an event that is no message. An atomic has two: as a swap, and as a compare-and-swap. */
export const occasions = (top: ChipContext, controller: Controller, event: Event): Occasion[] =>
  (event.use === "atomic" ? [false, true] : [false]).map((compares) =>
    occasion(top, controller, event, compares),
  );

function occasion(
  top: ChipContext,
  controller: Controller,
  event: Event,
  compares: boolean,
): Occasion {
  const { shape, cores } = top.chip;
  const span = controller.table.controller.name;
  const binders: Binder[] = [];
  const bind = (name: string, type: SimpleType): Expression => {
    const bound = ranging(span, name, type);
    binders.push(...bound.binders);
    return bound.value;
  };
  const self = bind("self", controller.id);
  const block = event.isCommon ? undefined : bind("block", shape.address);
  const context = at(top, controller, self, block);
  if (event.kind !== "access") return { binders, context };
  const declared = top.definitions.spec.operations.get(event.name)?.fields ?? [];
  const parts: AccessParts = {
    block,
    word: event.use && bind("word", shape.word),
    value: event.use && event.use !== "load" ? bind("value", shape.value) : undefined,
    expected: compares ? bind("expected", shape.value) : undefined,
    fields: new Map(
      declared.map(({ name, type }) => [
        name.text,
        bind(name.text, top.definitions.type(type) as SimpleType),
      ]),
    ),
  };
  const unmapped = cores.newAccess(span, event.name, parts);
  const location = event.use && locationOf({ ...context, access: unmapped });
  const access = cores.newAccess(span, event.name, { ...parts, location });
  return { binders, context: { ...context, access } };
}

/** No core uses an address that the model maps to none. */
export function isMapped({ chip, access }: ChipContext, event: Event): Expression {
  return event.use && access && chip.cores.repertoire.hasSynonyms
    ? not(isNone(access.location))
    : build.truth(chip.cache.table.controller.name, true);
}

/** Whether the core is free and willing to issue the event, if a row will take it. */
export function isOffered(top: ChipContext, context: ChipContext, event: Event): Expression {
  const span = top.chip.cache.table.controller.name;
  if (!isForCore(event)) return build.truth(span, true);
  if (event.kind === "eviction") return isAllowed(context, span, event.name);
  const self = context.here?.self as Expression;
  return all(
    span,
    isMapped(context, event),
    top.chip.cores.mayIssue(span, self, event.name, context.access as Access),
    isActive(top, span, self),
    isAllowed(context, span, event.name),
  );
}

/** A fence or an operation that the cache has no rows for matters only to the cores' ghosts. */
export function finishesAtOnce({ chip, definitions }: ChipContext, event: Event): boolean {
  if (event.kind !== "access" || event.use || chip.cache.table.entries(event).length > 0) {
    return false;
  }
  const isFence = event.name === "Acquire" || event.name === "Release";
  return (
    (isFence && chip.shape.isDataRaceFree) || clausesOn(definitions.spec, event.name).length > 0
  );
}

/** A line in the first state takes no room. To bring it in, another must be evicted first. */
export function hasRoom({ chip, here, block, definitions }: ChipContext, span: Span): Expression {
  const { cache, shape } = chip;
  if (!here || !block || shape.capacity >= definitions.integer("BLOCKS")) {
    return build.truth(span, true);
  }
  const isHeld = (line: Expression): Expression =>
    cache.isIn(span, { self: here.self, block: line }, cache.table.states.slice(1));
  return some(
    span,
    isHeld(block),
    build.order(
      span,
      "<",
      countOver(span, shape.address, isHeld),
      build.integer(span, shape.capacity),
    ),
  );
}

export function onOccasions(
  kind: "exists" | "forall",
  top: ChipContext,
  controller: Controller,
  event: Event,
  test: (context: ChipContext) => Expression,
): Expression {
  const tests = occasions(top, controller, event).map(({ binders, context }) =>
    build.quantify(kind, binders, test(context)),
  );
  return (kind === "exists" ? some : all)(controller.table.controller.name, ...tests);
}
