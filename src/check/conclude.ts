// From the end of a search to a verdict.

import { responsesOf } from "../core/fairness.js";
import type { Mark, Property } from "../core/model.js";
import type { SearchResult } from "../explore/search.js";
import { instancesOf } from "../kernel/properties.js";
import type { Conclusion, PropertyResult } from "../result/result.js";
import { coverFailure, type Confirmed, type Expected } from "../trace/failure.js";
import { confirm } from "./confirm.js";
import { DEADLOCK, type Subject } from "./subject.js";

/** As much of a search's result as says which properties hold. */
type Evidence = Pick<SearchResult, "ending" | "hits" | "goalsHold" | "responsesHold">;

export const isComplete = ({ ending }: Evidence): boolean =>
  ending.kind === "complete" || ending.kind === "liveness" || ending.kind === "lasso";

export function conclude(
  subject: Subject,
  result: SearchResult,
  expected?: Expected,
): Conclusion & { properties: PropertyResult[]; confirmed?: Confirmed } {
  const { ending } = result;
  const confirmed = confirm(subject, result, expected);
  const properties = judgeProperties(subject, result, confirmed);
  if (confirmed) return { verdict: "fail", failure: confirmed.failure, properties, confirmed };
  if (ending.kind !== "complete") {
    return {
      verdict: "incomplete",
      limit: ending.kind === "limit" ? ending.limit : "time",
      properties,
    };
  }
  const missed = coversOf(subject, result).find(
    ({ isHit, name }) => !isHit && !subject.optionalCovers?.has(name),
  );
  if (!missed) return { verdict: "pass", properties };
  const failure = coverFailure(missed);
  const property = subject.model.properties.find(({ span }) => span === missed.span);
  return { verdict: "fail", failure, properties, confirmed: { failure, property, run: [] } };
}

function coversOf({ model, skipped }: Subject, { hits }: Evidence): (Mark & { isHit: boolean })[] {
  return [...model.properties, ...model.marks]
    .map((cover, at) => ({ ...cover, isHit: hits[at] }))
    .filter((cover) => ("kind" in cover ? cover.kind === "cover" : !skipped.includes(cover.name)));
}

export function judgeProperties(
  subject: Subject,
  result: Evidence,
  confirmed?: Confirmed,
): PropertyResult[] {
  const { model, deadlock } = subject;
  const ifComplete = (holds: boolean): boolean | null => (isComplete(result) ? holds : null);
  const judge = (property: Property): boolean | null => {
    if (property === confirmed?.property) return false;
    if (property.kind === "invariant") return ifComplete(true);
    const judged = property.kind === "liveness" ? result.goalsHold : result.responsesHold;
    // Responses of one name are parts of one property.
    const isPart = (each: Property): boolean =>
      each === property || (each.kind === "response" && each.name === property.name);
    const verdicts = instancesOf(model, property.kind).flatMap((each, at) =>
      isPart(each) ? [judged[at]] : [],
    );
    if (verdicts.includes(false)) return false;
    return verdicts.every((holds) => holds) ? ifComplete(true) : null;
  };
  const entry = (
    name: string,
    kind: PropertyResult["kind"],
    holds: boolean | null,
  ): PropertyResult => ({
    name,
    kind,
    holds,
    expected: true,
  });
  const isDeadlocked = confirmed?.failure.kind === "deadlock";
  return [
    ...model.properties.flatMap((property) =>
      property.kind === "invariant" || property.kind === "liveness"
        ? [entry(property.name, property.kind, judge(property))]
        : [],
    ),
    ...[...new Map(responsesOf(model).map((each) => [each.name, each]))].map(([name, each]) =>
      entry(name, "liveness", judge(each)),
    ),
    ...coversOf(subject, result).map(({ name, isHit }) =>
      entry(name, "cover", isHit || ifComplete(false)),
    ),
    ...(deadlock === "off"
      ? []
      : [entry(DEADLOCK, "deadlock", isDeadlocked ? false : ifComplete(true))]),
  ];
}
