// Which processes must be able to end: those that under SC always can.

import type { Searcher } from "../../check/searcher.js";
import type { Limit } from "../../result/result.js";
import { traverse } from "../graph.js";
import { SC } from "../memory/sc/model.js";
import type { Program } from "../program.js";
import { DirectChecker } from "./direct-checker.js";

export const withoutProperties = (program: Program): Program => ({
  ...program,
  forbidden: [],
  final: undefined,
});

/** The processes whose graphs lead to an end. */
export const finiteProcesses = ({ processes }: Program): number[] =>
  [...processes.keys()].filter((p) => {
    const { end, edges } = processes[p];
    return traverse(processes[p]).order.includes(end) && !edges.some(({ from }) => from === end);
  });

/** Each search, of at most so many states, rules out the processes of one hang. */
export async function alwaysEnding(
  program: Program,
  searcher: Searcher,
  most = Infinity,
): Promise<{ ending: number[]; limit?: Limit }> {
  let ending = finiteProcesses(program);
  while (ending.length > 0) {
    const setting = { model: SC, searcher, isBounded: true };
    const checker = new DirectChecker(withoutProperties(program), setting, { ending });
    const answer = await checker.glance([], most);
    const stuck = answer?.execution?.stuck;
    if (!stuck) return { ending, limit: answer ? answer.limit : "property" };
    ending = ending.filter((process) => !stuck.includes(process));
  }
  return { ending };
}
