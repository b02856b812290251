// Properties, and the declarations that speak of them or of configurations.

import { isStandard, STANDARD } from "../chip/shape.js";
import { DEFAULT_CONFIG, type Specification } from "../spec/specification.js";
import { allStatements, coversInRows } from "../spec/table.js";
import type { Exemption, ExpressionSyntax, Name } from "../syntax/tree.js";
import { bindAll } from "./binders.js";
import { expectTest, mistake, type Pass } from "./scope.js";

/** These say that the model itself is incomplete, which no design can intend. */
const NEVER_WAIVED = ["unhandled-message", "network-overflow", "progress"];

export const whyUnskippable = (name: string): string | undefined =>
  name === "network-overflow"
    ? "network-overflow cannot be skipped, as the search cannot go past it"
    : undefined;

/** The names of all properties, whether they are standard, declared or covers in rows. */
export const propertyNames = (spec: Specification): string[] => [
  ...STANDARD,
  ...[...spec.properties.values(), ...coversInRows(spec)].map(({ name }) => name.text),
];

export function checkProperties(pass: Pass): void {
  const { spec } = pass.globals;
  const observer = { ...pass.constantScope, seesChip: true, observes: true, hasBlock: true };
  const inRows = coversInRows(spec);
  for (const property of spec.properties.values()) {
    if (property.kind === "liveness") {
      const scope = bindAll(observer, property.binders);
      expectTest(scope, property.trigger);
      expectTest(scope, property.condition);
    } else if (property.kind === "claim") checkOnParameters(pass, property.condition);
    else expectTest(observer, property.condition);
    if (property.kind !== "invariant") checkConfigNames(pass, property.configs);
  }
  for (const { condition } of spec.bounds.values()) expectTest(observer, condition);
  for (const { configs } of inRows) checkConfigNames(pass, configs);
  for (const { name } of [...spec.properties.values(), ...inRows]) {
    const isAnother = (spec.properties.get(name.text)?.name ?? name) !== name;
    if (isAnother || isStandard(name.text)) {
      pass.findings.error(name, `there is already a property '${name.text}'`);
    }
  }
  const names = new Set(propertyNames(spec));
  const exemptions = [...spec.exemptions.skip.values(), ...spec.exemptions.waive.values()];
  for (const exemption of exemptions) checkExemption(pass, exemption, names);
  for (const { configs, condition } of [...exemptions, ...spec.traits.values()]) {
    checkOnParameters(pass, condition);
    checkConfigNames(pass, configs);
  }
  for (const { condition } of spec.requirements.values()) checkOnParameters(pass, condition);
  checkExpectations(pass, names);
}

function checkOnParameters({ constantScope }: Pass, condition?: ExpressionSyntax): void {
  if (!condition) return;
  expectTest(constantScope, condition, constantScope.pass.expression(constantScope, condition));
}

/** A list is not consulted if the condition beside it is false, so this is a mistake in code. */
function checkConfigNames(
  { globals, findings, constantScope }: Pass,
  names: readonly Name[],
): void {
  const { configs, removedMentions } = globals.spec;
  for (const name of names) {
    if (name.text === DEFAULT_CONFIG || configs.has(name.text) || removedMentions.has(name)) {
      continue;
    }
    mistake(constantScope, name, name, findings.noSuch("configuration", name, configs.keys()));
  }
}

function checkExemption(pass: Pass, { kind, name }: Exemption, names: ReadonlySet<string>): void {
  const { findings } = pass;
  const { properties } = pass.globals.spec;
  const applies = (text: string): boolean =>
    kind === "skip"
      ? names.has(text)
      : isStandard(text) || properties.get(text)?.kind === "invariant";
  const declared = properties.get(name.text)?.kind;
  let problem: string | undefined;
  if (applies(name.text)) {
    if (kind === "skip") problem = whyUnskippable(name.text);
    else if (NEVER_WAIVED.includes(name.text)) problem = `${name.text} cannot be waived`;
  } else if (declared === "claim" || declared === "liveness") {
    problem = `${name.text} cannot be waived; remove it, or expect it to fail`;
  } else {
    const suggestion = findings.suggest(name, [...names].filter(applies));
    problem = `there is no property '${name.text}' to ${kind}${suggestion}`;
  }
  if (problem) findings.error(name, problem);
}

function checkExpectations(pass: Pass, properties: ReadonlySet<string>): void {
  const { spec } = pass.globals;
  for (const { configs } of [...spec.runs, ...spec.expectations]) checkConfigNames(pass, configs);
  const failing = spec.expectations.flatMap((each) => each.failing ?? []);
  if (failing.every(({ text }) => properties.has(text))) return;
  const assertions = allStatements(spec).flatMap((it) =>
    it.kind === "assert" ? it.name.text : [],
  );
  const known = new Set([...properties, ...assertions]);
  for (const name of failing) {
    if (!known.has(name.text)) {
      pass.findings.error(name, pass.findings.noSuch("property", name, known));
    }
  }
}
