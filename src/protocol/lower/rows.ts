// The code of one row.

import type { Statement } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { reject } from "../../source/diagnostic.js";
import { forEach } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { withPermissionChecks } from "./actions.js";
import { withChoices, type Match } from "./dispatch.js";
import { Frame, type Observer } from "./frame.js";
import { lowerBlock } from "./statements.js";
import type { ChipContext } from "./triggers.js";

/** Statements, with their locals and what they send. */
export interface Code {
  readonly frame: Frame;
  readonly statements: Statement[];
}

export const frameFor = (context: ChipContext, event: Event, observer: Observer): Frame =>
  new Frame(context.definitions.defaults, {
    observer,
    block: context.block,
    isLoad: event.name === "Load",
  });

/**
 * The actions run in the old state. Then the line takes its new state, and the variables that are
 * not kept in that state are reset.
 */
export function lowerRow(
  outer: ChipContext,
  frame: Frame,
  { row, notes, chosen }: Match,
): Statement[] {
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
