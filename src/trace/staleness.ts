// What a trace names that the model no longer has. A run that fails to replay for such a reason
// says nothing about the bug.

import type { Model } from "../core/model.js";
import { stateType } from "../core/places.js";
import { partsOf, typesWithin, valueCount } from "../core/types.js";
import type { SavedFailure, SavedStep } from "../result/saved-trace.js";
import { didYouMean } from "../source/suggest.js";
import { hasValue, isUnnamed, type Signature, type Vocabulary } from "./vocabulary.js";

/** The rules that a step can mean. One without a name, once edited, could be any. */
export function signaturesOf({ signatures }: Vocabulary, { rule }: SavedStep): Signature[] {
  const namesakes = signatures.filter((each) => each.rule === rule);
  return namesakes.length === 0 && isUnnamed(rule) ? [...signatures] : namesakes;
}

export function lostFromStep(vocabulary: Vocabulary, step: SavedStep): string | undefined {
  const signatures = signaturesOf(vocabulary, step);
  if (signatures.length === 0) {
    const known = vocabulary.signatures.map(({ rule }) => rule);
    return `the model has no rule "${step.rule}"${didYouMean(step.rule, known)}`;
  }
  const misfits = signatures.map(({ parameters }) => misfit(parameters, step.arguments));
  return misfits.includes(undefined) ? undefined : `"${step.rule}" ${misfits[0]}`;
}

export function misfit(
  parameters: Signature["parameters"],
  values: SavedStep["arguments"],
): string | undefined {
  for (const [name, value] of Object.entries(values)) {
    if (!parameters.has(name)) return `has no argument '${name}'`;
    const type = parameters.get(name);
    if (type && !hasValue(type, value)) return `has no value ${value} for '${name}'`;
  }
  return undefined;
}

export function lostCheck(vocabulary: Vocabulary, failure: SavedFailure): string | undefined {
  const count = vocabulary.checks(failure).length;
  if (count >= failure.checks.length) return undefined;
  return count === 0
    ? `"${failure.name}" is no longer checked: it is renamed, removed, skipped or waived`
    : `there were ${failure.checks.length} checks named "${failure.name}", and now there are ${count}`;
}

export type Sizes = Readonly<Record<string, number>>;

/** How large the system is: its scalarsets, and the ranges of its rulesets. */
export function sizesOf(model: Model): Sizes {
  const bound = model.rules
    .flatMap(({ binders }) => binders)
    .flatMap(({ kind, variable }) => (kind === "alias" ? [] : [variable]));
  const stored = [...typesWithin(stateType(model))].map((it) =>
    it.kind === "array" ? it.index : it,
  );
  const scalarsets = [...stored, ...bound.map(({ type }) => type)]
    .flatMap(partsOf)
    .flatMap((part) => (part.kind === "scalarset" ? [[part.name, part.size] as const] : []));
  const ranges = bound.flatMap(({ name, type }) =>
    type.kind === "range" ? [[type.name ?? name, valueCount(type)] as const] : [],
  );
  // Of several with one name, the largest counts, so that their order does not.
  return Object.fromEntries([...scalarsets, ...ranges].sort(([, a], [, b]) => a - b));
}

/** With one more node, say, a run lacks that node's steps, and stops short of the same bug. */
export function changedSize(saved: Sizes, now: Sizes): string | undefined {
  const name = Object.keys(saved).find((key) => Object.hasOwn(now, key) && now[key] !== saved[key]);
  return (
    name && `'${name}' had ${saved[name]} values and now has ${now[name]}; -D can set that back`
  );
}
