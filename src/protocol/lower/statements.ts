import { turnsCommute } from "../../core/commutes.js";
import * as build from "../../core/expressions.js";
import type { Branch, Statement, Variable } from "../../core/model.js";
import * as act from "../../core/statements.js";
import type { Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { NameMeaning } from "../check/checked.js";
import type { Completion } from "../chip/access.js";
import { fits, include, indexOf, isSet, none, ranging, when } from "../chip/values.js";
import {
  eachStatement,
  rootOf,
  type BlockSyntax,
  type ExpressionSyntax,
  type Name,
  type StatementForm,
  type StatementSyntax,
  type TypeSyntax,
} from "../syntax/tree.js";
import { lowerFinish, lowerPerform, lowerSend } from "./actions.js";
import { fit, lowerArguments } from "./calls.js";
import { meaningOf, meet, withName, type Context, type Operand } from "./context.js";
import { lower, lowerTest } from "./expressions.js";
import type { Frame, RowFrame } from "./frame.js";
import { domainOf } from "./quantifiers.js";
import { setOperation } from "./sets.js";
import { clausesOn, inClause, steering } from "./steering.js";

export function lowerBlock(outer: Context, frame: Frame, block: BlockSyntax): Statement[] {
  let context = outer;
  const lowerNext = (syntax: StatementSyntax): Statement[] => {
    meet(context, syntax);
    if (syntax.kind !== "local") {
      return counted(outer, syntax, lowerStatement(context, frame, syntax));
    }
    const { value, statements } = lowerLocal(context, frame, syntax);
    context = withName(context, syntax.name, value);
    return counted(outer, syntax, statements);
  };
  const { mistakes } = outer.definitions;
  return block.flatMap(
    (syntax) =>
      mistakes.recover(
        outer.notes,
        () => spansIn(syntax),
        () => lowerNext(syntax),
      ) ?? [],
  );
}

/** The span of a loop or a branch is only its head, so this adds those of the statements inside. */
function spansIn(syntax: StatementSyntax): Span[] {
  const spans: Span[] = [];
  eachStatement([syntax], ({ span }) => spans.push(span));
  return spans;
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
  syntax: Exclude<StatementSyntax, StatementForm<"local">>,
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
      return (frame.row as RowFrame).observer.cover(
        syntax,
        syntax.condition ? lowerTest(observing, syntax.condition) : build.truth(span, true),
      );
    case "return":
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
    locals: new Map(result ? [["result", result]] : []),
  };
  return clausesOn(outer.definitions.spec, operation).flatMap((clause) =>
    clause.kind === kind
      ? lowerBlock(inClause(context, clause, operation), frame, clause.body)
      : [],
  );
}

export const afterAccess =
  (context: Context, frame: Frame): Completion["after"] =>
  (operation, result) =>
    lowerClauses(context, frame, "after", operation, result);

/**
 * Copies a value into a local. A constant needs no copy, and a loop's variable gets none, because
 * that would hide that the loop's iterations commute.
 */
function snapshot(
  frame: Frame,
  name: Name,
  value: Operand,
): { value: Operand; statements: Statement[] } {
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
  syntax: StatementForm<"local">,
): { value: Operand; statements: Statement[] } {
  const { name, span } = syntax;
  const type = syntax.type && context.definitions.type(syntax.type);
  const value = syntax.value && lower(context, syntax.value, type);
  if (!syntax.isMutable) {
    return snapshot(frame, name, type ? fit(value as Operand, type) : (value as Operand));
  }
  const local = frame.declare(name, name.text, type as Type);
  const statements = value
    ? [act.assign(span, local, value)]
    : frame.defaults.reset(local, syntax.type as TypeSyntax);
  return { value: local, statements };
}

function lowerAssignment(
  outer: Context,
  frame: Frame,
  syntax: StatementForm<"assign">,
): Statement[] {
  const { span, operator } = syntax;
  const root = rootOf(syntax.target);
  const owner = root.kind === "name" ? outer.notes.meanings.get(root.name) : undefined;
  const context = owner?.kind === "ghost" ? { ...outer, observes: true } : outer;
  const target = lower(context, syntax.target);
  if (owner?.kind !== "local" && owner?.kind !== "ghost") {
    const isThroughSelf = owner?.kind === "builtIn" && owner.name === "self";
    frame.setsState ||= target.type === context.here?.controller.stateType;
    frame.touchesOtherLines ||= isThroughSelf || context.block !== frame.row?.block;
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

function lowerIf(context: Context, frame: Frame, syntax: StatementForm<"if">): Statement[] {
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

/** If the iterations cannot be shown to commute, they run in a fixed order, which breaks symmetry. */
function lowerFor(
  context: Context,
  frame: Frame,
  { span, binder, body }: StatementForm<"for">,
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
  const addsTo = (call: Statement): Variable | undefined => frame.addsTo(call, variable);
  if (!turnsCommute(turn, { variable, scratch: frame.locals.slice(outerLocals), addsTo })) {
    context.numbering.followOrder(type, span);
  }
  return [...(set?.statements ?? []), act.bind(span, binders[0], turn)];
}

function expandAction(context: Context, frame: Frame, call: StatementForm<"action">): Statement[] {
  const { name } = call;
  const { declaration: action, body: notes } = meaningOf(context, name) as NameMeaning & {
    kind: "action";
  };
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
  const outer: Context = { ...context, notes, locals: new Map(), depth: context.depth + 1 };
  const inner = action.parameters.reduce(
    (scope, parameter, at) => withName(scope, parameter.name, copies[at].value),
    outer,
  );
  return [
    ...copies.flatMap(({ statements }) => statements),
    ...lowerBlock(inner, frame, action.body),
  ];
}
