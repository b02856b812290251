// The conditions of a model's `cores` section: what its cores may issue, and what they must.

import { convert, truth } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import { HOOK_ARGUMENT } from "../check/checked.js";
import { all, some } from "../chip/values.js";
import type { Specification } from "../spec/specification.js";
import type { ClauseSyntax, ExpressionSyntax } from "../syntax/tree.js";
import type { Context } from "./context.js";
import { lower, lowerTest } from "./expressions.js";

export const clausesOn = ({ cores }: Specification, event: string): ClauseSyntax[] =>
  cores.clauses.filter(({ events }) => events.some(({ text }) => text === event));

/** A clause runs at its core's cache, sees all the chip, and changes only ghosts. */
export const steering = (context: Context): Context => ({
  ...context,
  locals: new Map(),
  message: undefined,
  observes: true,
});

export const inClause = (context: Context, clause: ClauseSyntax, event: string): Context => ({
  ...context,
  notes: context.definitions.checked.on(clause, event),
});

function conditions(context: Context, span: Span, event: string, kind: string): Expression[] {
  return clausesOn(context.definitions.spec, event).flatMap((clause) => {
    if (clause.kind !== kind || "body" in clause) return [];
    const inner = inClause(steering(context), clause, event);
    return [clause.condition ? lowerTest(inner, clause.condition) : truth(span, true)];
  });
}

export const isAllowed = (context: Context, span: Span, event: string): Expression =>
  all(span, ...conditions(context, span, event, "only"));

export const isDemanded = (context: Context, span: Span, event: string): Expression =>
  some(span, ...conditions(context, span, event, "must"));

/** Calls a function that the model declares for the chip's use. */
function callHook(context: Context, call: ExpressionSyntax, argument: Expression): Expression {
  const notes = context.definitions.checked.top;
  return lower({ ...context, notes, locals: new Map([[HOOK_ARGUMENT, argument]]) }, call);
}

/** A model can leave some cores idle by declaring `function active(core: L1): bool`. */
export function isActive(top: Context, span: Span, self: Expression): Expression {
  const call = !top.chip?.cores.driver && top.definitions.checked.hooks.get("active");
  return call ? callHook(top, call, self) : truth(span, true);
}

/** The block of memory that a core means by the current block. */
export function locationOf(context: Context): Expression | undefined {
  const { block, definitions } = context;
  const call = definitions.checked.hooks.get("location");
  if (!block || !call) return block;
  return convert(callHook(steering(context), call, block), definitions.shape.address);
}
