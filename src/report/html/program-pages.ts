// The pages of `reach` and `fence`. Each is given the text of the program that was checked.

import {
  MODEL_TITLES,
  type FenceReport,
  type PlacedFence,
  type ReachReport,
} from "../../result/program.js";
import { counted } from "../../source/diagnostic.js";
import { LIMITS } from "../verify.js";
import { badState } from "../witness.js";
import { failureFact } from "./facts.js";
import { grid, renderPage, section, type Page } from "./frame.js";
import { listing, LISTING_STYLE, type Annotation } from "./listing.js";
import { div, span, tag, type Content } from "./markup.js";
import { STEPPER_SCRIPT, STEPPER_STYLE } from "./stepper.js";
import { STEPS_STYLE } from "./steps.js";
import { steppedWitness, stillWitness, WITNESS_STYLE } from "./witness.js";
import { baseName } from "../../source/source.js";

function programPage(
  report: ReachReport | FenceReport,
  { facts, sections, ...page }: Pick<Page, "command" | "summary" | "facts" | "sections">,
): string {
  const { verdict, file, model, buffer, states } = report;
  const witness = verdict === "fail" && report.failure;
  const isBounded = verdict === "incomplete" && report.limit === "buffer";
  const bound = isBounded ? `, store buffers of ${buffer}` : "";
  return renderPage({
    ...page,
    title: baseName(file),
    verdict,
    facts: [
      `${MODEL_TITLES[model]}${bound}, ${counted(states, "state")}`,
      ...facts,
      witness && failureFact(witness),
    ],
    sections: [witness && section("trace", "Witness", steppedWitness(witness)), ...sections],
    styles: [STEPPER_STYLE, STEPS_STYLE, WITNESS_STYLE, LISTING_STYLE],
    scripts: witness ? [STEPPER_SCRIPT] : [],
  });
}

export const reachPage = (report: ReachReport, source: string): string =>
  programPage(report, {
    command: "reach",
    summary: reachSummary(report),
    facts: [],
    sections: [section("source", "The program", listing(source))],
  });

export function reachSummary(report: ReachReport): string {
  if (report.verdict === "incomplete") return `No verdict: ${LIMITS[report.limit]}.`;
  const under = `under ${MODEL_TITLES[report.model]}`;
  if (report.verdict === "pass") return `No forbidden state is reachable ${under}.`;
  return `Unsafe ${under}: ${badState(report.failure)}.`;
}

export function fencePage(report: FenceReport, source: string): string {
  const kinds = Object.entries(report.kinds).map(([kind, cost]) => `${kind} ${cost}`);
  const parts = partsOf(report);
  return programPage(report, {
    command: "fence",
    summary: fenceSummary(report),
    facts: [
      `Costs: ${kinds.join(", ")}`,
      report.truncated && "The search ended at --max-solutions, so there may be further sets.",
    ],
    sections: [
      parts.length > 0 && section("sets", "Fence sets", setsView(report, parts)),
      section("source", "The program", listing(source, annotations(report, parts))),
      explanations(report),
    ],
  });
}

export function fenceSummary(report: FenceReport): string {
  const { solutions, cost, minimal } = report;
  if (report.verdict === "incomplete") {
    const sets = report.limit === "buffer" ? " These sets are safe up to that bound." : "";
    return `No verdict: ${LIMITS[report.limit]}.${sets}`;
  }
  if (report.verdict === "fail") {
    return report.unrepairable === "sc"
      ? "No fences can help: the program is wrong even under SC."
      : "No fences of the allowed kinds can stop this run.";
  }
  if (solutions.every((set) => set.length === 0)) return "No fence is needed.";
  return minimal === "cost"
    ? `${counted(solutions.length, "cheapest set")} of fences, at a cost of ${cost}.`
    : `${counted(solutions.length, "minimal set")} of fences; the cheapest costs ${cost}.`;
}

/** A group of fences: those that every set has, or one alternative of a choice, such as `B2`. */
interface Part {
  readonly name: string;
  readonly fences: readonly PlacedFence[];
}

const ALWAYS = "always";

function partsOf({ factored: { common, choices } }: FenceReport): Part[] {
  const letter = (at: number): string => (at < 26 ? String.fromCharCode(65 + at) : `Z${at}.`);
  const alternatives = choices.flatMap((choice, at) =>
    choice.map((fences, number) => ({ name: `${letter(at)}${number + 1}`, fences })),
  );
  return [...(common.length > 0 ? [{ name: ALWAYS, fences: common }] : []), ...alternatives];
}

export const describeFence = ({ processes }: FenceReport, fence: PlacedFence): Content => [
  tag("b", { class: "code" }, fence.kind),
  " ",
  span("note", `${processes[fence.process]}, line ${fence.line}, ${fence.where}`),
];

function setsView(report: FenceReport, parts: readonly Part[]): Content {
  const rows = parts.map(({ name, fences }) => [
    span("tag", name),
    fences.length > 0 ? fences.map((fence) => div("", describeFence(report, fence))) : "nothing",
    fences.reduce((sum, { cost }) => sum + cost, 0),
  ]);
  const rule = `To get a set, take one alternative for each letter${report.factored.common.length > 0 ? `, and all fences marked "${ALWAYS}"` : ""}.`;
  return [
    report.factored.choices.length > 0 && tag("p", { class: "note" }, rule),
    grid(["Part", "Fences", "Cost"], rows),
  ];
}

/** Each fence once, with all the parts that have it. */
function annotations(report: FenceReport, parts: readonly Part[]): Annotation[] {
  const found = new Map<string, { fence: PlacedFence; names: string[] }>();
  for (const { name, fences } of parts) {
    for (const fence of fences) {
      const key = JSON.stringify(fence);
      found.set(key, { fence, names: [...(found.get(key)?.names ?? []), name] });
    }
  }
  return [...found.values()].map(({ fence, names }) => ({
    line: fence.line,
    isAbove: !fence.at,
    content: [describeFence(report, fence), names.map((name) => [" ", span("tag", name)])],
  }));
}

function explanations(report: FenceReport): Content {
  const runs = (report.explanations ?? []).map(({ fence, without }) => [
    tag("h3", {}, "Without ", describeFence(report, fence)),
    stillWitness(without),
  ]);
  const title = `Why each fence${report.solutions.length > 1 ? " of one set" : ""} is needed`;
  return runs.length > 0 && section("explanations", title, runs);
}
