import type { ChalkInstance } from "chalk";
import type { PropertyResult } from "../result/result.js";
import type { Simulated } from "../result/simulation.js";
import { counted, figure } from "../source/diagnostic.js";
import { assumptionLines, transitionLines } from "./slicc.js";
import { lineOf, paragraphs, plain } from "./text.js";
import { traceLines } from "./trace.js";
import { trafficParagraphs } from "./traffic.js";
import { boundLines, configurationLine, failureLines, limitOf } from "./verify.js";

/** A simulation is a test, so no line of this says that a property holds. */
export function renderSimulation(result: Simulated, colour: ChalkInstance): string {
  const { configuration, resources } = result;
  const usage = `${resources.seconds.toFixed(2)} s, ${counted(resources.threads, "thread")}`;
  return paragraphs([
    result.verdict === "fail" ? traceLines(result.failure.trace, colour) : [],
    [
      ...(configuration ? [configurationLine(configuration)] : []),
      ...propertyLines(result, colour),
    ],
    boundLines(result).map(plain),
    assumptionLines(result),
    transitionLines(result),
    result.verdict === "fail" || result.coverage ? [] : coverageLines(result, colour),
    ...(result.traffic && result.verdict !== "fail"
      ? trafficParagraphs(result.traffic, colour)
      : []),
    [...verdictLines(result, colour), colour.dim(`${walkStatistics(result)}\n${usage}`)],
  ]);
}

function propertyLines(result: Simulated, colour: ChalkInstance): string[] {
  const { properties, unchecked, skipped, unclaimed = [], unreached = [] } = result;
  const isFailure = result.verdict === "fail";
  const line = ({ name, kind, holds, expected }: PropertyResult): string[] => {
    const what = kind === "deadlock" ? "freedom from deadlock" : `${kind} "${plain(name)}"`;
    if (holds === false) {
      return [
        expected
          ? `  ${colour.red("FAILS  ")}  ${what}`
          : `  ${colour.green("fails  ")}  ${what}, which is waived`,
      ];
    }
    if (isFailure) return [];
    if (unchecked.includes(name)) {
      return [`  ${colour.yellow("skipped")}  ${what}, which only 'verify' can judge`];
    }
    if (!expected) return [`  ${colour.yellow("missed ")}  a failure of ${what}, which is waived`];
    if (kind !== "cover") return [`  tested   ${what}`];
    return [`  ${holds ? colour.green("reached") : colour.yellow("missed ")}  ${what}`];
  };
  return [
    ...properties.flatMap(line),
    ...unreached.flatMap((name) => line({ name, kind: "cover", holds: null, expected: true })),
    ...[...skipped, ...unclaimed].map((name) => `  ${colour.yellow("skipped")}  "${plain(name)}"`),
  ];
}

function coverageLines(result: Simulated, colour: ChalkInstance): string[] {
  const unfired = result.rules.filter(({ fired }) => fired === 0);
  return [
    describeCoverage(result),
    ...(unfired.length > 0 ? [colour.yellow("These never fired:")] : []),
    ...unfired.map((rule) => `  ${plain(rule.name)}  ${colour.dim(lineOf(rule))}`),
  ];
}

export function describeCoverage(result: Simulated): string {
  const { rules, properties, unreached = [], configuration, lastNewAt } = result;
  const covers = [
    ...properties.filter(({ kind }) => kind === "cover"),
    ...unreached.map(() => ({ holds: null })),
  ];
  const fired = rules.filter(({ fired }) => fired > 0).length;
  const reached = covers.filter(({ holds }) => holds).length;
  return (
    `The walks fired ${fired} of ${counted(rules.length, configuration ? "row" : "rule")}` +
    (covers.length > 0 ? `, and reached ${reached} of ${counted(covers.length, "cover")}.` : ".") +
    (lastNewAt > 0 ? ` The last new one came at step ${figure(lastNewAt)}.` : "")
  );
}

export const noProof = ({ steps }: Simulated): string =>
  `No error found in ${counted(steps, "random step")}. This is a test, and no proof.`;

function verdictLines(result: Simulated, colour: ChalkInstance): string[] {
  if (result.verdict === "fail") {
    return failureLines(`${colour.red.bold("FAIL")}  `, result.failure, colour);
  }
  if (result.verdict === "pass") return [`${colour.green.bold("PASS")}  ${noProof(result)}`];
  return [`${colour.yellow.bold("INCOMPLETE")}  No verdict: ${limitOf(result)}.`];
}

export const walkStatistics = ({ steps, walks, depth, drains, seed }: Simulated): string =>
  `${counted(steps, "step")} in ${counted(walks, "walk")} of up to ${counted(depth, "step")}, ` +
  `${drains.ended > 0 ? `drained ${counted(drains.ended, "time")}, ` : ""}seed ${seed}`;
