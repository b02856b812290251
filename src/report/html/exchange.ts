// A protocol's run: the chart, and beside it the chip as it is at the current step.

import {
  entriesTaken,
  partsOfMove,
  blockName,
  type Exchange,
  type Lane,
  type LineState,
  type StateTable,
} from "../../result/exchange.js";
import type { Trace } from "../../result/result.js";
import { shownLanes } from "../run.js";
import { chart, chartLegend, type Story } from "./chart.js";
import { div, span, tag, verbatim, type Content, type Html } from "./markup.js";
import { during, onlyAt, stepper } from "./stepper.js";
import { historiesOf, stepHeading, stepList, stepsOf, valueTable, type History } from "./steps.js";
import { describeEntry, entriesOf } from "./tables.js";

export function exchangeView(
  story: Story,
  trace: Trace,
  tables: readonly StateTable[] = [],
): Content {
  const { exchange, fails } = story;
  const steps = stepsOf(trace);
  const last = steps.length - 1;
  const histories = historiesOf(trace).filter(({ isMultiset }) => !isMultiset);
  const ghosts = histories.filter((each) => !exchange.lanes.some((lane) => isOf(lane, each)));
  const rows = new Map(entriesOf(tables).map((entry) => [entry.id, describeEntry(entry)]));
  const rowAt = (step: number): Html => {
    const taken = new Set(entriesTaken(step > 0 ? [exchange.moves[step - 1]] : []));
    return div(
      "note",
      [...taken].map((id, at) => [at > 0 && tag("br", {}), rows.get(id)]),
    );
  };
  const panel = [
    div(
      "current",
      steps.map((step, at) => tag("div", onlyAt(at, last), stepHeading(step), rowAt(at))),
    ),
    tag("h3", {}, "In flight"),
    inFlight(exchange),
    tag("h3", {}, "Controllers"),
    shownLanes(exchange).map((lane) => controller(exchange, lane, histories)),
    tag("h3", {}, "Ghosts"),
    div("controller", valueTable(ghosts)),
  ];
  return [
    chartLegend(story),
    stepper(last, chart(story), panel),
    tag("details", {}, tag("summary", {}, "The steps and their changes"), stepList(trace, fails)),
  ];
}

export const isOf = ({ name }: Lane, { path }: History): boolean =>
  path.startsWith(`${name}.`) || path.startsWith(`${name}[`);

/** A controller's states and variables, and then `more`. */
export function controller(
  { lanes, moves }: Exchange,
  at: number,
  histories: readonly History[],
  more?: Content,
): Html {
  const lane = lanes[at];
  const turns = [
    { step: 0, lines: lane.lines },
    ...moves.flatMap((move, before) =>
      partsOfMove(move).flatMap(({ lane, lines }) =>
        lane === at ? [{ step: before + 1, lines }] : [],
      ),
    ),
  ];
  const states = turns.map(({ step, lines }, turn) =>
    tag("span", during(step, turns[turn + 1]?.step), chips(lines)),
  );
  const variables = histories
    .filter((history) => isOf(lane, history))
    .map((history) => ({ ...history, path: shorten(history.path.slice(lane.name.length)) }))
    .filter(({ path }) => !/^(\w+: )?state$/.test(path));
  return tag(
    "div",
    { class: "controller", "data-lane": lane.name },
    div("who", tag("b", {}, lane.name), states),
    valueTable(variables),
    more,
  );
}

/** `[Address_1].data` becomes `b: data`, as the chart has it. */
const shorten = (path: string): string =>
  path
    .replace(/^\[Address_(\d+)\]\./, (_, block: string) => `${blockName(Number(block))}: `)
    .replace(/^\./, "");

const chips = (lines: readonly LineState[]): Html[] =>
  lines.map(({ state, permission }, block) =>
    span(["chip", permission], lines.length > 1 && `${blockName(block)}: `, state),
  );

function inFlight({ lanes, flights }: Exchange): Html {
  const items = flights.map(({ content, from, to, sent, received }) =>
    tag(
      "li",
      during(sent, received),
      content,
      " ",
      span("muted route", `${lanes[from].name} → ${lanes[to].name}`),
    ),
  );
  return tag("ul", { class: "flying code" }, items);
}

export const EXCHANGE_STYLE = verbatim`
.flying { min-height: 54px; }
.controller { padding: 5px 0; border-top: 1px solid var(--rule); break-inside: avoid; }
.who { display: grid; grid-template-columns: 45% 1fr; align-items: center; font: 12px/20px var(--mono); }
.chip { display: inline-block; margin-right: 4px; padding: 0 8px; border: 1px solid var(--muted); border-radius: 10px;
  background: var(--paper); line-height: 17px; }
.controller .values th { width: 45%; padding-left: 12px; }
.route { display: inline-block; text-indent: 0; }
.flying li { padding-left: 12px; text-indent: -12px; }
.flying:not(:has(li:not([hidden])))::before { content: "nothing"; color: var(--muted); }
@media screen { .flying .fresh { color: var(--accent); } }
`;
