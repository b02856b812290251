import type { Cells } from "../core/interpreter/cells.js";
import type { Firing, Interpreter } from "../core/interpreter/interpreter.js";
import type { Rule } from "../core/model.js";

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
  ruleAt?: (position: number) => Rule | undefined,
): Firing[] {
  const run = [...begun];
  while (run.length < length) {
    const next = stepOn(
      interpreter,
      run.at(-1),
      (each) => isInClass(each.state, run.length, each),
      ruleAt?.(run.length),
    );
    if (!next) break;
    run.push(next);
  }
  return run;
}

/** As `followPath`, but each step goes on from the given form of its state. */
export function followStates(
  interpreter: Interpreter,
  states: readonly Cells[],
  isSame: (state: Cells, position: number) => boolean,
): Firing[] {
  const run: Firing[] = [];
  for (const state of states) {
    const next = stepOn(interpreter, run.at(-1), (each) => isSame(each.state, run.length));
    if (!next) break;
    run.push({ ...next, state });
  }
  return run;
}

function stepOn(
  interpreter: Interpreter,
  last: Firing | undefined,
  isWanted: (firing: Firing) => boolean,
  only?: Rule,
): Firing | undefined {
  for (const firing of interpreter.firingsFrom(last?.state, only)) {
    if (!firing.fault && !firing.excluded && isWanted(firing)) return firing;
  }
  return undefined;
}
