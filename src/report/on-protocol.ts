import type { ChalkInstance } from "chalk";
import type { Caches, Placement, ProtocolWitness, ReachOnReport } from "../result/on-protocol.js";
import { counted } from "../source/diagnostic.js";
import { excerptLines, position } from "./diagnostics.js";
import { resourceLine } from "./reach.js";
import { paragraphs, plain } from "./text.js";
import { traceLines } from "./trace.js";
import { configurationLine, describeFailure, failureLines, LIMITS } from "./verify.js";

export const STARTS: Record<Caches, string> = {
  warm: "Runs start from empty caches, and from warm ones that hold copies of the program's blocks.",
  cold: "Runs start from empty caches only; warm caches were not tried.",
};

export const blocksFlag = ({ blocks }: Placement): string =>
  blocks.map((block) => block.join("+")).join(",");

/** What the trace's addresses, words and values stand for. */
export function legendOf(
  { blocks, values }: Placement,
  blockName = (at: number) => `Address_${at}`,
): string {
  const hasWords = blocks.some(({ length }) => length > 1);
  const places = blocks.flatMap((block, at) =>
    block.map((name, word) => `${name} is ${blockName(at)}${hasWords ? ` Word_${word}` : ""}`),
  );
  const meanings = values.every((value, at) => value === String(at))
    ? ["Value_n is n"]
    : values.map((value, at) => `Value_${at} is ${value}`);
  return plain([...places, ...meanings].join(", "));
}

export const runLines = (
  on: Placement,
  { trace }: ProtocolWitness,
  colour: ChalkInstance,
): string[] => [configurationLine(on), legendOf(on), "", ...traceLines(trace, colour)];

export function describeWitness({ protocol }: Placement, failure: ProtocolWitness): string {
  const { of, outcome, name } = failure;
  if (of === "protocol") return `${plain(protocol)} itself fails. ${describeFailure(failure)}`;
  const what = outcome ? `ends with ${outcome.replace(/;$/, "")}` : `reaches "${name}"`;
  return plain(`Unsafe on ${protocol}: the program ${what}.`);
}

export function protocolFailureLines(
  { protocol }: Placement,
  failure: ProtocolWitness,
  colour: ChalkInstance,
): string[] {
  const lead = `${colour.red.bold("FAIL")}  ${plain(protocol)} itself fails. `;
  return failureLines(lead, failure, colour);
}

export function summaryOf(result: ReachOnReport): string {
  if (result.verdict === "fail") return describeWitness(result.on, result.failure);
  return result.verdict === "pass"
    ? plain(`No forbidden state is reachable on ${result.on.protocol}.`)
    : `No verdict: ${LIMITS[result.limit]}.`;
}

export function renderReachOn(result: ReachOnReport, colour: ChalkInstance): string {
  const { states, transitions, depth, on } = result;
  const counts = `${counted(states, "state")}, ${counted(transitions, "transition")}, depth ${depth}`;
  return paragraphs([
    result.verdict === "fail"
      ? runLines(on, result.failure, colour)
      : [
          configurationLine(on),
          plain(`Blocks: ${blocksFlag(on)}`),
          ...(result.verdict === "pass" ? [STARTS[on.caches]] : []),
        ],
    [...verdictLines(result, colour), colour.dim(`${counts}\n${resourceLine(result)}`)],
  ]);
}

function verdictLines(result: ReachOnReport, colour: ChalkInstance): string[] {
  if (result.verdict !== "fail") {
    const { green, yellow } = colour;
    const word = result.verdict === "pass" ? green.bold("PASS") : yellow.bold("INCOMPLETE");
    return [`${word}  ${summaryOf(result)}`];
  }
  return witnessVerdict(result.on, result.failure, colour);
}

/** Says whether the program or the protocol fails, and where. */
export function witnessVerdict(
  on: Placement,
  failure: ProtocolWitness,
  colour: ChalkInstance,
): string[] {
  const { location, of } = failure;
  if (of === "protocol") return protocolFailureLines(on, failure, colour);
  const isPlaced = location && location.line + location.column > 2;
  return [
    `${colour.red.bold("FAIL")}  ${describeWitness(on, failure)}`,
    ...(isPlaced ? [`  ${position(location)}`, ...excerptLines(location, colour)] : []),
  ];
}
