import { isVariable, turnsCommute } from "../../core/commutes.js";
import * as build from "../../core/expressions.js";
import type { Branch, Statement, Variable } from "../../core/model.js";
import * as act from "../../core/statements.js";
import type { Type } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import { quote } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { Completion } from "../chip/access.js";
import { fits, include, indexOf, isSet, none, ranging, when } from "../chip/values.js";
import type {
  BlockSyntax,
  ExpressionSyntax,
  Name,
  StatementSyntax,
  TypeSyntax,
} from "../syntax/tree.js";
import { lowerFinish, lowerPerform, lowerSend } from "./actions.js";
import { fit, lowerArguments } from "./calls.js";
import { routinesOf, withName, type Context, type Operand } from "./context.js";
import { lower, lowerTest } from "./expressions.js";
import type { Frame } from "./frame.js";
import { domainOf } from "./quantifiers.js";
import { setOperation } from "./sets.js";
import { clausesOn, steering } from "./steering.js";

type Syntax<Kind> = StatementSyntax & { kind: Kind };

export function lowerBlock(outer: Context, frame: Frame, block: BlockSyntax): Statement[] {
  let context = outer;
  return block.flatMap((syntax) => {
    if (syntax.kind !== "local") {
      return counted(outer, syntax, lowerStatement(context, frame, syntax));
    }
    const { value, statements } = lowerLocal(context, frame, syntax);
    context = withName(context, syntax.name, value);
    return counted(outer, syntax, statements);
  });
}

/** Counts the code of a statement against the limit, unless its parts have been counted. */
function counted(
  { definitions: { sharing } }: Context,
  { kind, span }: StatementSyntax,
  statements: Statement[],
): Statement[] {
  if (kind === "if" || kind === "for" || kind === "action") return statements;
  for (const statement of statements) sharing.spend(span, sharing.sizeOf(statement));
  return statements;
}

function lowerStatement(
  context: Context,
  frame: Frame,
  syntax: Exclude<StatementSyntax, Syntax<"local">>,
): Statement[] {
  const { span } = syntax;
  const observing = { ...context, observes: true };
  switch (syntax.kind) {
    case "assign":
      return lowerAssignment(context, frame, syntax);
    case "if":
      return lowerIf(context, frame, syntax);
    case "for":
      return lowerFor(context, frame, syntax);
    case "send":
      return lowerSend(context, frame, syntax);
    case "finish":
      return lowerFinish(context, frame, syntax, afterAccess(context, frame));
    case "perform":
      return lowerPerform(context, frame, syntax);
    case "action":
      return expandAction(context, frame, syntax);
    case "assert":
      return [
        act.check(span, lowerTest(observing, syntax.condition), "assertion", syntax.name.text),
      ];
    case "cover":
      if (!frame.row) reject(span, "a function cannot have a cover");
      return frame.row.observer.cover(
        syntax,
        syntax.condition ? lowerTest(observing, syntax.condition) : build.truth(span, true),
      );
    case "return":
      if (!frame.result) reject(span, "only a function can return");
      return [act.leave(span, frame.result, lower(context, syntax.value, frame.result))];
  }
}

/** The statements of the cores' `before` or `after` clauses on an access. */
export function lowerClauses(
  outer: Context,
  frame: Frame,
  kind: "before" | "after",
  operation: string,
  result?: Operand,
): Statement[] {
  const isCommon = outer.chip?.cache.table.events.get(operation)?.isCommon;
  const context = {
    ...steering(outer),
    block: isCommon ? undefined : outer.access?.block,
    locals: new Map(result ? [["result", { ...result, isWritable: false }]] : []),
  };
  return clausesOn(outer.definitions.spec, operation).flatMap((clause) =>
    clause.kind === kind ? lowerBlock(context, frame, clause.body) : [],
  );
}

export const afterAccess =
  (context: Context, frame: Frame): Completion["after"] =>
  (operation, result) =>
    lowerClauses(context, frame, "after", operation, result);

/**
 * A name for a value as it is now. A constant needs no storing, and a copy of a loop's variable would
 * hide that the loop's turns commute.
 */
function snapshot(
  frame: Frame,
  name: Name,
  value: Operand,
): { value: Operand; statements: Statement[] } {
  if (value.letter || value.access) {
    reject(value.span, `'${quote(value.span)}' cannot be given another name`);
  }
  if (value.kind === "literal") return { value, statements: [] };
  if (value.kind === "variable" && value.variable.role === "index") {
    return { value: build.read(name, value.variable), statements: [] };
  }
  const local = frame.declare(name, name.text, value.type);
  return {
    value: local,
    statements: [act.assign(name, local, name.text === "block" ? build.defined(value) : value)],
  };
}

function lowerLocal(
  context: Context,
  frame: Frame,
  syntax: Syntax<"local">,
): { value: Operand; statements: Statement[] } {
  const { name, span } = syntax;
  if (name.text === "block" && syntax.isMutable) {
    reject(name, "'block' is bound with 'let', as it must not change");
  }
  const type = syntax.type && context.definitions.type(syntax.type);
  const value = syntax.value && lower(context, syntax.value, type);
  if (!syntax.isMutable) {
    return snapshot(frame, name, type ? fit(value as Operand, type) : (value as Operand));
  }
  const local = frame.declare(name, name.text, type as Type);
  const statements = value
    ? [act.assign(span, local, value)]
    : frame.defaults.reset(local, syntax.type as TypeSyntax);
  return { value: { ...local, isWritable: true }, statements };
}

