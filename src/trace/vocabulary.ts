// The names by which a saved trace knows the steps and the checks of a core model.

import type { Cells } from "../core/interpreter/cells.js";
import type { Firing } from "../core/interpreter/interpreter.js";
import type { Binder, Model, Property, Rule } from "../core/model.js";
import { describeValue, isSimple, valueCount, type SimpleType } from "../core/types.js";
import { modelCode, walkThroughCalls } from "../core/walk.js";
import type { StepLabel, SavedFailure } from "../result/saved-trace.js";
import { quote, type Span } from "../source/source.js";
import { shownKind } from "./failure.js";

/** The steps that one rule can take. */
export interface Signature {
  readonly rule: string;
  /** The type of each argument. An element that a `choose` takes has none. */
  readonly parameters: ReadonlyMap<string, SimpleType | undefined>;
}

export type FailureName = Pick<SavedFailure, "kind" | "name">;

export interface Vocabulary {
  readonly signatures: readonly Signature[];
  label(firing: Firing): StepLabel;
  /** The text of each check that can fail in this way. A run-time fault needs none. */
  checks(failure: FailureName): string[];
  /** Why no firing in this state has the label. */
  whyNot(label: StepLabel, state: Cells): string;
}

const UNNAMED = "unnamed ";

/** What has no name is numbered, and numbers shift. So a trace knows it by its text. */
export function stableName(named: Rule | Property): string {
  const kind = /^(rule|startstate|invariant|liveness|cover) \d+$/.exec(named.name)?.[1];
  if (!kind) return named.name;
  if ("condition" in named) return `${UNNAMED}${kind}: ${quote(named.condition.span)}`;
  const guard = named.guard.kind === "literal" ? "" : `${quote(named.guard.span)} ==> `;
  const body = named.body.statements.slice(0, 3).map(({ span }) => quote(span));
  return `${UNNAMED}${kind}: ${guard}${body.join("; ")}`;
}

export const isUnnamed = (name: string): boolean => name.startsWith(UNNAMED);

export const parametersOf = (binders: readonly Binder[]): Map<string, SimpleType | undefined> =>
  new Map(
    binders
      .filter(({ kind }) => kind !== "alias")
      .map(({ variable: { name, type } }) => [name, isSimple(type) ? type : undefined]),
  );

export function hasValue(type: SimpleType, text: string): boolean {
  if (type.kind === "range") return Number(text) >= type.low && Number(text) <= type.high;
  for (let value = 0; value < valueCount(type); value++) {
    if (describeValue(type, value) === text) return true;
  }
  return false;
}

/** Whether two sets of arguments differ in none that both have. */
export const agree = (a: StepLabel["arguments"], b: StepLabel["arguments"]): boolean =>
  Object.entries(a).every(([name, value]) => !Object.hasOwn(b, name) || b[name] === value);

export function checksIn(model: Model, { kind, name }: FailureName): string[] {
  const spans: Span[] = [
    ...model.properties
      .filter((each) => shownKind(each) === kind && stableName(each) === name)
      .flatMap(({ trigger, condition }) => [...(trigger ? [trigger.span] : []), condition.span]),
    ...model.marks.filter((each) => kind === "cover" && each.name === name).map(({ span }) => span),
  ];
  if (kind === "assertion") {
    walkThroughCalls(modelCode(model), (node) => {
      if (node.kind !== "check" || node.failure !== kind || node.name !== name) return;
      // A statement is expanded once for each rule that uses it.
      const { span } = node.condition;
      const isSame = (other: Span): boolean =>
        other.source === span.source && other.start === span.start;
      if (!spans.some(isSame)) spans.push(span);
    });
  }
  return spans.map(({ source, start, end }) => source.text.slice(start, end).replace(/\s/g, ""));
}
