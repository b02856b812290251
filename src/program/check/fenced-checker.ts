// Asks one question of a program with many sets of fences, by the quicker of two searches.

import { withFences, type Fence } from "../fences.js";
import type { FencedSearch } from "../memory/memory-model.js";
import type { Specification } from "../specification.js";
import type { Answer, Checker } from "./checker.js";

/** The direct search visits about this many states in the time that a kernel takes to build. */
const STATES_FOR_A_KERNEL = 5000;
const STATES_FOR_AN_EDGE = 150;
/** The direct search cannot be interrupted, so these bounds keep it to a fraction of a second. */
const MAX_STATES = 200_000;
const MAX_BYTES = 32 << 20;

export class FencedChecker {
  private direct?: FencedSearch;

  constructor(
    private readonly checker: Checker,
    private readonly specification: Specification,
  ) {
    const { program, model } = checker;
    this.direct = model.directSearch?.(program, specification);
  }

  async reach(fences: readonly Fence[]): Promise<Omit<Answer, "search">> {
    const { checker, specification } = this;
    const answer = this.direct?.reach(fences, this.mostStates(this.direct));
    if (!answer) {
      // Later sets of fences will give searches of much the same size as this one.
      this.direct = undefined;
      return checker.reach(specification, withFences(checker.program, fences));
    }
    checker.searcher.count({ states: answer.states, threads: 1, memory: answer.bytes });
    if (!answer.execution && !answer.ends) checker.warnOfNoEnd();
    return answer;
  }

  /**
   * The direct search never reports a user's limit. It gives up instead, and the kernel reports it.
   */
  private mostStates({ stateBytes }: FencedSearch): number {
    const { program, searcher } = this.checker;
    const { maxStates = Infinity, memory = Infinity } = searcher.limits;
    const edges = program.processes.reduce((sum, process) => sum + process.edges.length, 0);
    return Math.min(
      STATES_FOR_A_KERNEL + STATES_FOR_AN_EDGE * edges,
      Math.min(memory / 4, MAX_BYTES) / stateBytes,
      Math.min(maxStates, MAX_STATES),
    );
  }
}
