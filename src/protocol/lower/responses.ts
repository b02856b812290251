// The properties that must come true in every fair run.

import * as build from "../../core/expressions.js";
import type { Binder, Expression, Property } from "../../core/model.js";
import { each } from "../../core/statements.js";
import type { Span } from "../../source/source.js";
import { all, isNone, not, ranging, some } from "../chip/values.js";
import type { ClaimSyntax, LivenessSyntax } from "../syntax/tree.js";
import { hasRowFor, isUsed, neededAccesses } from "./acceptance.js";
import { withName, type Context } from "./context.js";
import { lower, lowerTest } from "./expressions.js";
import { domainOf } from "./quantifiers.js";
import { occasions, type ChipContext } from "./triggers.js";

export function lowerLiveness(top: ChipContext, syntax: LivenessSyntax): Property {
  const { span } = syntax;
  const block = ranging(span, "block", top.chip.shape.address);
  const binders: Binder[] = [...block.binders];
  const admitted: Expression[] = [];
  let context: Context = { ...top, block: block.value, observes: true };
  for (const binder of syntax.binders) {
    const { type, admits } = domainOf(lower, context, binder);
    const bound = ranging(binder.name, binder.name.text, type);
    binders.push(...bound.binders);
    admitted.push(admits(bound.value));
    context = withName(context, binder.name, bound.value);
  }
  return {
    kind: "response",
    name: syntax.name.text,
    span,
    binders,
    // A saved trace notices an edit by the text of these spans.
    trigger: {
      ...all(span, ...admitted, lowerTest(context, syntax.trigger)),
      span: syntax.trigger.span,
    },
    condition: { ...lowerTest(context, syntax.condition), span: syntax.condition.span },
  };
}

/** An access that is stalled is never issued, so it could starve without being seen to wait. */
export function lowerStarvation(top: ChipContext, { name, span }: ClaimSyntax): Property[] {
  const { cache, cores } = top.chip;
  const inTheEnd = (binders: readonly Binder[], condition: Expression): Property => ({
    kind: "response",
    name: name.text,
    span,
    binders,
    condition,
  });
  const core = ranging(span, "core", cache.id);
  const isIssued = neededAccesses(top).flatMap((event) =>
    occasions(top, cache, event).map(({ binders, context }) => {
      const access = labelled(span, "stalled", event.name);
      const hasRow = hasRowFor(context, span, event);
      return inTheEnd(
        [access, ...binders],
        build.implies(span, isUsed(top, context, event), hasRow),
      );
    }),
  );
  // A core may always wait for some access, though none of them waits for ever.
  const block = cores.byBlock && ranging(span, "block", top.chip.shape.address);
  const { isWaiting } = cores.accessOf(span, core.value, block?.value);
  const isServed = inTheEnd([...core.binders, ...(block?.binders ?? [])], not(isWaiting));
  // Likewise it may always have some retired store. The turn flips each time that the oldest goes.
  const { retired } = cores;
  const turn = retired?.turnOf(span, core.value);
  const drains = (retired && turn ? [isNone(turn), not(isNone(turn))] : []).map((hasFlipped) =>
    inTheEnd(
      [labelled(span, "retired", "Store"), ...core.binders],
      some(span, retired?.isDrained(span, core.value) as Expression, hasFlipped),
    ),
  );
  return [isServed, ...isIssued, ...drains];
}

/** A binder with one value, by which a failure tells which access is held up, and how. */
const labelled = (span: Span, how: string, access: string): Binder =>
  each(span, how, { kind: "enum", name: "Access", members: [access] });
