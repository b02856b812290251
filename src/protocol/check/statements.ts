import { quote } from "../../source/source.js";
import {
  rootOf,
  type BlockSyntax,
  type StatementForm,
  type StatementSyntax,
} from "../syntax/tree.js";
import { bindAll } from "./binders.js";
import { checkActionCall, checkArguments, expectCopyable, skipArguments } from "./calls.js";
import {
  controllerOf,
  declare,
  excusedIf,
  expectBlock,
  expectInteger,
  expectTest,
  expectType,
  findLocal,
  fit,
  mismatch,
  mistake,
  nested,
  type Scope,
  type Typed,
} from "./scope.js";
import { isSameType, partsIn, UNKNOWN } from "./types.js";

export function checkBlock(outer: Scope, block: BlockSyntax): void {
  let scope = nested(outer);
  for (const syntax of block) {
    if (syntax.kind === "local") scope = declare(scope, syntax.name, checkLocal(scope, syntax));
    else checkStatement(scope, syntax);
  }
}

function checkStatement(
  scope: Scope,
  syntax: Exclude<StatementSyntax, StatementForm<"local">>,
): void {
  const { span } = syntax;
  switch (syntax.kind) {
    case "assign":
      return checkAssignment(scope, syntax);
    case "if":
      return checkIf(scope, syntax);
    case "for":
      return scope.pass.block(bindAll(scope, [syntax.binder]), syntax.body);
    case "send":
      return checkSend(scope, syntax);
    case "finish":
      return checkFinish(scope, syntax);
    case "perform":
      return checkPerform(scope, syntax);
    case "action":
      return checkActionCall(scope, syntax);
    case "assert":
      return void expectTest({ ...scope, observes: true }, syntax.condition);
    case "cover":
      if (scope.result) mistake(scope, syntax, span, "a function cannot have a cover");
      else if (syntax.condition) expectTest({ ...scope, observes: true }, syntax.condition);
      return;
    case "return":
      if (!scope.result) mistake(scope, syntax, span, "only a function can return");
      return void expectType(scope, syntax.value, scope.result ?? UNKNOWN);
  }
}

function checkLocal(scope: Scope, syntax: StatementForm<"local">): Typed {
  const { name, value, isMutable } = syntax;
  if (name.text === "block" && isMutable) {
    mistake(scope, syntax, name, "'block' is bound with 'let', as it must not change");
  }
  const type = syntax.type && scope.pass.globals.type(syntax.type);
  const given =
    value && (type ? expectType(scope, value, type) : scope.pass.expression(scope, value));
  return value && given && !isMutable
    ? expectCopyable(scope, value, given)
    : { type: type ?? UNKNOWN, isWritable: true };
}

/** What is assigned to a ghost may read all of the chip. */
function checkAssignment(outer: Scope, { operator, ...syntax }: StatementForm<"assign">): void {
  const { pass } = outer;
  const root = rootOf(syntax.target);
  const isGhost =
    root.kind === "name" &&
    pass.globals.ghosts.has(root.name.text) &&
    !findLocal(outer, root.name.text) &&
    !outer.controller?.variables.has(root.name.text);
  const mistakes = outer.notes.mistakes.length;
  const target = pass.expression(isGhost ? { ...outer, observes: true } : outer, syntax.target);
  const { type } = target;
  // An unknown target may be a misspelt ghost, so its value may read whatever a ghost's could.
  const scope = isGhost || type.kind === "unknown" ? { ...outer, observes: true } : outer;
  const isSound = outer.notes.mistakes.length === mistakes && type.kind !== "unknown";
  if (isSound && !target.isWritable) {
    const { span } = syntax.target;
    const message = `'${quote(span)}' cannot be changed; a controller changes its own variables, its 'var's and ghosts`;
    mistake(scope, syntax.target, span, message);
    return void pass.expression(scope, syntax.value, UNKNOWN);
  }
  const value = pass.expression(scope, syntax.value, type);
  if (operator === "=") fit(scope, syntax.value, value, type);
  else if (type.kind === "set") {
    fit(scope, syntax.value, value, value.type.kind === "set" ? type : type.element);
  } else if (type.kind === "integer") expectInteger(scope, syntax.value, value);
  else expectInteger(scope, syntax.target, target);
}

