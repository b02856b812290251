// A set of fences can make a program safe and still let it hang, as in a lost wake-up.

import { Searcher } from "../check/searcher.js";
import type { CheckSetting } from "../program/check/answer.js";
import { DirectChecker } from "../program/check/direct-checker.js";
import { alwaysEnding, finiteProcesses, withoutProperties } from "../program/check/progress.js";
import type { Fence } from "../program/fences.js";
import { traverse } from "../program/graph.js";
import { actionsOf, type Edge, type Process, type Program } from "../program/program.js";
import type { Execution } from "../program/run/execution.js";
import { TRUE } from "../program/terms.js";
import { MODEL_TITLES } from "../result/program.js";
import { diagnose, type Diagnostic } from "../source/diagnostic.js";

/** Nobody has asked for these searches, so each gets these states, or as many as the fences took. */
const LEAST_EFFORT = 100_000;

/** A plain test with an outcome is one of several, of which one always passes. */
const mayBlock = ({ instruction, outcome }: Edge): boolean =>
  !(instruction.kind === "local" && outcome) &&
  actionsOf(instruction).some((action) =>
    action.kind === "local" ? action.guard !== TRUE : action.kind === "read" && action.expected,
  );

const mayWait = (process: Process): boolean =>
  traverse(process).backEdges.size > 0 || process.edges.some(mayBlock);

export async function hangWarnings(
  program: Program,
  setting: CheckSetting,
  fences: readonly Fence[],
): Promise<Diagnostic[]> {
  const { model } = setting;
  if (model.isSequential || !program.processes.some(mayWait)) return [];
  const most = Math.max(LEAST_EFFORT, setting.searcher.states);
  // These searches are no part of the counts in the result.
  const searcher = new Searcher(setting.searcher.limits);
  const hangOf = async (ending: readonly number[]): Promise<Execution | undefined> => {
    if (ending.length === 0) return undefined;
    const asked = withoutProperties(program);
    const checker = new DirectChecker(asked, { ...setting, searcher }, { ending });
    return (await checker.glance(fences, most))?.execution;
  };
  // Most programs have no hang at all, and then SC need not be searched.
  const finite = finiteProcesses(program);
  const first = await hangOf(finite);
  if (!first) return [];
  const { ending, limit } = await alwaysEnding(program, searcher, most);
  const { stuck, steps = [] } =
    (ending.length === finite.length ? first : await hangOf(ending)) ?? {};
  if (!stuck) return [];
  const { name, edges } = program.processes[stuck[0]];
  const node = steps.findLast(({ process }) => process === stuck[0])?.edge.to ?? 0;
  const { span } = edges.find(({ from }) => from === node) ?? edges[0];
  const underSc = limit ? "and a short search finds no such hang under SC" : "but not under SC";
  const message = `${fences.length > 0 ? "with these fences " : ""}${name} can wait here for ever under ${MODEL_TITLES[model.name]}, ${underSc}; use --spec progress to fence against that too`;
  return [diagnose(span, message)];
}
