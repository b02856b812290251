// The steps of any trace, and the state that they add up to.

import type { Change, Step, Trace } from "../../result/result.js";
import { lineOf, listArguments } from "../text.js";
import { div, list, span, tag, verbatim, type Content, type Html } from "./markup.js";
import { atStep, during } from "./stepper.js";

/** Lists the start state as step 0. */
export const stepsOf = ({ start, steps }: Trace): Step[] => (start ? [start, ...steps] : []);

export function stepHeading(step: Step): Html {
  const values = listArguments(step.arguments);
  return div(
    "heading",
    tag("b", {}, step.rule),
    values && [" ", span("code", `(${values})`)],
    " ",
    span("note place", lineOf(step)),
  );
}

function describeChange(change: Change, isStart: boolean): Content {
  const path = span("muted", change.path);
  if ("added" in change) return [path, " ", span("good", `+ ${change.added}`)];
  if ("removed" in change) return [path, " ", span("bad", `− ${change.removed}`)];
  return [path, isStart ? " = " : `: ${change.from} → `, tag("b", {}, change.to)];
}

export function stepChanges({ changes, output }: Step, isStart: boolean): Content {
  const printed = output?.replace(/\n$/, "").split("\n") ?? [];
  return list("changes code", [
    ...changes.map((change) => describeChange(change, isStart)),
    ...printed.map((line) => span("printed", line)),
  ]);
}

/** `fails` marks the last step as the one at which the trace fails. */
export function stepList(trace: Trace, fails: boolean): Html {
  const steps = stepsOf(trace);
  const items = steps.map((step, at) =>
    tag(
      "li",
      { class: ["anchor", fails && at === steps.length - 1 && "failing"], ...atStep(at) },
      span("number", at === 0 ? "start" : at),
      div("", stepHeading(step), stepChanges(step, at === 0)),
    ),
  );
  return tag("ol", { class: "steps" }, items);
}

/** A value that a variable has, or an element that a multiset has, for some steps. */
interface Stint {
  readonly value: string;
  readonly from: number;
  until?: number;
}

export interface History {
  readonly path: string;
  readonly isMultiset: boolean;
  readonly stints: Stint[];
}

/** One for each place that the trace ever changes. */
export function historiesOf(trace: Trace): History[] {
  const histories = new Map<string, History>();
  stepsOf(trace).forEach(({ changes }, step) => {
    for (const change of changes) {
      const { path } = change;
      const history = histories.get(path) ?? { path, isMultiset: !("to" in change), stints: [] };
      const { stints } = history;
      histories.set(path, history);
      if ("added" in change) stints.push({ value: change.added, from: step });
      else if ("removed" in change) {
        const gone = stints.find(({ value, until }) => value === change.removed && !until);
        if (gone) gone.until = step;
      } else {
        if (stints.length === 0 && step > 0) stints.push({ value: change.from, from: 0 });
        if (stints.length > 0) stints[stints.length - 1].until = step;
        stints.push({ value: change.to, from: step });
      }
    }
  });
  const { compare } = new Intl.Collator("en", { numeric: true });
  return [...histories.values()].sort((a, b) => compare(a.path, b.path));
}

/** Names and values, as they are at the current step. */
export function valueTable(histories: readonly History[]): Html {
  const rows = histories.map(({ path, stints }) => {
    const values = stints.map(({ value, from, until }) => tag("div", during(from, until), value));
    return tag("tr", {}, tag("th", { scope: "row" }, path), tag("td", {}, values));
  });
  return tag("table", { class: "values code" }, rows);
}

export const STEPS_STYLE = verbatim`
.steps { margin: 0; padding: 0; list-style: none; }
.steps > li { display: grid; grid-template-columns: 52px minmax(0, 1fr); gap: 12px; padding: 7px 12px 7px 0;
  border-bottom: 1px solid var(--rule); break-inside: avoid; }
.steps .number { color: var(--muted); font: 12px/20px var(--mono); text-align: right; }
.steps .failing { box-shadow: inset 3px 0 var(--bad); }
.heading b { font-weight: 600; }
.place { white-space: nowrap; }
.changes li { padding-left: 14px; text-indent: -14px; }
.printed { white-space: pre-wrap; }
.printed::before { content: "| "; color: var(--muted); }
.values { width: 100%; }
.values th { width: 62%; padding: 0 10px 0 0; color: var(--muted); font-weight: 400; text-align: left; vertical-align: top; }
.values td { padding: 0; }
@media print { details .steps { columns: 2; font-size: 9px; } details .steps :is(.code, .note, .number) { font-size: 8px; } }
@media screen {
  .steps > .now { background: var(--now); }
  .steps > .later { opacity: .5; }
  .values .fresh { color: var(--accent); font-weight: 700; }
}
`;
