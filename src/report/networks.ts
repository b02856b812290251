import type { ChalkInstance } from "chalk";
import type { NetworksReport, Refutation } from "../result/networks.js";
import type { Limit } from "../result/result.js";
import { counted } from "../source/diagnostic.js";
import { paragraphs, plain } from "./text.js";
import { traceLines } from "./trace.js";
import { configurationLine, failureLines, LIMITS } from "./verify.js";

export function renderNetworks(result: NetworksReport, colour: ChalkInstance): string {
  const { configuration, searches, resources, skipped } = result;
  const refutation = result.verdict === "fail" ? result : result.oneFewer;
  const statistics = `${counted(searches, "assignment")} searched, ${resources.seconds.toFixed(2)} s`;
  return paragraphs([
    ...(refutation ? refutationLines(refutation, colour) : []),
    [
      configurationLine(configuration),
      ...assumptionLines(result),
      ...skipped.map((name) => `  ${colour.yellow("skipped")}  "${plain(name)}"`),
    ],
    [...verdictLines(result, colour), colour.dim(statistics)],
  ]);
}

const networksOf = (count: number): string => counted(count, "virtual network");

const assignmentLines = ({ assignment }: Pick<Refutation, "assignment">): string[] =>
  assignment.map((kinds, at) => `  vn${at + 1}: ${plain(kinds.join(", "))}`);

function refutationLines(refutation: Refutation, colour: ChalkInstance): string[][] {
  const { assignment, failure } = refutation;
  return [
    [`With ${networksOf(assignment.length)}:`, ...assignmentLines(refutation)],
    traceLines(failure.trace, colour),
    failureLines("", failure, colour),
  ];
}

function assumptionLines({ order, queueDepth, buses }: NetworksReport): string[] {
  const size = queueDepth ? `holds ${counted(queueDepth, "message")}` : "never fills (see --depth)";
  return [
    `Each virtual network is ${order}, and each of its queues ${size}.`,
    ...buses.map((name) => `The atomic network "${plain(name)}" is kept, and is not counted.`),
  ];
}

const limitOf = (limit: Limit): string =>
  limit === "buffer"
    ? "more messages are in flight than the protocol's networks hold; raise their capacity, or give --depth"
    : LIMITS[limit];

function verdictLines(result: NetworksReport, colour: ChalkInstance): string[] {
  const { atLeast, assignment, states } = result;
  switch (result.verdict) {
    case "pass":
      return [
        `${colour.green.bold("PASS")}  It needs ${networksOf(assignment.length)}. This assignment passes, in ${counted(states, "state")}:`,
        ...assignmentLines(result),
      ];
    case "fail":
      return [
        `${colour.red.bold("FAIL")}  No assignment passes, with any number of virtual networks. The last one tried is shown above.`,
      ];
    case "incomplete":
      return [
        `${colour.yellow.bold("INCOMPLETE")}  It needs at least ${networksOf(atLeast)}. For this assignment, ${limitOf(result.limit)}:`,
        ...assignmentLines(result),
      ];
  }
}
