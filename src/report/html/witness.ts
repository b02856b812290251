// A run of a program, with a column for each process.

import type { Witness, WitnessStep } from "../../result/program.js";
import { lineOf } from "../text.js";
import { legend } from "./frame.js";
import { div, span, tag, verbatim, type Content, type Html } from "./markup.js";
import { atStep, onlyAt, stepper } from "./stepper.js";
import { historiesOf, stepChanges, stepHeading, stepsOf, valueTable } from "./steps.js";

/** A page has one stepper, so only one of its witnesses can be stepped through. */
export function steppedWitness(witness: Witness): Content {
  const { trace } = witness;
  const last = trace.steps.length;
  const cards = stepsOf(trace).map((step, at) =>
    tag("div", onlyAt(at, last), stepHeading(step), at > 0 && stepChanges(step, false)),
  );
  const panel = [div("current", cards), tag("h3", {}, "State"), valueTable(historiesOf(trace))];
  return [stepper(last, columns(witness, true), panel), notes(witness)];
}

export const stillWitness = (witness: Witness): Content => [
  div("still", columns(witness, false)),
  notes(witness),
];

function columns(witness: Witness, isStepped: boolean): Html {
  const { processes, trace } = witness;
  const heading = ["", ...processes].map((name) => tag("th", { scope: "col" }, name));
  const rows = trace.steps.map((step, at) =>
    tag(
      "tr",
      isStepped ? { class: "anchor", ...atStep(at + 1) } : {},
      tag("th", { scope: "row" }, at + 1),
      processes.map((_, process) =>
        tag(
          "td",
          { class: bracket(witness, process, at + 1) },
          step.process === process && describeStep(step, witness, at + 1),
        ),
      ),
    ),
  );
  const size = `min-width: ${44 + 170 * processes.length}px`;
  const parts = [tag("thead", {}, tag("tr", {}, heading)), tag("tbody", {}, rows)];
  return tag("table", { class: "witness code", style: size }, parts);
}

/** The classes that draw a bracket between two accesses that take effect out of order. */
function bracket({ reorderings }: Witness, process: number, step: number): (string | false)[] {
  const spans = reorderings
    .filter((each) => each.process === process)
    .map(({ earlier, later }) => [Math.min(earlier, later), Math.max(earlier, later)]);
  return [
    spans.some(([top, bottom]) => top < step && step <= bottom) && "up",
    spans.some(([top, bottom]) => top <= step && step < bottom) && "down",
    spans.some((ends) => ends.includes(step)) && "end",
  ];
}

function describeStep(step: WitnessStep, { reorderings }: Witness, at: number): Html {
  const isReordered = reorderings.some(({ earlier, later }) => at === earlier || at === later);
  return div(
    ["instruction", step.event && "system", isReordered && "reordered"],
    span(step.inserted && "inserted", step.rule),
    step.value !== undefined && [" ", span("value", `(${step.value})`)],
    !step.event && [" ", span("note place", lineOf(step))],
  );
}

function notes({ reorderings, trace }: Witness): Content {
  const items = reorderings.map(({ text }) => tag("li", {}, `${text}.`));
  const hasEvents = trace.steps.some(({ event }) => event);
  return [
    legend([
      ...(items.length > 0 ? [["bracket", "out of program order"] as const] : []),
      ...(hasEvents ? [["system", "done by the memory system"] as const] : []),
    ]),
    items.length > 0
      ? tag("ul", { class: "reorderings" }, items)
      : tag("p", { class: "note" }, "No access is reordered in this run."),
  ];
}

export const WITNESS_STYLE = verbatim`
.witness { width: 100%; table-layout: fixed; }
.witness thead th { position: sticky; top: 0; z-index: 1; padding: 8px 26px; background: var(--paper);
  box-shadow: inset 0 -1px var(--ink); text-align: left; }
.witness thead th:first-child { width: 44px; padding: 0; }
.witness tbody th { padding-right: 12px; color: var(--muted); font-size: 10.5px; font-weight: 400; text-align: right; }
.witness td { position: relative; padding: 3px 8px 3px 26px; border-left: 1px solid var(--rule); }
.witness td::before, .witness td::after { position: absolute; left: 10px; }
.witness .up::before, .witness .down::before { content: ""; top: 50%; bottom: 50%; border-left: 2px solid var(--bad); }
.witness .up::before { top: 0; }
.witness .down::before { bottom: 0; }
.witness .end::after { content: ""; top: calc(50% - 1px); width: 11px; border-top: 2px solid var(--bad); }
.instruction { font-weight: 700; }
.instruction .note { font: 11px var(--sans); }
.instruction .value { color: var(--accent); }
.instruction.system { color: var(--muted); font-style: italic; font-weight: 400; }
.instruction.reordered { color: var(--bad); }
.inserted { padding: 1px 6px; border-radius: 4px; background: var(--good-wash); color: var(--good); }
.still { max-width: 900px; overflow-x: auto; border: 1px solid var(--rule); border-radius: 8px; }
.swatch.bracket { width: 8px; border: 2px solid var(--bad); border-right: 0; border-radius: 0; }
.swatch.system { width: auto; height: auto; font: italic 12px var(--mono); vertical-align: 0; }
.swatch.system::before { content: "italic"; }
@media screen { .witness .now { background: var(--now); } }
@media print { .witness { min-width: 0 !important; } .witness thead th { position: static; } .still { overflow: visible; } }
`;
