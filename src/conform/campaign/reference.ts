// What the memory model allows a program, against which the protocol is judged.

import { namedCells, type Forbidden, type Program } from "../../program/program.js";
import type { Execution } from "../../program/run/execution.js";
import type { FinalState, Specification } from "../../program/specification.js";
import type { Limit } from "../../result/result.js";

/** Searches one program under the memory model. */
export interface ModelChecker {
  readonly program: Program;
  finalStates(cells: readonly number[]): Promise<{ states: FinalState[]; limit?: Limit }>;
  reach(goal: Specification, program: Program): Promise<{ execution?: Execution; limit?: Limit }>;
}

/** What a program can do under the memory model. */
export interface ModelReference {
  readonly states: readonly FinalState[];
  /** The assertion failures and forbidden labels that no run under the model was found to reach. */
  readonly unreached: readonly Forbidden[];
  readonly limit?: Limit;
}

export async function referenceOf(checker: ModelChecker): Promise<ModelReference> {
  const { states, limit } = await checker.finalStates(namedCells(checker.program.cells));
  const { unreached, limit: later } = await unreachedStates(checker);
  return { states, unreached, limit: limit ?? later };
}

/**
 * A search stops at the first forbidden state, so it is repeated without that state until none is
 * reached.
 */
async function unreachedStates(checker: ModelChecker): Promise<Omit<ModelReference, "states">> {
  let unreached = checker.program.forbidden;
  while (unreached.length > 0) {
    const program = { ...checker.program, final: undefined, forbidden: unreached };
    const { execution, limit } = await checker.reach({}, program);
    if (!execution) return { unreached, limit };
    unreached = unreached.filter((each) => each !== execution.forbidden);
  }
  return { unreached };
}

export function areAmong(
  { cells }: Program,
  outcomes: readonly FinalState[],
  allowed: readonly FinalState[],
): boolean {
  const named = namedCells(cells);
  const keyOf = (state: FinalState): string => named.map((cell) => state.get(cell)).join();
  const keys = new Set(allowed.map(keyOf));
  return outcomes.every((state) => keys.has(keyOf(state)));
}
