import type { ChalkInstance } from "chalk";
import type {
  Conclusion,
  Failure,
  Limit,
  PropertyResult,
  SearchSummary,
} from "../result/result.js";
import type { ScaleSummary } from "../result/scale.js";
import type { SweepSummary } from "../result/sweep.js";
import { counted } from "../source/diagnostic.js";
import { excerptLines, position } from "./diagnostics.js";
import { scaleLines } from "./scale.js";
import { assumptionLines, transitionLines } from "./slicc.js";
import { sizeLines, sizeOf, sizesFrom } from "./sweep.js";
import { lineOf, listArguments, paragraphs, plain, size } from "./text.js";
import { loopNotice, traceLines } from "./trace.js";

/** The verdict comes last, where it is seen after a long trace. */
export function renderVerification(
  result: Conclusion & SearchSummary & ScaleSummary & SweepSummary,
  colour: ChalkInstance,
): string {
  return paragraphs([
    result.verdict === "fail" ? traceLines(result.failure.trace, colour) : [],
    propertyLines(result, colour),
    boundLines(result).map(plain),
    fairnessLines(result).map(plain),
    assumptionLines(result),
    result.coverage ? transitionLines(result) : unfiredLines(result, colour),
    sizeLines(result, colour),
    [...verdictLines(result, colour), ...scaleLines(result), colour.dim(statistics(result))],
  ]);
}

function propertyLines(
  {
    properties,
    skipped,
    unreached = [],
    unclaimed = [],
    configuration,
    limit,
  }: SearchSummary & { limit?: Limit },
  colour: ChalkInstance,
): string[] {
  const line = ({ name, kind, holds, expected }: PropertyResult): string => {
    const status = kind === "cover" ? (holds ? "reached" : "MISSED") : holds ? "holds" : "FAILS";
    const what = kind === "deadlock" ? "freedom from deadlock" : `${kind} "${plain(name)}"`;
    const shown = (expected ? status : holds ? "HOLDS" : "fails").padEnd(7);
    return `  ${holds === expected ? colour.green(shown) : colour.red(shown)}  ${what}${expected ? "" : ", which is waived"}`;
  };
  return [
    ...(configuration ? [configurationLine(configuration)] : []),
    ...properties.filter(({ holds }) => holds !== null).map(line),
    ...properties
      .filter(({ holds }) => holds === null && limit === "property")
      .map(({ kind, name }) => `  ${colour.yellow("UNKNOWN")}  ${kind} "${plain(name)}"`),
    ...skipped.map((name) => `  ${colour.yellow("skipped")}  "${plain(name)}"`),
    ...unclaimed.map(
      (name) =>
        `  ${colour.yellow("skipped")}  "${plain(name)}", which is claimed only for other parameters`,
    ),
    ...unreached.map((name) =>
      colour.dim(`  not met  cover "${plain(name)}", which belongs to another configuration`),
    ),
  ];
}

export function configurationLine({
  protocol,
  name,
  parameters,
}: NonNullable<SearchSummary["configuration"]>): string {
  const settings = Object.entries(parameters).map((pair) => pair.join("="));
  return plain(`${protocol}, ${name ?? "custom"} configuration: ${settings.join(" ")}`);
}

export const boundLines = ({ statedBounds = [] }: SearchSummary): string[] =>
  statedBounds.map(({ name, exceeded }) =>
    exceeded
      ? `The bound "${name}" was exceeded, and no step was taken from such a state.`
      : `The bound "${name}" was not exceeded.`,
  );

export function fairnessLines({ fairness }: SearchSummary): string[] {
  if (!fairness) return [];
  const { strong, weak } = fairness;
  const line = (lead: string, names: readonly string[]): string[] =>
    names.length > 0 ? [`${lead}: ${names.join(", ")}.`] : [];
  return [
    ...line("Strong fairness is assumed for each instance of", strong),
    ...line("Weak fairness is assumed for each instance of", weak),
    "No other step is assumed to be fair.",
  ];
}

function unfiredLines(
  { complete, rules, configuration }: SearchSummary,
  colour: ChalkInstance,
): string[] {
  const unfired = complete ? rules.filter(({ fired }) => fired === 0) : [];
  if (unfired.length === 0) return [];
  return [
    colour.yellow(`${counted(unfired.length, configuration ? "row" : "rule")} never fired:`),
    ...unfired.map((rule) => `  ${plain(rule.name)}  ${colour.dim(lineOf(rule))}`),
  ];
}

