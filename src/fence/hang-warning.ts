// A set of fences can make a program safe and still let it hang, as in a lost wake-up.

import { Searcher } from "../check/searcher.js";
import type { CheckSetting } from "../program/check/answer.js";
import { DirectChecker } from "../program/check/direct-checker.js";
import { alwaysEnding, withoutProperties } from "../program/check/progress.js";
import type { Fence } from "../program/fences.js";
import { traverse } from "../program/graph.js";
import { actionsOf, type Process, type Program } from "../program/program.js";
import { MODEL_TITLES } from "../result/program.js";
import { diagnose, type Diagnostic } from "../source/diagnostic.js";

/** Nobody has asked for these searches, so they are kept short. */
const MOST_STATES = 100_000;

/** Whether it has a loop, or a read that waits for a value. */
const mayWait = (process: Process): boolean =>
  traverse(process).backEdges.size > 0 ||
  process.edges.some(({ instruction }) =>
    actionsOf(instruction).some((action) => action.kind === "read" && action.expected),
  );

export async function hangWarnings(
  program: Program,
  setting: CheckSetting,
  fences: readonly Fence[],
): Promise<Diagnostic[]> {
  const { model } = setting;
  if (model.isSequential || !program.processes.some(mayWait)) return [];
  // These searches are no part of the counts in the result.
  const searcher = new Searcher(setting.searcher.limits);
  const { ending, limit } = await alwaysEnding(program, searcher, MOST_STATES);
  if (limit || ending.length === 0) return [];
  const checker = new DirectChecker(
    withoutProperties(program),
    { ...setting, searcher },
    { ending },
  );
  const { stuck, steps = [] } = (await checker.glance(fences, MOST_STATES))?.execution ?? {};
  if (!stuck) return [];
  const { name, edges } = program.processes[stuck[0]];
  const node = steps.findLast(({ process }) => process === stuck[0])?.edge.to ?? 0;
  const { span } = edges.find(({ from }) => from === node) ?? edges[0];
  const message = `${fences.length > 0 ? "with these fences " : ""}${name} can wait here for ever under ${MODEL_TITLES[model.name]}, but not under SC; use --spec progress to fence against that too`;
  return [diagnose(span, message)];
}
