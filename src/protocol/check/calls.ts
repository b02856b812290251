// Calls of functions, of actions, of what is built in, and of types.

import { MAX_TYPE_DEPTH } from "../../core/limits.js";
import { counted } from "../../source/diagnostic.js";
import { quote, type Span } from "../../source/source.js";
import type {
  ActionSyntax,
  ExpressionForm,
  ExpressionSyntax,
  FunctionSyntax,
  Name,
  StatementForm,
  TypedName,
} from "../syntax/tree.js";
import { isFold } from "../spec/prelude.js";
import { BUILT_IN_FUNCTIONS, type SyntaxNode } from "./checked.js";
import {
  controllerOf,
  declare,
  expectObserver,
  expectType,
  fit,
  mismatch,
  mistake,
  nested,
  noteUse,
  routinesIn,
  type CheckedBody,
  type Scope,
  type Typed,
} from "./scope.js";
import { INTEGER, isScalar, partsIn, UNKNOWN, type CheckedType } from "./types.js";

interface Invocation {
  readonly span: Span;
  readonly name: Name;
  readonly args: readonly ExpressionSyntax[];
}

function hasCount(scope: Scope, node: SyntaxNode, call: Invocation, wanted: number): boolean {
  const { span, name, args } = call;
  if (args.length === wanted) return true;
  const message = `${name.text} takes ${counted(wanted, "argument")}, not ${args.length}`;
  mistake(scope, node, span, message);
  skipArguments(scope, call);
  return false;
}

/** Checks the arguments by themselves, where it is not known what they are for. */
export function skipArguments(scope: Scope, { args }: Pick<Invocation, "args">): Typed {
  for (const arg of args) scope.pass.expression(scope, arg, UNKNOWN);
  return { type: UNKNOWN };
}

/** Gives a value for each of the types, even if the arguments are wrong. */
export function checkArguments(
  scope: Scope,
  call: Invocation,
  types: readonly CheckedType[],
  node: SyntaxNode = call,
): Typed[] {
  if (!hasCount(scope, node, call, types.length)) return types.map((type) => ({ type }));
  return call.args.map((arg, at) => {
    const value = expectType(scope, arg, types[at]);
    if (value.access) scope.body.readsEvent = true;
    // A flag that is written out tells the body which of its branches this call can take.
    const word = arg.kind === "name" ? arg.name.text : "";
    return word === "true" || word === "false" ? { ...value, truth: word === "true" } : value;
  });
}

const typesOf = ({ pass }: Scope, parameters: readonly TypedName[]): CheckedType[] =>
  parameters.map(({ type }) => pass.globals.type(type));

export function checkCall(scope: Scope, call: ExpressionForm<"call">): Typed {
  const { name } = call;
  const { globals, findings } = scope.pass;
  const owned = routinesIn(scope)?.functions;
  const own = owned?.get(name.text);
  const declared = own ?? globals.spec.functions.get(name.text);
  if (declared) {
    const types = typesOf(scope, declared.parameters);
    const wanted = isFold(declared, call) ? call.args.map(() => types[0]) : types;
    const args = checkArguments(scope, call, wanted).slice(0, types.length);
    const outside = { controller: undefined, event: undefined, inCores: false };
    return apply(scope, own ? scope : { ...scope, ...outside }, call, declared, args, !!own);
  }
  const type = globals.typeNamed(name.text);
  if (type) {
    scope.notes.meanings.set(name, { kind: "type", type });
    return checkConversion(scope, call, type);
  }
  const builtIn = BUILT_IN_FUNCTIONS.find((each) => each === name.text);
  if (builtIn) {
    scope.notes.meanings.set(name, { kind: "builtInFunction", name: builtIn });
    if (hasCount(scope, call, call, 1)) checkBuiltInArgument(scope, builtIn, call.args[0]);
    return { type: INTEGER };
  }
  const known = [globals.spec.functions.keys(), owned?.keys() ?? [], BUILT_IN_FUNCTIONS];
  mistake(scope, call, name, findings.noSuch("function", name, ...known));
  return skipArguments(scope, call);
}

function checkConversion(scope: Scope, call: Invocation, type: CheckedType): Typed {
  if (type.kind === "unknown") return skipArguments(scope, call);
  if (type.kind === "record") checkArguments(scope, call, [...type.fields.values()]);
  else if (hasCount(scope, call, call, 1)) {
    const value = scope.pass.expression(scope, call.args[0]);
    const isByNumber =
      value.type.kind === "integer" && (type.kind === "enum" || type.kind === "identity");
    if (!isByNumber) return fit(scope, call.args[0], value, type);
  }
  return { type };
}

function checkBuiltInArgument(
  scope: Scope,
  name: (typeof BUILT_IN_FUNCTIONS)[number],
  arg: ExpressionSyntax,
): void {
  const value = scope.pass.expression(scope, arg);
  const { type } = value;
  if (name === "tile") fit(scope, arg, value, scope.pass.globals.chip.Node);
  else if (name === "count" && type.kind !== "set") mismatch(scope, arg, type, "a set");
  else if (name === "number" && partsIn(type).length !== 1) {
    mismatch(scope, arg, type, "a member of one enum or one kind of controller");
  }
}