export const LIMITS: Readonly<Record<Limit, string>> = {
  buffer: "a store buffer reached its bound (see --buffer)",
  depth: "the search reached --max-depth",
  memory: "the search ran out of memory (see --memory)",
  states: "the search reached --max-states",
  time: "the search ran out of time",
  interrupt: "the search was interrupted",
  property: "a property could not be checked",
  abstraction: "the abstraction gave no proof",
  bound: "nothing fails within the protocol's bounds, but one of them cut the search",
};

/** A gem5 protocol has bounds of its own, and no store buffers. */
export const limitOf = ({ limit, bounds }: SearchSummary & { limit: Limit }): string =>
  limit === "buffer" && bounds
    ? `nothing fails within the bounds, but ${bounds.join(" and ")} cut steps off`
    : LIMITS[limit];

function verdictLines(
  result: Conclusion & SearchSummary & SweepSummary,
  colour: ChalkInstance,
): string[] {
  const { sweep } = result;
  const scope = sweep
    ? ` for ${result.verdict === "pass" ? sizesFrom(sweep, sweep.from) : sizeOf(sweep, sweep.shown)}`
    : "";
  if (result.verdict === "pass") return [`${colour.green.bold("PASS")}  No error found${scope}.`];
  if (result.verdict === "incomplete") {
    const checkedTo = result.limit === "depth" ? result.depth : result.depth - 1;
    const proved =
      checkedTo >= 0 &&
      !result.complete &&
      !result.bounds &&
      !result.statedBounds?.some((it) => it.exceeded)
        ? ` Invariants, assertions and deadlock were checked within ${counted(checkedTo, "step")} of a start state.`
        : "";
    return [
      `${colour.yellow.bold("INCOMPLETE")}  No verdict${scope}: ${limitOf(result)}.${proved}`,
    ];
  }
  return failureLines(`${colour.red.bold("FAIL")}  `, result.failure, colour);
}

/** What is outstanding, and then the cycle of a deadlock. */
export const waitingLines = ({ outstanding = [], cycle = [] }: Failure): string[] => [
  ...outstanding,
  ...(cycle.length > 0 ? ["These wait in a cycle:"] : []),
  ...cycle.map((wait, at) => `  ${at + 1}. ${wait}`),
];

export function failureLines(lead: string, failure: Failure, colour: ChalkInstance): string[] {
  const { location } = failure;
  return [
    lead + describeFailure(failure),
    ...waitingLines(failure).map((item) => `  ${plain(item)}`),
    ...(location ? [`  ${position(location)}`, ...excerptLines(location, colour)] : []),
  ];
}

export function describeFailure({
  kind,
  name,
  message,
  within,
  trace,
  arguments: values,
}: Failure): string {
  const quoted = `"${plain(name)}"${values ? ` (${listArguments(values)})` : ""}`;
  const where = within ? ` in ${plain(within)}` : "";
  const steps = trace.loop ?? trace.steps.length;
  const when = steps === 0 ? "at the start" : `after ${counted(steps, "step")}`;
  if (trace.loop !== undefined) {
    const what = message
      ? `${plain(name)} ${when}: ${plain(message)}`
      : `Liveness ${quoted} fails ${when}`;
    return `${what}. ${loopNotice(trace.loop, trace.steps.length)}.`;
  }
  if (message) return `${plain(name)}${kind === "cover" ? "" : ` ${when}`}: ${plain(message)}.`;
  switch (kind) {
    case "invariant":
      return `Invariant ${quoted} fails ${when}.`;
    case "deadlock":
      return `Deadlock ${when}.`;
    case "liveness":
      return `Liveness ${quoted} fails: its goal is unreachable ${when}.`;
    case "cover":
      return `Cover ${quoted} is never reached.`;
    case "assertion":
      return `Assertion ${quoted} fails${where} ${when}.`;
    default:
      return `Error${where} ${when}: ${plain(name)}`;
  }
}

function statistics(summary: SearchSummary): string {
  const { states, transitions, depth, symmetry, resources } = summary;
  const isReduced = Object.values(summary.reduction ?? {}).some((names) => names.length > 0);
  const { seconds, threads, memory } = resources;
  const reduction =
    symmetry.length > 0 ? `symmetry over ${plain(symmetry.join(", "))}` : "no symmetry";
  return (
    `${counted(states, "state")}, ${counted(transitions, "rule")} fired, depth ${depth}, ${reduction}${isReduced ? ", reduced" : ""}\n` +
    `${seconds.toFixed(2)} s, ${counted(threads, "thread")}, ${size(memory)}`
  );
}
