// The checking pass. It resolves names and works out types without the values of the parameters,
// and goes on after a mistake.

import { InputError, type Diagnostic } from "../../source/diagnostic.js";
import { PRELUDE } from "../spec/prelude.js";
import type { Routines, Specification } from "../spec/specification.js";
import { type ConstantSyntax, type ExpressionSyntax, type FunctionSyntax } from "../syntax/tree.js";
import { checkAction, checkFunction } from "./calls.js";
import {
  Annotations,
  HOOK_ARGUMENT,
  mistakesWithin,
  type CheckedProtocol,
  type Decisions,
  type Hook,
} from "./checked.js";
import { inTextOrder } from "./findings.js";
import { CheckingPass } from "./pass.js";
import { checkProperties } from "./properties.js";
import { checkClauses, checkRows, inCores, scopeOn, type AnnotationsByEvent } from "./rows.js";
import {
  expectInteger,
  expectTest,
  expectType,
  fit,
  mismatch,
  mistake,
  noteUse,
  providing,
  type Pass,
  type Scope,
} from "./scope.js";
import { BOOL, INTEGER, isSameType, UNKNOWN, type CheckedType } from "./types.js";

/**
 * Throws an `InputError` if a declaration is wrong. The parameters cannot rule anything out then, so
 * that error lists the mistakes in code too.
 */
export function checkProtocol(
  spec: Specification,
  decisions: Decisions = new Map(),
): CheckedProtocol {
  const { checked, errors } = runPass(new CheckingPass(spec, decisions));
  if (errors.length === 0) return checked;
  const [first, ...further] = inTextOrder([...errors, ...checked.mistakes]);
  throw new InputError(first, further);
}

/** All the errors and mistakes in a protocol, which may be one that was read only in part. */
export function problemsIn(spec: Specification): Diagnostic[] {
  const { checked, errors } = runPass(new CheckingPass(spec, new Map()));
  return inTextOrder([...errors, ...checked.mistakes]);
}

export function runPass(pass: CheckingPass): {
  checked: CheckedProtocol;
  errors: readonly Diagnostic[];
} {
  const { globals, constantScope } = pass;
  const { spec } = globals;
  const byEvent: AnnotationsByEvent = new Map();
  globals.checkAll();
  checkParameters(pass);
  checkFairness(pass);
  const resets = checkInitialValues(pass);
  for (const controller of globals.controllers.values()) checkRows(pass, controller, byEvent);
  if (globals.cache) checkClauses(pass, globals.cache, byEvent);
  const hooks = checkHooks(pass);
  checkProperties(pass);
  checkUnused(pass);
  const checked: CheckedProtocol = {
    spec,
    tables: new Map([...globals.controllers].map(([name, { table }]) => [name, table])),
    top: constantScope.notes,
    resets,
    hooks,
    // A variant is expected to strand parts of its base, as when it removes a state that they name.
    mistakes: [...mistakesWithin(constantScope.notes)].filter(({ file }) =>
      spec.isVariant ? file === spec.name.source.name : file !== PRELUDE.name,
    ),
    openChoices: pass.openChoices,
    on: (code, event) => byEvent.get(code)?.get(event) as Annotations,
    checkSetting: (parameter, value) => checkSetting(pass, parameter, value),
    assuming: (decided) => checkProtocol(spec, decided),
  };
  return { checked, errors: pass.findings.errors.diagnostics };
}

const CHIP_PARAMETERS: Readonly<Record<string, CheckedType>> = {
  ...Object.fromEntries(
    ["TILES", "BLOCKS", "WORDS", "VALUES", "CAPACITY", "HOME"].map((name) => [name, INTEGER]),
  ),
  ONE_HOME: BOOL,
  DRF: BOOL,
};

/** The values that give the chip its sizes, and those that configurations set. */
function checkParameters({ globals, findings, constantScope: scope }: Pass): void {
  const { constants, configs, controllers, networks } = globals.spec;
  for (const [name, wanted] of Object.entries(CHIP_PARAMETERS)) {
    const syntax = constants.get(name) as ConstantSyntax;
    const type = globals.constant(syntax);
    if (isSameType(type, wanted)) continue;
    mismatch(scope, syntax.value, type, wanted === BOOL ? "a boolean" : "an integer", syntax);
  }
  for (const { role, count } of controllers.values()) {
    if (count && role !== "cache") expectInteger(scope, count);
  }
  for (const { capacity, depth } of networks.values()) {
    for (const size of [capacity, depth]) if (size) expectInteger(scope, size);
  }
  for (const { count } of globals.spec.outstanding.values()) expectInteger(scope, count);
  const parameters = new Map([...constants].filter(([, { kind }]) => kind === "param"));
  for (const { name, value } of [...configs.values()].flatMap(({ settings }) => settings)) {
    const parameter = parameters.get(name.text);
    if (!parameter) findings.error(name, findings.noSuch("parameter", name, parameters.keys()));
    expectType(scope, value, parameter ? globals.constant(parameter) : UNKNOWN);
  }
}