function checkIf(outer: Scope, { branches, otherwise }: StatementForm<"if">): void {
  let scope = outer;
  for (const { condition, body } of branches) {
    const truth = expectTest(scope, condition);
    scope.pass.block(excusedIf(scope, truth === false), body);
    scope = excusedIf(scope, truth === true);
  }
  scope.pass.block(scope, otherwise);
}

/** Whether the statement is in a controller's row or action. If not, that is a mistake. */
function isInRow(scope: Scope, syntax: StatementSyntax, otherwise: string): boolean {
  if (scope.controller && !scope.inCores) return true;
  const inCores = "the cores change only ghosts; this belongs in a controller's row";
  mistake(scope, syntax, syntax.span, scope.inCores ? inCores : otherwise);
  return false;
}

function checkSend(scope: Scope, syntax: StatementForm<"send">): void {
  if (!isInRow(scope, syntax, "a function cannot send")) return;
  const { span, message: name, args } = syntax;
  const { globals, findings } = scope.pass;
  const message = globals.messages.get(name.text);
  if (message) {
    checkArguments(scope, { span, name, args }, [...message.fields.values()], syntax);
    if (!message.syntax.isCommon) expectBlock(scope, syntax, name);
  } else {
    mistake(scope, syntax, name, findings.noSuch("message", name, globals.messages.keys()));
    skipArguments(scope, syntax);
  }
  for (const target of syntax.targets) {
    const { type } = scope.pass.expression(scope, target);
    const receiver = type.kind === "set" ? type.element : type;
    const parts = partsIn(receiver);
    if (parts.length === 0 || !parts.every((part) => controllerOf(scope, part))) {
      mismatch(scope, target, receiver, "a controller or a set of them");
    }
  }
}

function checkPerform(scope: Scope, syntax: StatementForm<"perform">): void {
  if (!isInRow(scope, syntax, "a function cannot perform an access")) return;
  const { pass } = scope;
  const { chip } = pass.globals;
  const { type, isWritable } = pass.expression(scope, syntax.target);
  const { span } = syntax.target;
  if (!isSameType(type, chip.Block)) mismatch(scope, syntax.target, type, "a Block");
  else if (!isWritable && type.kind !== "unknown") {
    mistake(scope, syntax.target, span, `'${quote(span)}' cannot be changed here`);
  }
  fit(scope, syntax.core, pass.expression(scope, syntax.core), chip.cache);
}

function checkFinish(scope: Scope, syntax: StatementForm<"finish">): void {
  const { span, source } = syntax;
  const { cache, chip, results } = scope.pass.globals;
  const elsewhere = "only a row of the cache can finish an access";
  if (!isInRow(scope, syntax, elsewhere)) return;
  if (!cache || scope.controller !== cache) return void mistake(scope, syntax, span, elsewhere);
  if (syntax.retires) return;
  if (source) {
    const value = scope.pass.expression(scope, source, chip.Block);
    const isResult = [chip.Value, ...results.values()].some((it) => isSameType(value.type, it));
    if (!isResult) fit(scope, source, value, chip.Block);
    return;
  }
  const { table, variables } = cache;
  const data = variables.get("data");
  if (data && isSameType(data, chip.Block) && !table.controller.variables.get("data")?.isCommon) {
    return;
  }
  const usesData = ["Load", "Store", "Atomic"].some((name) => {
    const event = table.events.get(name);
    return event && table.entries(event).length > 0;
  });
  if (usesData) {
    mistake(scope, syntax, span, `${cache.name} needs 'var data: Block' for its loads and stores`);
  }
}
