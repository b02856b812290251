import type { PlayedResult } from "../../result/run.js";
import { chaptersOf, describeLimit, describeTotal } from "../run.js";
import { describeFailure } from "../verify.js";
import { CHART_STYLE } from "./chart.js";
import { EXCHANGE_STYLE, exchangeView } from "./exchange.js";
import { configurationFact, failureFact, skippedFact } from "./facts.js";
import { renderPage, section } from "./frame.js";
import { STEPPER_SCRIPT, STEPPER_STYLE } from "./stepper.js";
import { STEPS_STYLE } from "./steps.js";
import { tablesSection, TABLES_STYLE } from "./tables.js";

export function runPage(result: PlayedResult): string {
  const { verdict, configuration, accesses, exchange, trace, detail } = result;
  const critical = new Set(accesses.flatMap(({ path }) => path));
  const story = { exchange, chapters: chaptersOf(result), critical, fails: verdict === "fail" };
  return renderPage({
    command: "run",
    title: configuration.protocol,
    verdict,
    summary: summaryOf(result),
    facts: [
      configurationFact(configuration),
      skippedFact(result.skipped),
      verdict === "fail" && failureFact(result.failure),
    ],
    sections: [
      section("trace", "The exchange", exchangeView(story, trace, detail?.tables)),
      detail && tablesSection(detail.tables, "run", exchange),
    ],
    styles: [STEPPER_STYLE, STEPS_STYLE, CHART_STYLE, EXCHANGE_STYLE, TABLES_STYLE],
    scripts: [STEPPER_SCRIPT],
  });
}

function summaryOf(result: PlayedResult): string {
  if (result.verdict === "fail") return describeFailure(result.failure);
  return result.verdict === "pass" ? describeTotal(result) : describeLimit(result);
}
