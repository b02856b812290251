import type { ChalkInstance } from "chalk";
import { MODEL_TITLES, type ReachReport, type Witness } from "../result/program.js";
import { counted } from "../source/diagnostic.js";
import { excerptLines, position } from "./diagnostics.js";
import { paragraphs, size } from "./text.js";
import { LIMITS } from "./verify.js";
import { badState, witnessLines } from "./witness.js";

export function renderReach(result: ReachReport, colour: ChalkInstance): string {
  const { states, transitions, depth } = result;
  const counts = `${counted(states, "state")}, ${counted(transitions, "transition")}, depth ${depth}`;
  return paragraphs([
    result.verdict === "fail" ? witnessLines(result.failure, colour) : [],
    [...verdictLines(result, colour), colour.dim(`${counts}\n${resourceLine(result)}`)],
  ]);
}

export const resourceLine = ({
  resources: { seconds, threads, memory },
}: Pick<ReachReport, "resources">): string =>
  `${seconds.toFixed(2)} s, ${counted(threads, "thread")}, ${size(memory)}`;

export const upToBound = (buffer = 0): string =>
  `with store buffers of up to ${counted(buffer, "write")}`;

export const placeLines = ({ location }: Witness, colour: ChalkInstance): string[] =>
  location && location.line + location.column > 2
    ? [`  ${position(location)}`, ...excerptLines(location, colour)]
    : [];

function verdictLines(result: ReachReport, colour: ChalkInstance): string[] {
  const under = `under ${MODEL_TITLES[result.model]}`;
  if (result.verdict === "pass") {
    return [`${colour.green.bold("PASS")}  No forbidden state is reachable ${under}.`];
  }
  if (result.verdict === "fail") {
    return [
      `${colour.red.bold("FAIL")}  Unsafe ${under}: ${badState(result.failure)}.`,
      ...placeLines(result.failure, colour),
    ];
  }
  const text =
    result.limit === "buffer"
      ? `Safe ${under} ${upToBound(result.buffer)}, but a buffer filled up; raise the bound with --buffer.`
      : `No verdict: ${LIMITS[result.limit]}.`;
  return [`${colour.yellow.bold("INCOMPLETE")}  ${text}`];
}
