// From the end of a search to a verdict. No failure is reported that the interpreter does not see.

import { responsesOf } from "../core/fairness.js";
import type { Cells } from "../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../core/interpreter/interpreter.js";
import type { Mark, Property } from "../core/model.js";
import type { Asymmetry } from "../core/order/survey.js";
import type { SearchResult } from "../explore/search.js";
import { unpack } from "../kernel/codec.js";
import { dutyNaming } from "../kernel/duties.js";
import type { DutyMap } from "../kernel/interface.js";
import { instancesOf } from "../kernel/properties.js";
import type { Conclusion, PropertyResult } from "../result/result.js";
import { coverFailure, Examiner, type Confirmed, type Expected } from "../trace/failure.js";
import { followLasso } from "../trace/lasso.js";
import { followPath, followStates } from "../trace/run.js";
import { DEADLOCK, type Subject } from "./subject.js";

/** The search must start again without permuting some scalarsets. */
export class BrokenSymmetry extends Error {
  constructor(readonly asymmetry: Asymmetry) {
    super(asymmetry.reason);
  }
}

export const isComplete = ({ ending }: SearchResult): boolean =>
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

/** Tells whether a packed state fails as expected. */
export function failsAs(subject: Subject, expected: Expected): (state: Uint8Array) => boolean {
  const interpreter = new Interpreter(subject.model);
  const examiner = new Examiner(interpreter, subject.narrator);
  return (state) =>
    examiner.expectedIn(unpack(interpreter.type, state), subject.deadlock, expected) !== undefined;
}

function confirm(
  subject: Subject,
  { ending, kernel }: SearchResult,
  expected?: Expected,
): Confirmed | undefined {
  const { model, deadlock, narrator, scalarsets } = subject;
  const interpreter = new Interpreter(model);
  const examiner = new Examiner(interpreter, narrator);
  if (ending.kind === "startFault") {
    return examiner.inStartState() ?? disagree(subject, []);
  }
  if (!("path" in ending)) return undefined;

  const { path } = ending;
  const isOnPath = (state: Cells, position: number): boolean =>
    Buffer.compare(kernel.representative(interpreter.type, state), path[position]) === 0;
  if (ending.kind === "lasso") {
    const dutyOf = dutyNaming(model, kernel.map.duties as DutyMap);
    const lasso = followLasso(
      interpreter,
      { length: path.length, loop: ending.loop },
      (firing, at) =>
        isOnPath(firing.state, at) && dutyOf(firing) === (ending.duties[at - 1] ?? ""),
    );
    const response = instancesOf(model, "response")[ending.response];
    const starved = lasso && examiner.starved(lasso, (property) => property === response);
    return starved ?? disagree(subject, lasso?.run ?? []);
  }
  const examine = (run: readonly Firing[]): Confirmed | undefined => {
    if (run.length < path.length) return undefined;
    if (ending.kind !== "liveness") return examiner.after(run, deadlock, expected);
    const goals = instancesOf(model, "liveness");
    const property = goals[ending.goal];
    return examiner.stranded(run, property, ending.goal - goals.indexOf(property));
  };
  const run = followPath(interpreter, path.length, isOnPath);
  const confirmed = examine(run);
  if (confirmed || scalarsets.length > 0) return confirmed ?? disagree(subject, run);
  // The kernel keeps a multiset's elements in other slots than the interpreter, and code can tell.
  const inKernelSlots = path.map((state) => unpack(interpreter.type, state));
  return examine(followStates(interpreter, inKernelSlots, isOnPath)) ?? disagree(subject, run);
}

/** With symmetry, the kernel also reports faults that only another order of the members has. */
function disagree({ model, scalarsets }: Subject, run: readonly Firing[]): never {
  const steps = Math.max(0, run.length - 1);
  if (scalarsets.length === 0) {
    throw new Error(`the kernel and the interpreter disagree after ${steps} steps`);
  }
  const reason =
    "a loop or quantifier fails after this step, but only in another order of the members";
  throw new BrokenSymmetry({ scalarsets, span: run.at(-1)?.rule.span ?? model.span, reason });
}

function coversOf(
  { model, skipped }: Subject,
  { hits }: SearchResult,
): (Mark & { isHit: boolean })[] {
  return [...model.properties, ...model.marks]
    .map((cover, at) => ({ ...cover, isHit: hits[at] }))
    .filter((cover) => ("kind" in cover ? cover.kind === "cover" : !skipped.includes(cover.name)));
}

function judgeProperties(
  subject: Subject,
  result: SearchResult,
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