function checkSetting(
  pass: CheckingPass,
  parameter: ConstantSyntax,
  value: ExpressionSyntax,
): void {
  const { constantScope, globals } = pass;
  const { mistakes } = constantScope.notes;
  const earlier = mistakes.length;
  expectType(constantScope, value, globals.constant(parameter));
  pass.finishWaiting();
  const [first, ...further] = inTextOrder(mistakes.splice(earlier).map(({ what }) => what));
  if (first) throw new InputError(first, further);
}

function checkFairness({ globals, findings }: Pass): void {
  const { fairness, messages, networks } = globals.spec;
  if (fairness.size === 0) return;
  const events = [...globals.controllers.values()].flatMap(({ table }) => [...table.events.keys()]);
  const known = new Set([...events, ...messages.keys(), ...networks.keys()]);
  for (const { name } of fairness.values()) {
    if (known.has(name.text)) continue;
    findings.error(name, findings.noSuch("message, network or event", name, known));
  }
}

/** Gives the annotations for resets. Data is never reset to its initial value, so it may lack them. */
function checkInitialValues({ globals, constantScope }: Pass): Annotations {
  const resets = new Annotations();
  const atStart = providing(constantScope, "memory", globals.chip.Block);
  const holders = [...globals.controllers.values()].map(
    ({ table, variables }) => [table.controller.variables, variables] as const,
  );
  for (const [declared, types] of [...holders, [globals.spec.ghosts, globals.ghosts] as const]) {
    for (const [name, { initial, keptIn }] of declared) {
      if (!initial) continue;
      const type = types.get(name) ?? UNKNOWN;
      expectType(atStart, initial, type);
      if (keptIn) expectType({ ...constantScope, notes: resets }, initial, type);
    }
  }
  return resets;
}

function checkHooks(pass: Pass): Map<Hook, ExpressionSyntax> {
  const { spec, chip, cache } = pass.globals;
  const hooks = new Map<Hook, ExpressionSyntax>();
  const [active, location] = [spec.functions.get("active"), spec.cores.functions.get("location")];
  if (active) {
    const scope = providing({ ...pass.constantScope, seesChip: true }, HOOK_ARGUMENT, chip.cache);
    const call = callOf(active);
    expectTest(scope, call);
    hooks.set("active", call);
  }
  if (location && cache) {
    const atCache = { ...inCores(scopeOn(pass, cache, "any")), event: undefined };
    const scope = providing(atCache, HOOK_ARGUMENT, chip.Address);
    const call = callOf(location);
    fit(scope, call, pass.expression(scope, call), chip.Address);
    hooks.set("location", call);
  }
  return hooks;
}

function callOf({ name }: FunctionSyntax): ExpressionSyntax {
  const given = { ...name, text: HOOK_ARGUMENT };
  return { kind: "call", span: name, name, args: [{ kind: "name", span: given, name: given }] };
}

/**
 * Checks the groups, functions and actions that nothing uses, as if they could see all that any
 * caller can. Those of other files are left alone, as they may be meant for other protocols.
 */
function checkUnused(pass: CheckingPass): void {
  const { globals, constantScope } = pass;
  const { spec, cache } = globals;
  const isOwn = ({ name }: Pick<FunctionSyntax, "name">): boolean =>
    name.source === spec.name.source;
  const checkRoutines = (scope: Scope, { functions, actions }: Routines): void => {
    for (const syntax of [...actions.values(), ...functions.values()].filter(isOwn)) {
      pass.finishWaiting();
      if (pass.hasChecked(syntax)) continue;
      const { notes } =
        syntax.kind === "action"
          ? checkAction(scope, syntax)
          : checkFunction({ ...scope, observes: true }, syntax);
      noteUse(constantScope, syntax.name, notes);
    }
  };
  for (const controller of globals.controllers.values()) {
    const { table } = controller;
    checkRoutines(scopeOn(pass, controller, "any"), table.controller);
    for (const group of [...table.controller.groups.values()].filter(isOwn)) {
      const problem = globals.stateProblem(table, group.name);
      if (problem) mistake(constantScope, group, ...problem);
    }
  }
  if (cache) checkRoutines(inCores(scopeOn(pass, cache, "any")), spec.cores);
  const anywhere = { ...constantScope, seesChip: true, hasBlock: true };
  checkRoutines(anywhere, { functions: spec.functions, actions: new Map() });
  pass.finishWaiting();
}
