// What a name means, and what `whole.name` and `whole is name` refer to.

import { quote } from "../../source/source.js";
import type { ExpressionForm, Name } from "../syntax/tree.js";
import { BUILT_IN_NAMES, type BuiltInName, type NameMeaning } from "./checked.js";
import {
  controllerOf,
  expectBlock,
  expectObserver,
  findLocal,
  fit,
  mismatch,
  mistake,
  type CheckedController,
  type Scope,
  type Typed,
} from "./scope.js";
import {
  BOOL,
  INTEGER,
  isScalar,
  partsIn,
  UNKNOWN,
  type CheckedMessage,
  type CheckedType,
} from "./types.js";

type Use = ExpressionForm<"name" | "field">;

function means(scope: Scope, name: Name, meaning: NameMeaning, value: Typed): Typed {
  scope.notes.meanings.set(name, meaning);
  return value;
}

export function checkName(scope: Scope, syntax: ExpressionForm<"name">, hint?: CheckedType): Typed {
  const { name } = syntax;
  const local = findLocal(scope, name.text);
  if (local) {
    return means(scope, name, { kind: "local", declaration: local.declaration }, local.value);
  }
  const builtIn = BUILT_IN_NAMES.find((each) => each === name.text);
  if (builtIn) return checkBuiltIn(scope, syntax, builtIn, hint);
  const { controller } = scope;
  return (
    (controller && variableOf(scope, syntax, controller, false)) ??
    (hint && memberOfExpected(scope, syntax, hint.kind === "set" ? hint.element : hint)) ??
    (controller && stateOrGroup(scope, syntax, controller)) ??
    ghost(scope, syntax) ??
    topLevelValue(scope, name) ??
    unknownName(scope, syntax, hint)
  );
}

function checkBuiltIn(scope: Scope, syntax: Use, word: BuiltInName, hint?: CheckedType): Typed {
  const { name } = syntax;
  const { controller, event } = scope;
  const { chip, cache, home } = scope.pass.globals;
  const missing = (where: string): Typed =>
    mistake(scope, syntax, name, `there is no '${word}' ${where}`);
  if (word === "memory") return missing("outside a variable's initial value");
  scope.notes.meanings.set(name, { kind: "builtIn", name: word });
  switch (word) {
    case "true":
    case "false":
      return { type: BOOL };
    case "none":
      return hint
        ? { type: hint }
        : mistake(scope, syntax, name, "the type of this 'none' is not clear");
    case "self":
      return controller ? { type: controller.id, isSelf: true } : missing("outside a controller");
    case "block":
      expectBlock(scope, syntax, name);
      return { type: chip.Address };
    case "msg":
      if (event === "any") return { type: UNKNOWN };
      if (!controller || event?.kind !== "message") return missing("outside a row on a message");
      scope.body.readsEvent = true;
      return { type: { kind: "message", message: event.name, receiver: controller.id } };
    case "access": {
      if (!controller || controller !== cache) return missing("outside the cache's rows");
      const operation = event !== "any" && event?.kind === "access" ? event.name : undefined;
      return { type: BOOL, access: { operation } };
    }
    case "home":
      return home ? { type: home.id } : missing("in this protocol");
    case "quiet":
      expectObserver(scope, syntax, name);
      return { type: BOOL };
    case "latest":
      expectObserver(scope, syntax, name);
      expectBlock(scope, syntax, name);
      return { type: chip.Block };
  }
}

/** `state` or a variable of a controller. */
function variableOf(
  scope: Scope,
  syntax: Use,
  { name: controller, table, variables }: CheckedController,
  hasLine?: boolean,
): Typed | undefined {
  const { name } = syntax;
  const type = variables.get(name.text);
  if (!type) return undefined;
  const declaration = table.controller.variables.get(name.text);
  const isPerBlock = !table.controller.isCommon && !declaration?.isCommon;
  if (isPerBlock && !hasLine) expectBlock(scope, syntax, name);
  const value = { type, isWritable: !scope.observes };
  return means(scope, name, { kind: "variable", controller, declaration }, value);
}

