import { withoutIdleCaches, type DetailedResult } from "../../result/exchange.js";
import type { PropertyResult, SearchSummary, Trace } from "../../result/result.js";
import { isSimulated } from "../../result/simulation.js";
import { counted, figure } from "../../source/diagnostic.js";
import { baseName } from "../../source/source.js";
import { missLine } from "../scale.js";
import { describeCoverage, noProof, walkStatistics } from "../simulate.js";
import { assumptionLines, transitionLines } from "../slicc.js";
import { lineOf } from "../text.js";
import { boundLines, describeFailure, fairnessLines, limitOf } from "../verify.js";
import { CHART_STYLE } from "./chart.js";
import { EXCHANGE_STYLE, exchangeView } from "./exchange.js";
import { configurationFact, failureFact, skippedFact } from "./facts.js";
import { grid, renderPage, section, type Page } from "./frame.js";
import { span, tag, type Content, type Html } from "./markup.js";
import { stepper, STEPPER_SCRIPT, STEPPER_STYLE } from "./stepper.js";
import { historiesOf, stepList, STEPS_STYLE, valueTable } from "./steps.js";
import { TABLES_STYLE, tablesSection } from "./tables.js";

/** The page has no timings or folder names, so the same check gives the same file. */
export const verifyPage = (result: DetailedResult): string => renderPage(verifyContent(result));

/** The explorer leaves the trace out, since it plays that itself. */
export function verifyContent(result: DetailedResult, { showsTrace = true } = {}): Page {
  const { verdict, configuration, detail, complete } = result;
  const failure = verdict === "fail" ? result.failure : undefined;
  const trace = showsTrace && failure?.trace.start && failure.trace;
  const whole = showsTrace ? detail?.exchange : undefined;
  const exchange = whole && isSimulated(result) ? withoutIdleCaches(whole) : whole;
  const story = exchange && { exchange, chapters: [], critical: new Set<number>(), fails: true };
  return {
    command: isSimulated(result) ? "simulate" : "verify",
    title: configuration?.protocol ?? baseName(result.file),
    verdict,
    summary: summaryOf(result),
    facts: [
      configuration && configurationFact(configuration),
      ...(isSimulated(result)
        ? [walkStatistics(result), describeCoverage(result)]
        : [searchFact(result)]),
      missLine(result),
      result.fairness && fairnessLines(result).join(" "),
      ...boundLines(result),
      ...assumptionLines(result),
      ...transitionLines(result),
      skippedFact(result.skipped),
      failure && failureFact(failure),
    ],
    sections: [
      trace &&
        section(
          "trace",
          "Counter-example",
          story ? exchangeView(story, trace, detail?.tables) : plainView(trace),
        ),
      propertiesSection(result),
      detail
        ? tablesSection(detail.tables, complete ? "complete" : "partial", exchange)
        : rulesSection(result),
    ],
    styles: [
      STEPPER_STYLE,
      STEPS_STYLE,
      ...(detail ? [CHART_STYLE, EXCHANGE_STYLE, TABLES_STYLE] : []),
    ],
    scripts: trace ? [STEPPER_SCRIPT] : [],
  };
}

function summaryOf(result: DetailedResult): string {
  if (result.verdict === "fail") return describeFailure(result.failure);
  if (result.verdict === "incomplete") return `No verdict: ${limitOf(result)}.`;
  return isSimulated(result) ? noProof(result) : "No error found.";
}

function searchFact({ states, transitions, depth, symmetry }: SearchSummary): string {
  const reduction = symmetry.length > 0 ? `symmetry over ${symmetry.join(", ")}` : "no symmetry";
  return `${counted(states, "state")}, ${counted(transitions, "rule")} fired, depth ${depth}, ${reduction}`;
}

const plainView = (trace: Trace): Html =>
  stepper(trace.steps.length, stepList(trace, true), [
    tag("h3", {}, "State"),
    valueTable(historiesOf(trace)),
  ]);

function status({ kind, holds, expected }: PropertyResult): Html {
  const word = kind === "cover" ? (holds ? "reached" : "missed") : holds ? "holds" : "fails";
  return span(holds === expected ? "good" : "bad", expected ? word : `${word}, and is waived`);
}

function propertiesSection(result: SearchSummary): Content {
  const { properties, skipped, unreached = [], unclaimed = [] } = result;
  const rows = [
    ...properties
      .filter(({ holds }) => holds !== null)
      .map((each) => [status(each), each.kind, each.name]),
    ...unreached.map((name) => [span("muted", "not required"), "cover", name]),
    ...unclaimed.map((name) => [span("muted", "not claimed"), "liveness", name]),
    ...skipped.map((name) => [span("muted", "skipped"), "", name]),
  ];
  const open = properties.filter(({ holds }) => holds === null).map(({ name }) => `"${name}"`);
  const parts = [
    rows.length > 0 && grid(["Result", "Kind", "Name"], rows),
    open.length > 0 &&
      tag("p", { class: "note" }, `Undecided when the search ended: ${open.join(", ")}.`),
  ];
  return parts.some(Boolean) && section("properties", "Properties", parts);
}

function rulesSection({ rules, complete }: SearchSummary): Html {
  const rows = rules.map((rule) => [
    rule.fired === 0 && complete ? span("bad", "never") : figure(rule.fired),
    rule.name,
    span("note", lineOf(rule)),
  ]);
  return section("rules", "Rules", grid(["Fired", "Rule", "Place"], rows));
}
