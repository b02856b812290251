// The occasions on which an event is offered to a controller.

import * as build from "../../core/expressions.js";
import type { Binder, Expression } from "../../core/model.js";
import type { SimpleType } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Chip } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import type { Queue } from "../chip/queue.js";
import { countOver, ranging, some } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import type { ExpressionSyntax } from "../syntax/tree.js";
import { withName, type Context } from "./context.js";
import { lowerTest } from "./expressions.js";

/** A context that sees the chip. */
export type ChipContext = Context & { readonly chip: Chip };

function at(
  top: ChipContext,
  controller: Controller,
  self: Expression,
  block?: Expression,
): ChipContext {
  const access =
    controller === top.chip.cache ? top.chip.cores.accessOf(self.span, self) : undefined;
  return { ...top, here: { controller, self, block }, block, access };
}

export function messageContext(
  top: ChipContext,
  queue: Queue,
  message: Expression,
  event: Event,
): ChipContext {
  const { to, block } = queue.envelope(message);
  const context = at(top, queue.receiver, to, event.isCommon ? undefined : block);
  return { ...context, message: { ...message, letter: { queue, kind: event.name } } };
}

/** Binds each controller, block, word and value for which an event that is no message can occur. */
export function occasions(
  top: ChipContext,
  controller: Controller,
  event: Event,
): { binders: Binder[]; context: ChipContext } {
  const { shape, cores } = top.chip;
  const span = controller.table.controller.name;
  const binders: Binder[] = [];
  const bind = (name: string, type: SimpleType, isNeeded: boolean): Expression | undefined => {
    const bound = isNeeded ? ranging(span, name, type) : undefined;
    binders.push(...(bound?.binders ?? []));
    return bound?.value;
  };
  const self = bind("self", controller.id, true) as Expression;
  const block = bind("block", shape.address, !event.isCommon);
  const word = bind("word", shape.word, event.name === "Load" || event.name === "Store");
  const value = bind("value", shape.value, event.name === "Store");
  const context = at(top, controller, self, block);
  if (event.kind !== "access") return { binders, context };
  return {
    binders,
    context: { ...context, access: cores.newAccess(span, event.name, { block, word, value }) },
  };
}

/** A model can leave some cores idle by declaring `function active(core: L1): bool`. */
export function isActive(top: ChipContext, span: Span, self: Expression): Expression {
  const declared = top.definitions.spec.functions.get("active");
  if (!declared) return build.truth(span, true);
  const core = { ...declared.name, text: "core" };
  const call: ExpressionSyntax = {
    kind: "call",
    span: declared.name,
    name: declared.name,
    args: [{ kind: "name", span: core, name: core }],
  };
  return lowerTest(withName(top, core, self), call);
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