const rootOf = (target: ExpressionSyntax): ExpressionSyntax =>
  target.kind === "field" || target.kind === "index" ? rootOf(target.whole) : target;

function lowerAssignment(outer: Context, frame: Frame, syntax: Syntax<"assign">): Statement[] {
  const { span, operator } = syntax;
  const root = quote(rootOf(syntax.target).span);
  const isLocal = outer.locals.has(root);
  const isGhost =
    !isLocal && !outer.here?.controller.registers.has(root) && outer.chip?.ghosts.has(root);
  const context = isGhost ? { ...outer, observes: true } : outer;
  const target = lower(context, syntax.target);
  if (!target.isWritable) {
    reject(
      target.span,
      `'${quote(target.span)}' cannot be changed; a controller changes its own variables, its 'var's and ghosts`,
    );
  }
  if (!isLocal && !isGhost) {
    frame.setsState ||= target.type === context.here?.controller.stateType;
    frame.touchesOtherLines ||= root === "self" || context.block !== frame.row?.block;
  }
  const value = lower(context, syntax.value, target.type);
  if (operator === "=") {
    return [
      act.assign(
        span,
        target,
        value.has && isEmptyLiteral(syntax.value) ? none(span, target.type) : value,
      ),
    ];
  }
  const sign = operator === "+=" ? "+" : "-";
  if (!isSet(target.type)) {
    return [act.assign(span, target, build.arithmetic(span, sign, target, value))];
  }
  if (isSet(value.type)) {
    return [act.assign(span, target, setOperation(context, span, sign, target, value))];
  }
  if (sign === "+") return [include(span, target, value)];
  const member = build.element(span, target, value);
  return when(fits(value, indexOf(target.type)), () => [
    act.assign(span, member, none(span, member.type)),
  ]);
}

const isEmptyLiteral = (syntax: ExpressionSyntax): boolean =>
  syntax.kind === "set" && syntax.elements.length === 0;

function lowerIf(context: Context, frame: Frame, syntax: Syntax<"if">): Statement[] {
  const branches: Branch[] = [];
  let { otherwise } = syntax;
  for (const { condition: written, body } of syntax.branches) {
    const condition = lowerTest(context, written);
    if (condition.kind !== "literal") {
      branches.push({ condition, body: lowerBlock(context, frame, body) });
    } else if (condition.value) {
      otherwise = body;
      break;
    }
  }
  const last = lowerBlock(context, frame, otherwise);
  return branches.length > 0 ? [act.branch(syntax.span, branches, last)] : last;
}

/** A loop whose turns cannot be shown to commute goes in a fixed order, which tells members apart. */
function lowerFor(
  context: Context,
  frame: Frame,
  { span, binder, body }: Syntax<"for">,
): Statement[] {
  const set =
    binder.kind === "set"
      ? snapshot(frame, { ...binder.name, text: "members" }, lower(context, binder.set))
      : undefined;
  const { type, admits } = domainOf(
    (inner, syntax) => set?.value ?? lower(inner, syntax),
    context,
    binder,
  );
  const { binders, value } = ranging(binder.name, binder.name.text, type);
  const outerLocals = frame.locals.length;
  const turn = when(admits(value), () =>
    lowerBlock(withName(context, binder.name, value), frame, body),
  );
  if (binders.length === 0) return [...(set?.statements ?? []), ...turn];

  const { variable } = binders[0];
  const addsTo = (call: Statement): Variable | undefined => {
    const send = frame.sends.get(call);
    const isInAnyOrder =
      send && (!send.queue.network.isOrdered || isVariable(send.envelope.to, variable));
    return isInAnyOrder ? send.queue.variable : undefined;
  };
  if (!turnsCommute(turn, { variable, scratch: frame.locals.slice(outerLocals), addsTo })) {
    context.numbering.followOrder(type, span);
  }
  return [...(set?.statements ?? []), act.bind(span, binders[0], turn)];
}

function expandAction(context: Context, frame: Frame, call: Syntax<"action">): Statement[] {
  const { name } = call;
  const actions = routinesOf(context)?.actions;
  const action =
    actions?.get(name.text) ??
    reject(
      name,
      `there is no action '${name.text}' here${didYouMean(name.text, actions?.keys() ?? [])}`,
    );
  context.definitions.countExpansion(name, context.depth);
  const args = lowerArguments(
    lower,
    context,
    call,
    action.parameters.map(({ type }) => context.definitions.type(type)),
  );
  const copies = action.parameters.map((parameter, at) =>
    snapshot(frame, parameter.name, args[at]),
  );
  const outer: Context = { ...context, locals: new Map(), depth: context.depth + 1 };
  const inner = action.parameters.reduce(
    (scope, parameter, at) => withName(scope, parameter.name, copies[at].value),
    outer,
  );
  return [
    ...copies.flatMap(({ statements }) => statements),
    ...lowerBlock(inner, frame, action.body),
  ];
}
