// The conditions of a model's `cores` section: what its cores may issue, and what they must.

import { convert, expectBoolean, truth } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { Chip } from "../chip/chip.js";
import { all, some } from "../chip/values.js";
import type { Specification } from "../spec/specification.js";
import { isForCore } from "../spec/table.js";
import type { ClauseSyntax, ExpressionSyntax, Name } from "../syntax/tree.js";
import { withName, type Context } from "./context.js";
import { lower, lowerTest } from "./expressions.js";

export const clausesOn = ({ cores }: Specification, event: string): ClauseSyntax[] =>
  cores.clauses.filter(({ events }) => events.some(({ text }) => text === event));

export function checkClauses({ cores }: Specification, { cache }: Chip): void {
  const known = [...cache.table.events.values()].filter(isForCore).map(({ name }) => name);
  for (const { kind, events } of cores.clauses) {
    for (const name of events) {
      if (!known.includes(name.text)) {
        reject(name, `a core issues no '${name.text}'${didYouMean(name.text, known)}`);
      }
      if (name.text === "Evict" && kind !== "only") {
        reject(name, "an eviction is no access, so 'only' is all that applies to it");
      }
    }
  }
}

/** A clause stands at its core's cache, sees all the chip, and changes only ghosts. */
export const steering = (context: Context): Context => ({
  ...context,
  locals: new Map(),
  message: undefined,
  observes: true,
  routines: context.definitions.spec.cores,
});

function conditions(context: Context, span: Span, event: string, kind: string): Expression[] {
  return clausesOn(context.definitions.spec, event).flatMap((clause) => {
    if (clause.kind !== kind || "body" in clause) return [];
    return [clause.condition ? lowerTest(steering(context), clause.condition) : truth(span, true)];
  });
}

export const isAllowed = (context: Context, span: Span, event: string): Expression =>
  all(span, ...conditions(context, span, event, "only"));

export const isDemanded = (context: Context, span: Span, event: string): Expression =>
  some(span, ...conditions(context, span, event, "must"));

/** Calls a function that the model declares for the chip's use. */
function callHook(context: Context, name: Name, argument: Expression): Expression {
  const given = { ...name, text: "given" };
  const call: ExpressionSyntax = {
    kind: "call",
    span: name,
    name,
    args: [{ kind: "name", span: given, name: given }],
  };
  return lower(withName(context, given, argument), call);
}

/** A model can leave some cores idle by declaring `function active(core: L1): bool`. */
export function isActive(top: Context, span: Span, self: Expression): Expression {
  const declared = !top.chip?.cores.driver && top.definitions.spec.functions.get("active");
  return declared ? expectBoolean(callHook(top, declared.name, self)) : truth(span, true);
}

/** The block of memory that a core means by the current block. */
export function locationOf(context: Context): Expression | undefined {
  const { block, definitions } = context;
  const declared = definitions.spec.cores.functions.get("location");
  if (!block || !declared) return block;
  return convert(callHook(steering(context), declared.name, block), definitions.shape.address);
}