/** The states of another controller, and the kinds of message, are known by the type expected. */
function memberOfExpected(scope: Scope, syntax: Use, type: CheckedType): Typed | undefined {
  if (type.kind !== "enum") return undefined;
  const owner = type.controller && scope.pass.globals.controllers.get(type.controller);
  if (owner) return stateOrGroup(scope, syntax, owner);
  return type.name === "Message" && type.members.has(syntax.name.text)
    ? means(scope, syntax.name, { kind: "messageKind" }, { type })
    : undefined;
}

function stateOrGroup(scope: Scope, syntax: Use, owner: CheckedController): Typed | undefined {
  const { name } = syntax;
  const { name: controller, stateType, table } = owner;
  if (!stateType) return undefined;
  if (stateType.members.has(name.text)) {
    return means(scope, name, { kind: "state", controller }, { type: stateType });
  }
  if (!table.isGroup(name.text)) return undefined;
  const problem = scope.pass.globals.stateProblem(table, name);
  if (problem) mistake(scope, syntax, ...problem);
  const type: CheckedType = { kind: "set", element: stateType };
  return means(scope, name, { kind: "group", controller }, { type });
}

function ghost(scope: Scope, syntax: Use): Typed | undefined {
  const { name } = syntax;
  const { spec, ghosts } = scope.pass.globals;
  const declaration = scope.seesChip && spec.ghosts.get(name.text);
  if (!declaration) return undefined;
  expectObserver(scope, syntax, name);
  if (!declaration.isCommon) expectBlock(scope, syntax, name);
  const value = { type: ghosts.get(name.text) ?? UNKNOWN, isWritable: true };
  return means(scope, name, { kind: "ghost", declaration }, value);
}

function topLevelValue(scope: Scope, name: Name): Typed | undefined {
  const { globals } = scope.pass;
  const constant = globals.spec.constants.get(name.text);
  if (constant) {
    const type = globals.constant(constant);
    return means(scope, name, { kind: "constant", declaration: constant }, { type });
  }
  const declaration = globals.enumOf.get(name.text);
  if (declaration) {
    const type = globals.typeNamed(declaration.name.text) ?? UNKNOWN;
    return means(scope, name, { kind: "enumMember", declaration }, { type });
  }
  const type = globals.typeNamed(name.text);
  if (!type || !isScalar(type) || type === INTEGER) return undefined;
  return globals.controllers.get(name.text)?.id.size === 1
    ? means(scope, name, { kind: "loneController", controller: name.text }, { type })
    : means(scope, name, { kind: "type", type }, { type: { kind: "set", element: type } });
}

function unknownName(scope: Scope, syntax: Use, hint?: CheckedType): Typed {
  const { name } = syntax;
  const { globals, findings } = scope.pass;
  const { spec, controllers } = globals;
  // Had the expected type been known, it might have given this name a meaning.
  const isMember = ({ table }: CheckedController): boolean =>
    table.controller.states.has(name.text) || table.isGroup(name.text);
  if (
    (hint?.kind === "set" ? hint.element : hint)?.kind === "unknown" &&
    (spec.messages.has(name.text) || [...controllers.values()].some(isMember))
  ) {
    return { type: UNKNOWN };
  }
  const known: Iterable<string>[] = [];
  for (let { locals } = scope; locals; locals = locals.outer) known.push(locals.names.keys());
  const { controller } = scope;
  if (controller) known.push(controller.variables.keys(), controller.table.states);
  if (hint?.kind === "enum") known.push(hint.members);
  known.push(spec.constants.keys(), spec.ghosts.keys(), controllers.keys(), BUILT_IN_NAMES);
  const suggestion = findings.suggest(name, ...known);
  return mistake(scope, syntax, name, `'${name.text}' means nothing here${suggestion}`);
}

