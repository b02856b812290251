import { placeOver, type Cells } from "../core/interpreter/cells.js";
import type { Firing, Interpreter } from "../core/interpreter/interpreter.js";
import type { Step, Trace } from "../result/result.js";
import { locate } from "../source/source.js";
import { changesBetween } from "./changes.js";

/**
 * A real run along a path of symmetry classes: at each step, the interpreter's first firing that
 * leads into the next class. No member changes its name, as no permutation is ever applied. The
 * run is shorter than the path if at some step there is no such firing.
 */
export function followPath(
  interpreter: Interpreter,
  length: number,
  isInClass: (state: Cells, position: number) => boolean,
): Firing[] {
  const run: Firing[] = [];
  while (run.length < length) {
    const last = run.at(-1);
    const firings = last ? interpreter.successors(last.state) : interpreter.starts();
    const next = firings.find(
      ({ fault, excluded, state }) => !fault && !excluded && isInClass(state, run.length),
    );
    if (!next) break;
    run.push(next);
  }
  return run;
}

/** The first firing of the run is its start state. */
export function describeRun(interpreter: Interpreter, run: readonly Firing[]): Trace {
  const [start, ...steps] = run.map(({ rule, args, state, output }, at): Step => {
    const before = placeOver(interpreter.type, at === 0 ? interpreter.blank() : run[at - 1].state);
    const changes = changesBetween(before, placeOver(interpreter.type, state));
    return {
      rule: rule.name,
      arguments: args,
      line: locate(rule.span).line,
      changes,
      ...(output && { output }),
    };
  });
  return { start, steps };
}
