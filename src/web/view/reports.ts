// The results of the buttons, made of the same parts as the pages of `--html`.

import { failureFact } from "../../report/html/facts.js";
import { section } from "../../report/html/frame.js";
import { div, render, span, tag, type Content } from "../../report/html/markup.js";
import { describeFence, fenceSummary, reachSummary } from "../../report/html/program-pages.js";
import { verifyContent } from "../../report/html/verify-page.js";
import { stillWitness } from "../../report/html/witness.js";
import { lineOf } from "../../report/text.js";
import type { DetailedResult } from "../../result/exchange.js";
import { MODEL_TITLES, type FenceReport, type ReachReport } from "../../result/program.js";
import type { InvalidResult } from "../../result/result.js";
import { counted, type Diagnostic } from "../../source/diagnostic.js";
import type { Outcome } from "../messages.js";
import { button } from "./parts.js";

const inWords = (problem: Diagnostic): string =>
  problem.line > 0 ? `${lineOf(problem)}: ${problem.message}` : problem.message;

const warningList = (warnings: readonly Diagnostic[]): Content =>
  warnings.map((each) => div("fact warning", `Warning: ${inWords(each)}`));

export const refusalOutcome = ({ errors }: InvalidResult): Outcome => ({
  verdict: "invalid",
  summary: inWords(errors[0]),
});

export function modelOutcome(result: DetailedResult): Outcome {
  const { verdict, summary, facts, sections } = verifyContent(result, { showsTrace: false });
  const lines = facts.map((fact) => fact && div("fact", fact));
  return { verdict, summary, report: render([lines, warningList(result.warnings), sections]) };
}

function programParts(report: ReachReport | FenceReport): Content {
  const witness = report.verdict === "fail" && report.failure;
  return [
    div("fact", `${MODEL_TITLES[report.model]}, ${counted(report.states, "state")}`),
    warningList(report.warnings),
    witness && [failureFact(witness), section("witness", "Witness", stillWitness(witness))],
  ];
}

export const reachOutcome = (report: ReachReport): Outcome => ({
  verdict: report.verdict,
  summary: reachSummary(report),
  report: render(programParts(report)),
});

/** A button for each would not fit, and the command line lists them all. */
const MOST_SETS = 24;

export function fenceOutcome(report: FenceReport): Outcome {
  const { verdict, solutions, solution, explanations = [], fenced, processes } = report;
  const sets = solutions
    .slice(0, MOST_SETS)
    .map((_, at) =>
      button("fence", at + 1, { "aria-pressed": String(at + 1 === solution) }, `Set ${at + 1}`),
    );
  const runs = explanations.map(({ fence, without }, at) =>
    tag(
      "section",
      { class: "prevented", id: `fence-${at}`, tabindex: -1 },
      tag("h3", {}, span("badge", at + 1), " Without ", describeFence(report, fence)),
      stillWitness(without),
    ),
  );
  const apply = button("apply", solution ?? 1, {}, "Write these fences into the text");
  return {
    verdict,
    summary: fenceSummary(report),
    report: render([
      programParts(report),
      runs.length > 0 && div("sets", sets.length > 1 && sets, apply),
      runs,
    ]),
    fences: explanations.map(({ fence: { line, at, kind, process, where } }) => ({
      ...{ line, kind, isAbove: !at },
      where: `${processes[process]}, ${where}`,
    })),
    fenced,
  };
}
