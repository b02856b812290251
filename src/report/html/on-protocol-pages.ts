import { blockName, type Detail } from "../../result/exchange.js";
import type { ConformReport, Placement, ReachOnReport } from "../../result/on-protocol.js";
import { MODEL_TITLES } from "../../result/program.js";
import type { Failure, Verdict } from "../../result/result.js";
import { counted } from "../../source/diagnostic.js";
import { coverageLines, summaryOf as conformSummary } from "../conform.js";
import { legendOf, summaryOf } from "../on-protocol.js";
import { CHART_STYLE } from "./chart.js";
import { EXCHANGE_STYLE, exchangeView } from "./exchange.js";
import { configurationFact, failureFact } from "./facts.js";
import { renderPage, section } from "./frame.js";
import { tag } from "./markup.js";
import { STEPPER_SCRIPT, STEPPER_STYLE } from "./stepper.js";
import { STEPS_STYLE } from "./steps.js";
import { TABLES_STYLE } from "./tables.js";
import { baseName } from "../../source/source.js";

interface Shown {
  readonly verdict: Exclude<Verdict, "invalid">;
  readonly on?: Placement;
  readonly failure?: Failure;
  readonly detail?: Detail;
}

function page(
  { verdict, on, failure, detail }: Shown,
  head: { command: string; title: string; summary: string; facts: readonly string[] },
  program?: string,
): string {
  const exchange = detail?.exchange;
  const story = exchange && { exchange, chapters: [], critical: new Set<number>(), fails: true };
  const view = failure && story && exchangeView(story, failure.trace, detail.tables);
  return renderPage({
    ...head,
    verdict,
    facts: [
      on && configurationFact(on),
      on && legendOf(on, (at) => `block ${blockName(at)}`),
      ...head.facts,
      failure && failureFact(failure),
    ],
    sections: [
      view && section("trace", "Witness", view),
      program !== undefined && section("program", "Program", tag("pre", {}, program)),
    ],
    styles: [STEPPER_STYLE, STEPS_STYLE, CHART_STYLE, EXCHANGE_STYLE, TABLES_STYLE],
    scripts: view ? [STEPPER_SCRIPT] : [],
  });
}

export function reachOnPage(result: ReachOnReport, program: string): string {
  const title = `${baseName(result.file)} on ${result.on.protocol}`;
  const facts = [`${counted(result.states, "state")}, depth ${result.depth}`];
  return page(result, { command: "reach", title, summary: summaryOf(result), facts }, program);
}

export function conformPage(result: ConformReport): string {
  const title = `${result.protocol} against ${MODEL_TITLES[result.against]}`;
  const [summary, facts] = [conformSummary(result), coverageLines(result)];
  const program = result.verdict === "fail" ? result.program.text : undefined;
  return page(result, { command: "conform", title, summary, facts }, program);
}
