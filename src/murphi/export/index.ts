// A core model as Murphi text with the same states, firings and verdict.

import { hull } from "../../core/arithmetic.js";
import { fixedValues, rangeOf } from "../../core/expressions.js";
import type { Binder, Model } from "../../core/model.js";
import { range, type Type } from "../../core/types.js";
import { modelCode, walkThroughCalls } from "../../core/walk.js";
import { reject } from "../../source/diagnostic.js";
import type { Dialect } from "../dialect.js";
import type { Unit } from "./frame.js";
import { propertyLines, ruleLines, startLines } from "./rules.js";
import { indent, quoted, reworded } from "./text.js";
import { ModelUnit } from "./unit.js";

/** Throws an `InputError` at the first thing that the dialect cannot express. */
export function writeMurphi(model: Model, dialect: Dialect, header: readonly string[]): string {
  const unit = new ModelUnit(model, dialect);
  if (dialect === "cmurphi") unit.types.declareParts(loopTypes(model));
  const variables = [...unit.globals].map(
    ([{ type }, name]) => `${name}: ${unit.types.name(type)};`,
  );
  const items = [
    ...model.starts.map((start) => startLines(unit, start)),
    ...allRules(unit, model),
    ...model.properties.map((property) => propertyLines(unit, property)),
    reliabilityNote(model, dialect),
    ...allMarks(unit, model),
  ];
  if (dialect === "rumur") declareIntegers(unit, model);
  const sections = [
    header
      .flatMap((line) => line.split(/\r\n?|\n/))
      .map((line) => `-- ${reworded(dialect, line)}`.trimEnd()),
    section("type", unit.types.lines),
    section("var", variables),
    ...unit.library.routines,
    ...items,
  ];
  const texts = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${texts.join("\n\n")}\n`;
}

const section = (keyword: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [keyword, ...indent(lines)] : [];

function allRules(unit: Unit, { rules }: Model): string[][] {
  const levels = [...new Set(rules.map(({ priority }) => priority))].sort((a, b) => a - b);
  const outranked = rules.find(({ priority }) => priority !== levels[0]);
  if (outranked && unit.dialect === "rumur") {
    reject(outranked.span, "Rumur has no rule priorities; export for CMurphi");
  }
  const texts = rules.map((rule) =>
    ruleLines(unit, rule, outranked ? `${levels.indexOf(rule.priority)} ` : ""),
  );
  // CMurphi refuses a model without rules.
  return texts.some((lines) => lines.length > 0) ? texts : [['rule "never" false ==> begin end;']];
}

function reliabilityNote({ rules }: Model, dialect: Dialect): string[] {
  if (dialect !== "rumur" || !rules.some(({ reliable }) => reliable)) return [];
  return [
    "-- Rumur may use any rule to reach a liveness goal, where Fenceline uses only the steps that",
    "-- are bound to come. So liveness can hold here and fail in the original model.",
  ];
}

/** A mark that no code reaches is still a cover that fails. */
function allMarks(unit: Unit, { marks }: Model): string[][] {
  if (unit.dialect === "rumur") marks.forEach((mark) => unit.markName(mark));
  const notes = marks.map(
    ({ name }) => `-- Left out, as CMurphi cannot check it: cover ${quoted(unit.dialect, name)}`,
  );
  return unit.dialect === "rumur" ? [] : [notes];
}

function loopTypes(model: Model): Type[] {
  const types = new Set<Type>();
  walkThroughCalls(modelCode(model), (node) => {
    if ("binder" in node && node.binder.kind === "each") types.add(node.binder.variable.type);
  });
  return [...types];
}

/** Rumur computes in the narrowest C type that holds the declared ranges, and fails beyond it. */
function declareIntegers(unit: Unit, model: Model): void {
  let whole = range(0, 0);
  const noteSteps = (binder: Binder): void => {
    const values = binder.kind === "steps" && fixedValues(binder);
    if (!values) return;
    const distance = values.step * values.count;
    for (const end of [distance, values.first + distance]) whole = hull(whole, range(end, end));
  };
  for (const { binders } of [...model.starts, ...model.rules, ...model.properties]) {
    binders.forEach(noteSteps);
  }
  walkThroughCalls(modelCode(model), (node) => {
    if ("binder" in node) noteSteps(node.binder);
    if (node.kind === "arithmetic") whole = hull(whole, rangeOf(node));
  });
  if (whole.low < whole.high) unit.types.name({ ...whole, name: "Intermediate" });
}
