import type { Cells } from "../core/interpreter/cells.js";
import type { Firing, Interpreter } from "../core/interpreter/interpreter.js";

/**
 * A real run along a path of symmetry classes: at each step, the interpreter's first firing that
 * leads into the next class. No member changes its name, as no permutation is ever applied. The
 * run is shorter than the path if at some step there is no such firing.
 */
export function followPath(
  interpreter: Interpreter,
  length: number,
  isInClass: (state: Cells, position: number, firing: Firing) => boolean,
  begun: readonly Firing[] = [],
): Firing[] {
  const run = [...begun];
  while (run.length < length) {
    const last = run.at(-1);
    const firings = last ? interpreter.successors(last.state) : interpreter.starts();
    const next = firings.find(
      (each) => !each.fault && !each.excluded && isInClass(each.state, run.length, each),
    );
    if (!next) break;
    run.push(next);
  }
  return run;
}
