// Binders, and the quantifiers that use them.

import type { BinderSyntax, ExpressionForm, Name } from "../syntax/tree.js";
import { Annotations } from "./checked.js";
import {
  declare,
  expectInteger,
  expectObserver,
  expectTest,
  mismatch,
  mistake,
  nested,
  noteUse,
  type Scope,
  type Typed,
} from "./scope.js";
import { BOOL, INTEGER, isScalar, typeName, UNKNOWN, type CheckedType } from "./types.js";

/** The type of the values that a binder ranges over. */
export function checkDomain(scope: Scope, binder: BinderSyntax): CheckedType {
  if (binder.kind === "set") {
    const { type } = scope.pass.expression(scope, binder.set);
    return type.kind === "set" ? type.element : mismatch(scope, binder.set, type, "a set").type;
  }
  const type = scope.pass.globals.type(binder.type);
  if (isScalar(type)) return type;
  const message = `'${binder.name.text}' cannot range over ${typeName(type)}`;
  return mistake(scope, binder, binder.type.span, message).type;
}

/** The scope inside some binders. Each of them can use those before it. */
export const bindAll = (outer: Scope, binders: readonly BinderSyntax[]): Scope =>
  binders.reduce(
    (scope, binder) => declare(scope, binder.name, { type: checkDomain(scope, binder) }),
    nested(outer),
  );

export function checkQuantified(scope: Scope, syntax: ExpressionForm<"quantified">): Typed {
  const { binder, quantifier } = syntax;
  const { messages, networks } = scope.pass.globals.spec;
  const name = binder.kind === "type" && binder.type.kind === "named" && binder.type.name;
  if (name && (messages.has(name.text) || networks.has(name.text))) {
    checkOverMessages(scope, syntax, name);
  } else checkTerm(bindAll(scope, [binder]), syntax);
  return { type: quantifier === "all" || quantifier === "any" ? BOOL : INTEGER };
}

function checkTerm(scope: Scope, { quantifier, body }: ExpressionForm<"quantified">): void {
  const value = scope.pass.expression(scope, body);
  if (quantifier === "sum") expectInteger(scope, body, value);
  else expectTest(scope, body, value);
}

/** The type of `m.to` depends on the receiver, so a body that reads it is checked for each. */
function checkOverMessages(scope: Scope, syntax: ExpressionForm<"quantified">, name: Name): void {
  const { globals, addressed } = scope.pass;
  expectObserver(scope, syntax, name);
  const message = globals.messages.has(name.text) ? name.text : undefined;
  let shared: Annotations | undefined;
  const checkFor = (receiver: CheckedType): Annotations => {
    const type: CheckedType = { kind: "message", message, receiver };
    const notes = new Annotations();
    checkTerm(declare(nested({ ...scope, notes }), syntax.binder.name, { type }), syntax);
    noteUse(scope, syntax.span, notes);
    if (!addressed.has(type)) shared = notes;
    return notes;
  };
  const receivers = globals.receiversOf(message ? "message" : "network", name.text);
  if (receivers.length === 0) checkFor(UNKNOWN);
  scope.notes.byReceiver.set(
    syntax,
    new Map(receivers.map(({ name, id }) => [name, shared ?? checkFor(id)])),
  );
}
