import type { ChalkInstance } from "chalk";
import type { Change, Step, Trace } from "../result/result.js";
import { lineOf, listArguments, plain } from "./text.js";

export function traceLines({ start, steps, loop }: Trace, colour: ChalkInstance): string[] {
  if (!start) return [];
  const width = Math.max("start".length, String(steps.length).length);
  const indent = " ".repeat(width + 4);
  return [start, ...steps].flatMap((step, number) => [
    `${colour.dim((number === 0 ? "start" : String(number)).padStart(width))}  ${heading(step, colour)}`,
    ...step.changes.map((change) => indent + changeLine(change, number === 0, colour)),
    ...outputLines(step).map((line) => `${indent}${colour.dim("|")} ${plain(line)}`),
    ...(number === loop ? [colour.yellow(`${loopNotice(loop, steps.length)}.`)] : []),
  ]);
}

export function loopNotice(loop: number, length: number): string {
  if (loop === length) {
    return "The run may stay here for ever, as fairness requires no further step";
  }
  const steps =
    loop + 1 === length ? `Step ${length} repeats` : `Steps ${loop + 1} to ${length} repeat`;
  return `${steps} for ever`;
}

function heading(step: Step, colour: ChalkInstance): string {
  const values = listArguments(step.arguments);
  return `${colour.bold(plain(step.rule))}${values && ` (${values})`}  ${colour.dim(lineOf(step))}`;
}

function changeLine(change: Change, isStart: boolean, colour: ChalkInstance): string {
  const path = plain(change.path);
  if ("added" in change) return `${path} ${colour.green(`+ ${plain(change.added)}`)}`;
  if ("removed" in change) return `${path} ${colour.red(`- ${plain(change.removed)}`)}`;
  const to = colour.cyan(plain(change.to));
  return isStart ? `${path} = ${to}` : `${path}: ${plain(change.from)} -> ${to}`;
}

const outputLines = ({ output }: Step): string[] => output?.replace(/\n$/, "").split("\n") ?? [];
