import type { ChalkInstance } from "chalk";
import type { Judgement, MutantResult, Mutation } from "../result/mutate.js";
import { counted } from "../source/diagnostic.js";
import { lineOf, paragraphs, plain } from "./text.js";
import { traceLines } from "./trace.js";
import { describeFailure, LIMITS as SEARCH_LIMITS } from "./verify.js";

const LIMITS = { ...SEARCH_LIMITS, buffer: "a bound of the gem5 model cut steps off" };

const EVIDENCE: Readonly<Record<(Judgement & { outcome: "equivalent" })["evidence"], string>> = {
  "same-code": "it compiles to the same code",
  "never-runs": "that code never runs",
  "same-transitions": "it has the same states and transitions",
};

export function describeJudgement(judgement: Judgement): string {
  switch (judgement.outcome) {
    case "caught":
      return `by ${judgement.failure === "cover" ? "the cover " : ""}"${judgement.by}"`;
    case "survived":
      return "every property still holds";
    case "equivalent":
      return EVIDENCE[judgement.evidence];
    case "undecided":
      return judgement.reason ?? LIMITS[judgement.limit];
  }
}

/** The properties that catch mutants, with how many each does, the most first. */
export function catchers(mutants: readonly MutantResult[]): [name: string, count: number][] {
  const counts = new Map<string, number>();
  for (const mutant of mutants) {
    if (mutant.outcome !== "caught") continue;
    // The name of a fault tells of one value in one place.
    const isFault = mutant.failure === "undefined" || mutant.failure === "range";
    const name = isFault ? `a value that is ${FAULTS[mutant.failure]}` : mutant.by;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts].sort(([, a], [, b]) => b - a);
}

const FAULTS = { undefined: "undefined", range: "out of range" };

export const describeConfigurations = ({ configurations }: Mutation): string =>
  configurations
    .map(
      ({ name, states, limit }) =>
        `${name} (${counted(states, "state")}${limit ? ", cut short" : ""})`,
    )
    .join(", ");

export function describeMutation(result: Mutation): string {
  const { counts, score, minScore, configurations } = result;
  if (result.verdict === "fail" && result.failure) {
    const where = `in the configuration ${configurations.at(-1)?.name}`;
    return `The model fails without any edit, ${where}: ${describeFailure(result.failure)}`;
  }
  const { caught, survived, undecided } = counts;
  const total = counted(caught + survived + undecided, "mutant");
  const changed = undecided > 0 ? "may change behaviour" : "change behaviour";
  const found =
    score === null
      ? "No mutant was found that changes behaviour."
      : `The properties catch ${caught} of the ${total} that ${changed} (${score}%).`;
  if (result.verdict === "fail") return `${found} At least ${minScore}% was asked for.`;
  return result.verdict === "pass"
    ? found
    : `${found} Not all was decided: ${LIMITS[result.limit]}.`;
}

export const describeCounts = ({ counts }: Mutation): string =>
  Object.entries(counts)
    .map(([outcome, count]) => `${count} ${outcome}`)
    .join(", ");

export function renderMutation(result: Mutation, colour: ChalkInstance): string {
  const { mutants, verdict, resources } = result;
  const word = { pass: colour.green, fail: colour.red, incomplete: colour.yellow }[verdict];
  const verdictLine = `${word.bold(verdict.toUpperCase())}  ${plain(describeMutation(result))}`;
  if (result.verdict === "fail" && result.failure) {
    return paragraphs([traceLines(result.failure.trace, colour), [verdictLine]]);
  }
  const group = (outcome: MutantResult["outcome"], heading: string): string[] => {
    // After a stop, the edits that were never tried would bury the rest.
    const own = mutants.filter((each) => each.outcome === outcome && !isUntried(each));
    const width = Math.max(...own.map((each) => lineOf(each).length));
    const why = (mutant: MutantResult): string =>
      outcome === "survived" ? "" : colour.dim(`: ${plain(describeJudgement(mutant))}`);
    const lines = own.map(
      (each) => `  ${lineOf(each).padEnd(width)}  ${plain(each.edit)}${why(each)}`,
    );
    return own.length > 0 ? [heading, ...lines] : [];
  };
  const caught = catchers(mutants).map(
    ([name, count]) => `${`${count}`.padStart(6)}  ${plain(name)}`,
  );
  const searched = describeConfigurations(result);
  const cost = `${resources.seconds.toFixed(1)} s, ${counted(resources.threads, "thread")}`;
  return paragraphs([
    searched ? [`Configurations: ${plain(searched)}`] : [],
    caught.length > 0 ? ["Caught by:", ...caught] : [],
    group("equivalent", "Equivalent, so no property could notice them here:"),
    group("undecided", colour.yellow("Undecided:")),
    group("survived", colour.red("Survived, so no property notices them:")),
    [verdictLine, describeCounts(result), colour.dim(cost)],
  ]);
}

const isUntried = ({ outcome, config }: MutantResult): boolean =>
  outcome === "undecided" && config === undefined;
