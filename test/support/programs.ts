import { fence } from "../../src/commands/fence.js";
import { loadProgram } from "../../src/commands/inputs/programs.js";
import { litmus } from "../../src/commands/litmus.js";
import { reach } from "../../src/commands/reach.js";
import { checkerFor } from "../../src/program/check/setup.js";

const ONE_THREAD = { threads: 1 };

/** The share of the configured runs that a costly property gets. */
export const runs = (percent) => ({
  numRuns: Math.ceil((Number(process.env.FENCELINE_RUNS ?? 50) * percent) / 100),
});

export const checkerOf = (text, options = {}) =>
  checkerFor(loadProgram({ text }), { ...ONE_THREAD, ...options });
export const reachOf = (text, options = {}) => reach({ text }, { ...ONE_THREAD, ...options });
export const fenceOf = (text, options = {}) => fence({ text }, { ...ONE_THREAD, ...options });

/** The one test of a file, or else the complaint about it. */
export async function outcomeOf(text, model) {
  const result = await litmus({ text }, { ...ONE_THREAD, model });
  return result.verdict === "invalid" ? complaint(result) : result.tests[0];
}

export const complaint = ({ errors: [{ line, column, message }] }) =>
  `${line}:${column} ${message}`;

/** The values of all the cells in each final state, as `plainOutcomes` lists them. */
export async function finalsOf(checker) {
  const { states, limit } = await checker.finalStates([...checker.program.cells.keys()]);
  return { finals: states.map((state) => [...state.values()].join()).sort(), limit };
}

export const setsOf = ({ solutions }) =>
  solutions.map((set) =>
    set.map(({ process, kind, line }) => `P${process} ${kind} ${line}`).join(", "),
  );