/** `c.f(x)` is the function of the controller `c`, as its rows would see it, but without `msg`. */
export function checkMethod(scope: Scope, call: ExpressionForm<"method">): Typed {
  const { name, span } = call;
  const whole = scope.pass.expression(scope, call.whole);
  const controller = controllerOf(scope, whole.type);
  if (!controller) {
    mismatch(scope, call.whole, whole.type, "one kind of controller");
    return skipArguments(scope, call);
  }
  if (!whole.isSelf) expectObserver(scope, call, span);
  const { functions } = controller.table.controller;
  const declared = functions.get(name.text);
  if (!declared) {
    const suggestion = scope.pass.findings.suggest(name, functions.keys());
    mistake(scope, call, name, `${controller.name} has no function '${name.text}'${suggestion}`);
    return skipArguments(scope, call);
  }
  const args = checkArguments(scope, call, typesOf(scope, declared.parameters));
  const hasBlock = scope.hasBlock || whole.hasLine;
  const there = { ...scope, controller, hasBlock, event: undefined, inCores: false };
  return apply(scope, there, call, declared, args, true);
}

function apply(
  caller: Scope,
  there: Scope,
  call: Invocation,
  declaration: FunctionSyntax,
  args: readonly Typed[],
  isOwn: boolean,
): Typed {
  const body = checkFunction(there, declaration, args);
  use(caller, there, call.span, body);
  caller.notes.meanings.set(call.name, { kind: "function", declaration, isOwn, body: body.notes });
  return body.value ?? { type: caller.pass.globals.type(declaration.result) };
}

function use(caller: Scope, there: Scope, span: Span, body: CheckedBody): void {
  noteUse(caller, span, body.notes);
  if (there.event && (body.readsEvent || !body.isDone)) caller.body.readsEvent = true;
}

/** What is known about the arguments beyond their types, as a key. */
const variantOf = (args: readonly Typed[]): string =>
  args
    .map(({ isSelf, hasLine, access, truth }) =>
      [isSelf && "self", hasLine && "line", access && `access ${access.operation}`, truth].join(),
    )
    .join(";");

const withParameters = (
  outer: Scope,
  parameters: readonly TypedName[],
  args: readonly Typed[],
): Scope =>
  parameters.reduce((scope, { name }, at) => declare(scope, name, args[at]), nested(outer));

/** A function that is one expression sees what its caller sees. Any other sees no state. */
export function checkFunction(
  there: Scope,
  syntax: FunctionSyntax,
  args?: readonly Typed[],
): CheckedBody {
  const { pass } = there;
  const { parameters, body } = syntax;
  const result = pass.globals.type(syntax.result);
  const plain = typesOf(there, parameters).map((type) => ({ type }));
  if ("kind" in body && !syntax.isLayout) {
    return pass.body(syntax, there, variantOf(args ?? plain), (scope) =>
      expectType(withParameters(scope, parameters, args ?? plain), body, result),
    );
  }
  return pass.body(syntax, pass.constantScope, "", (outer) => {
    if (syntax.isLayout) checkLayout(outer, syntax, result);
    if ("kind" in body) {
      return void expectType(withParameters(outer, parameters, plain), body, result);
    }
    const seen = new Set<string>();
    for (const { name } of parameters) {
      if (seen.has(name.text)) mistake(outer, name, name, `'${name.text}' is already declared`);
      seen.add(name.text);
    }
    pass.block(withParameters({ ...outer, result }, parameters, plain), body);
  });
}

function checkLayout(scope: Scope, syntax: FunctionSyntax, result: CheckedType): void {
  for (const { type: written } of syntax.parameters) {
    const type = scope.pass.globals.type(written);
    if (isScalar(type) && type !== INTEGER) continue;
    const message = "a layout function takes ranges, enums and kinds of controller";
    mistake(scope, syntax, written.span, message);
  }
  if (holdsInt(result, new Set())) {
    const message = "a layout function is stored, so give it a range in place of 'int'";
    mistake(scope, syntax, syntax.result.span, message);
  }
}

function holdsInt(type: CheckedType, seen: Set<CheckedType>, depth = 0): boolean {
  if (seen.has(type) || depth > MAX_TYPE_DEPTH) return false;
  seen.add(type);
  const parts =
    type.kind === "record"
      ? [...type.fields.values()]
      : type.kind === "array"
        ? [type.element]
        : [];
  return type === INTEGER || parts.some((part) => holdsInt(part, seen, depth + 1));
}

/** A local or a parameter of an action is a copy, which a message or an access cannot have. */
export function expectCopyable(scope: Scope, syntax: ExpressionSyntax, value: Typed): Typed {
  if (value.type.kind !== "message" && !value.access) return { ...value, isWritable: false };
  return mistake(
    scope,
    syntax,
    syntax.span,
    `'${quote(syntax.span)}' cannot be given another name`,
  );
}

export function checkActionCall(scope: Scope, call: StatementForm<"action">): void {
  const { name } = call;
  const actions = routinesIn(scope)?.actions;
  const declaration = actions?.get(name.text);
  if (!declaration) {
    const suggestion = scope.pass.findings.suggest(name, actions?.keys() ?? []);
    mistake(scope, call, name, `there is no action '${name.text}' here${suggestion}`);
    return void skipArguments(scope, call);
  }
  const args = checkArguments(scope, call, typesOf(scope, declaration.parameters)).map((arg, at) =>
    expectCopyable(scope, call.args[at], arg),
  );
  const body = checkAction(scope, declaration, args);
  use(scope, scope, call.span, body);
  scope.notes.meanings.set(name, { kind: "action", declaration, body: body.notes });
}

export function checkAction(
  there: Scope,
  syntax: ActionSyntax,
  args: readonly Typed[] = typesOf(there, syntax.parameters).map((type) => ({ type })),
): CheckedBody {
  return there.pass.body(syntax, there, variantOf(args), (scope) =>
    scope.pass.block(withParameters(scope, syntax.parameters, args), syntax.body),
  );
}
