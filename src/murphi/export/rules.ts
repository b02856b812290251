// Rules, start states and properties, each with its own rulesets around it.

import { effectsOf } from "../../core/effects.js";
import { arithmetic, fixedValues, integer, quantify, read, truth } from "../../core/expressions.js";
import type { Alias, Binder, Expression, Property, Rule, Variable } from "../../core/model.js";
import { holdsMultiset, range, type Type } from "../../core/types.js";
import { someNode } from "../../core/walk.js";
import { reject } from "../../source/diagnostic.js";
import { isEmpty, sorter } from "./bags.js";
import { closedText, placeText } from "./expressions.js";
import { isFixed, isSteady, mayRemove } from "./facts.js";
import { ExportFrame, type Unit } from "./frame.js";
import { writeAlias, writeBlock } from "./statements.js";
import { bare, bodyLines, indent, loose, quoted } from "./text.js";

const hasInstances = (binders: readonly Binder[]): boolean =>
  binders.every((binder) => fixedValues(binder)?.count !== 0);

const surround = (heads: readonly string[], lines: string[]): string[] =>
  heads.reduceRight((inner, head) => [head, ...indent(inner), "end;"], lines);

/** Neither peer compiles a ruleset with steps, so one ranges over the values or their positions. */
function rulesetHead(frame: ExportFrame, binder: Binder): string {
  const { variable } = binder;
  const { name, span } = variable;
  const head = (over: Variable, type: Type): string => {
    const typeName = frame.unit.types.name(type);
    return `ruleset ${frame.bind(over)}: ${typeName} do`;
  };
  if (binder.kind !== "steps") return head(variable, variable.type);
  const { first, step, count } =
    fixedValues(binder) ?? reject(span, "a Murphi ruleset needs constant bounds");
  if (step === 1) return head(variable, range(first, first + count - 1));
  const position: Variable = { role: "index", name, span, type: range(0, count - 1) };
  const offset = arithmetic(span, "*", read(span, position), integer(span, step));
  const value = arithmetic(span, "+", integer(span, first), offset);
  frame.bound.set(variable, { ...value, type: variable.type });
  return head(position, position.type);
}

/** The lines that open a rule's binders, and the tests that go ahead of its guard. */
function openBinders(frame: ExportFrame, binders: readonly Binder[]): [string[], string[]] {
  const [heads, tests]: [string[], string[]] = [[], []];
  for (const [at, binder] of binders.entries()) {
    if (binder.kind === "alias") {
      const { target, span } = binder.variable;
      // An alias that fails does so even if the guard is false.
      const mayFail = !isSteady(target) && !isFixed(target);
      const evaluated = quantify("forall", [binder], truth(span, true));
      if (mayFail) tests.push(closedText(frame, withAliases(binders.slice(0, at), evaluated)));
      frame.bound.set(binder.variable, target);
    } else if (binder.kind === "choose") {
      const bag =
        frame.attempt(() => placeText(frame, binder.multiset)) ??
        reject(binder.multiset.span, "Murphi can choose only from a plain variable");
      if (!frame.isRumur) heads.push(`choose ${frame.bind(binder.variable)}: ${bag} do`);
      else {
        heads.push(rulesetHead(frame, binder));
        tests.push(`!${isEmpty(bag, frame.nameOf(binder.variable))}`);
        frame.held.set(binder.variable, bag);
      }
    } else heads.push(rulesetHead(frame, binder));
  }
  return [heads, tests];
}

/** Binds again, within a test, the computed aliases that it uses, which cannot go inline. */
function withAliases(binders: readonly Binder[], test: Expression): Expression {
  return binders.reduceRight((inner, binder) => {
    if (binder.kind !== "alias" || isSteady(binder.variable.target)) return inner;
    const isUsed = someNode(
      [inner],
      (it) => it.kind === "variable" && it.variable === binder.variable,
    );
    return isUsed ? quantify("forall", [binder], inner) : inner;
  }, test);
}

function ruleBody(frame: ExportFrame, { binders, body }: Rule): string[] {
  const { unit } = frame;
  const changed = frame.isRumur ? [...effectsOf(body.statements).changed] : [];
  frame.epilogue = changed
    .filter(({ type }) => holdsMultiset(type))
    .map((each) => `${sorter(unit.library, each.type)}(${frame.nameOf(each)});`);
  for (const local of body.locals) frame.declare(local);
  const write = ([first, ...rest]: readonly Alias[]): void => {
    if (first) return writeAlias(frame, first, () => write(rest));
    if (mayRemove(body.statements)) frame.held.clear();
    writeBlock(frame, body.statements);
  };
  write(binders.flatMap((binder) => (binder.kind === "alias" ? [binder.variable] : [])));
  return bodyLines(frame.locals, [...frame.lines, ...frame.epilogue]);
}

/** `priority` is written after the keyword. */
export function ruleLines(unit: Unit, rule: Rule, priority: string): string[] {
  if (!hasInstances(rule.binders)) return [];
  const frame = new ExportFrame(unit);
  const [heads, tests] = openBinders(frame, rule.binders);
  const { guard } = rule;
  const isTrue = guard.kind === "literal" && guard.value === 1;
  for (const part of guard.kind === "and" ? guard.operands : isTrue ? [] : [guard]) {
    tests.push(closedText(frame, withAliases(rule.binders, part)));
  }
  const conjuncts = tests.map((test, at) => (at === 0 ? "" : "& ") + loose(test));
  return surround(heads, [
    `rule ${priority}${quoted(unit.dialect, rule.name)}`,
    ...indent(conjuncts.length > 0 ? conjuncts : ["true"]),
    "==>",
    ...ruleBody(frame, rule),
  ]);
}

export function startLines(unit: Unit, start: Rule): string[] {
  if (start.guard.kind !== "literal" || start.guard.value !== 1) {
    reject(start.guard.span, "a start state in Murphi cannot have a guard");
  }
  if (!hasInstances(start.binders)) return [];
  const frame = new ExportFrame(unit);
  const sets = start.binders.filter(({ kind }) => kind !== "alias");
  const heads = sets.map((binder) => rulesetHead(frame, binder));
  const head = `startstate ${quoted(unit.dialect, start.name)}`;
  return surround(heads, [head, ...ruleBody(frame, start)]);
}

export function propertyLines(unit: Unit, property: Property): string[] {
  const { kind, binders, condition, span } = property;
  const name = quoted(unit.dialect, property.name);
  if (kind === "response") return [`-- Left out, as Murphi has no fairness: ${name}`];
  if (unit.dialect === "cmurphi" && kind !== "invariant") {
    if (kind === "assumption") reject(span, "CMurphi has no assume; export for Rumur");
    return [`-- Left out, as CMurphi cannot check it: ${kind} ${name}`];
  }
  // Only liveness tells its instances apart.
  const sets: Binder[] = kind === "liveness" ? binders.filter((each) => each.kind !== "alias") : [];
  if (!hasInstances(sets)) return [];
  const frame = new ExportFrame(unit);
  const heads = sets.map((binder) => rulesetHead(frame, binder));
  const inner = binders.filter((binder) => !sets.includes(binder));
  const test = closedText(
    frame,
    quantify(kind === "cover" ? "exists" : "forall", inner, condition),
  );
  return surround(heads, [
    `${kind === "assumption" ? "assume" : kind} ${name}`,
    `  ${bare(test)};`,
  ]);
}