export function checkField(scope: Scope, syntax: ExpressionForm<"field">): Typed {
  const { name, span } = syntax;
  const { pass } = scope;
  const whole = pass.expression(scope, syntax.whole);
  const { type } = whole;
  if (type.kind === "unknown") return { type, isWritable: true };
  if (type.kind === "message") return messageField(scope, syntax, type);
  if (whole.access) {
    const { accessParts } = pass.globals;
    const part = accessParts.get(name.text);
    if (part) return { type: part };
    const known = [...accessParts.keys()].join(", ");
    return mistake(scope, syntax, name, `an access has no '${name.text}'; it has ${known}`);
  }
  const controller = controllerOf(scope, type);
  if (controller) return controllerField(scope, syntax, controller, whole);
  const text = (): string => quote(syntax.whole.span);
  if (partsIn(type).some((part) => controllerOf(scope, part))) {
    const example = `${pass.globals.cache?.name ?? "L1"}(${text()})`;
    const message = `'${text()}' may be any kind of controller; say which, as in ${example}`;
    return mistake(scope, syntax, span, message);
  }
  if (type.kind !== "record") return mismatch(scope, syntax.whole, type, "a record");
  const field = type.fields.get(name.text);
  if (field) return { type: field, isWritable: whole.isWritable };
  const suggestion = pass.findings.suggest(name, type.fields.keys());
  return mistake(scope, syntax, name, `'${text()}' has no field '${name.text}'${suggestion}`);
}

function controllerField(
  scope: Scope,
  syntax: ExpressionForm<"field">,
  controller: CheckedController,
  whole: Typed,
): Typed {
  const { name, span } = syntax;
  const { globals, findings } = scope.pass;
  if (!whole.isSelf) expectObserver(scope, syntax, span);
  if (name.text === "access" && controller === globals.cache) return { type: BOOL, access: {} };
  const variable = variableOf(scope, syntax, controller, whole.hasLine);
  if (variable) return variable;
  const suggestion = findings.suggest(name, controller.variables.keys());
  const message = `${controller.name} has no variable '${name.text}'${suggestion}`;
  return mistake(scope, syntax, name, message);
}

function messageField(scope: Scope, syntax: ExpressionForm<"field">, type: CheckedMessage): Typed {
  const { name } = syntax;
  const { globals, findings, addressed } = scope.pass;
  if (name.text === "from") return { type: globals.chip.Node };
  if (name.text === "to") {
    addressed.add(type);
    return { type: type.receiver };
  }
  const kind = type.message === undefined ? undefined : globals.messages.get(type.message);
  if (name.text === "block" && kind && !kind.syntax.isCommon) return { type: globals.chip.Address };
  const field = kind?.fields.get(name.text);
  if (field) return { type: field };
  if (name.text === "kind") return { type: globals.chip.messageKind };
  const known = [...new Set([...(kind?.fields.keys() ?? []), "from", "to", "kind"])];
  const advice = findings.suggest(name, known) || `; it has ${known.join(", ")}`;
  const owner = type.message ?? "a message of unknown kind";
  return mistake(scope, syntax, name, `${owner} has no field '${name.text}'${advice}`);
}

export function checkIs(scope: Scope, syntax: ExpressionForm<"is">): Typed {
  const { name, operand } = syntax;
  const { globals, findings } = scope.pass;
  const value = scope.pass.expression(scope, operand);
  const noSuch = (what: string, known: Iterable<string>): void =>
    void mistake(scope, syntax, name, findings.noSuch(what, name, known));
  let actual: string | undefined;
  if (value.access) {
    const events = globals.cache?.table.events;
    if (events?.get(name.text)?.kind !== "access") {
      const accesses = [...(events?.values() ?? [])].filter(({ kind }) => kind === "access");
      noSuch(
        "operation",
        accesses.map((each) => each.name),
      );
    }
    actual = value.access.operation;
    scope.body.readsEvent ||= actual !== undefined;
  } else if (value.type.kind === "message") {
    if (!globals.messages.has(name.text)) noSuch("message", globals.messages.keys());
    actual = value.type.message;
  } else if (value.type.kind !== "unknown") {
    if (!globals.controllers.has(name.text)) noSuch("controller", globals.controllers.keys());
    else fit(scope, operand, value, globals.chip.Node);
  }
  // A misspelt name must not excuse the code that depends on it.
  const isKnown = actual !== undefined && !scope.notes.mistakeAt.has(syntax);
  return { type: BOOL, truth: isKnown ? actual === name.text : undefined };
}
