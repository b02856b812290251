import type { MutantOutcome, MutantResult, Mutation } from "../../result/mutate.js";
import { baseName, stemOf } from "../../source/source.js";
import { catchers, describeConfigurations, describeCounts } from "../mutate.js";
import { describeJudgement, describeMutation } from "../mutate.js";
import { lineOf } from "../text.js";
import { failureFact } from "./facts.js";
import { grid, renderPage, section } from "./frame.js";
import { listing, LISTING_STYLE, type Annotation } from "./listing.js";
import { div, span, tag, verbatim, type Content } from "./markup.js";

const TONES: Readonly<Record<MutantOutcome, string>> = {
  survived: "bad",
  undecided: "warn",
  equivalent: "muted",
  caught: "good",
};

export function mutatePage(result: Mutation): string {
  const { verdict, mutants, detail = {} } = result;
  const having = (outcome: MutantOutcome): MutantResult[] =>
    mutants.filter((each) => each.outcome === outcome);
  const listed = (outcome: MutantOutcome, title: string): Content =>
    having(outcome).length > 0 && section(outcome, title, table(having(outcome)));
  return renderPage({
    command: "mutate",
    title: stemOf(result.file),
    verdict,
    summary: describeMutation(result),
    facts: [
      mutants.length > 0 && describeCounts(result),
      `Configurations: ${describeConfigurations(result) || "none"}`,
      verdict === "fail" && result.failure && failureFact(result.failure),
    ],
    sections: [
      listed("survived", "Survived: no property notices these edits"),
      listed("undecided", "Undecided"),
      listed("equivalent", "Equivalent: these edits change nothing here"),
      having("caught").length > 0 &&
        section(
          "caught",
          "Caught",
          grid(["Property", "Mutants"], catchers(mutants)),
          tag("details", {}, tag("summary", {}, "Each of them"), table(having("caught"))),
        ),
      Object.entries(detail).map(([file, text], at) => {
        const own = mutants.filter((each) => each.file === file);
        return own.length > 0 && section(`file-${at}`, baseName(file), listing(text, notesOf(own)));
      }),
    ],
    styles: [LISTING_STYLE, STYLE],
  });
}

const table = (mutants: readonly MutantResult[]): Content =>
  grid(
    ["Place", "Edit", "Why", "Configuration"],
    mutants.map((each) => [
      span("place code", lineOf(each)),
      span("code", each.edit),
      describeJudgement(each),
      each.config,
    ]),
  );

/** A line is marked only for the mutants that are not caught. */
const notesOf = (mutants: readonly MutantResult[]): Annotation[] =>
  mutants
    .filter(({ outcome }) => outcome !== "caught")
    .map(({ line, outcome, edit }) => ({
      line,
      isAbove: false,
      content: div(["mutant note", TONES[outcome]], span("tag", outcome), " ", edit),
    }));

const STYLE = verbatim`
.place { white-space: nowrap; }
.mutant { margin: 2px 0 2px 32px; }
.mutant.bad { color: var(--bad); } .mutant.warn { color: var(--warn); }
`;
