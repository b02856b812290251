// The lines below the verdict that concern fingerprints, MPI, checkpoints and lack of memory.

import type { CheckedResult, Limit } from "../result/result.js";
import type { ScaleSummary } from "../result/scale.js";
import { counted, figure } from "../source/diagnostic.js";
import { plain } from "./text.js";

type Result = CheckedResult & ScaleSummary;

export const scaleLines = (result: Result): string[] =>
  [missLine(result), rankLine(result), checkpointLine(result), remedyLine(result)].filter(Boolean);

export function missLine({ missProbability: chance }: Result): string {
  if (chance === undefined) return "";
  const shown = chance < 0.001 ? chance.toExponential(1) : chance.toPrecision(2);
  return `Only fingerprints were compared: the chance that a state was missed is ${shown}.`;
}

function rankLine({ ranks }: Result): string {
  if (!ranks) return "";
  const most = figure(Math.max(...ranks));
  return `${counted(ranks.length, "rank")}; the fullest holds ${most} of the states.`;
}

/** How to resume a checkpoint after each limit. Resuming does not help with the other limits. */
const GOING_ON: Partial<Record<Limit, string>> = {
  time: "the same command",
  interrupt: "the same command",
  states: "a larger --max-states",
  depth: "a larger --max-depth",
  memory: "a run with more memory",
};

function checkpointLine(result: Result): string {
  if (!result.checkpoint) return "";
  const { folder, resumedAt, savedAt } = result.checkpoint;
  const resumed = resumedAt === null ? [] : [`Resumed from depth ${resumedAt}.`];
  const next = result.verdict === "incomplete" && GOING_ON[result.limit];
  if (!next || savedAt === null) return resumed.join("");
  const saved = `Saved up to depth ${savedAt} in ${plain(folder)}: ${next} goes on from there.`;
  return [...resumed, saved].join(" ");
}

function remedyLine(result: Result): string {
  if (result.verdict !== "incomplete" || result.limit !== "memory") return "";
  const remedies = [
    "a larger --memory",
    ...(result.missProbability === undefined ? ["--store fingerprint"] : []),
    result.ranks ? "more machines" : "more machines with --mpi",
  ];
  const hasGraph = result.properties.some(({ kind }) => kind === "liveness");
  const skip = hasGraph
    ? " Liveness properties store every transition; leave them out with --skip to save that memory."
    : "";
  return `Try ${remedies.join(", ")}, or a smaller model.${skip}`;
}
