// Neighbouring rules often start their guards with the very same test, such as the kind of a
// message. That test is made once for all of them, which is sound since each firing is undone.

import type { Expression, Rule } from "../../core/model.js";
import { NOTHING, type Code } from "../wasm/code.js";
import { sequence, when } from "../wasm/control.js";
import type { Context } from "./context.js";
import { shortCircuit, test } from "./expressions.js";

interface Candidate {
  readonly rule: Rule;
  /** What is left of its guard. */
  readonly tests: readonly Expression[];
}

const conjuncts = (guard: Expression): Expression[] =>
  guard.kind === "and" ? guard.operands.flatMap(conjuncts) : [guard];

/** Runs `fire` for each rule whose guard holds, in order. One that never does is not compiled. */
export function whenEnabled(
  context: Context,
  rules: readonly Rule[],
  fire: (rule: Rule) => Code,
): Code {
  const tryAll = (candidates: readonly Candidate[]): Code =>
    sequence(runsOf(candidates).map(tryRun));

  function tryRun(run: readonly Candidate[]): Code {
    const [{ rule, tests }] = run;
    const isShared = (each: Expression, at: number): boolean =>
      run.every((other) => other.tests[at] === each);
    const end = tests.findIndex((each, at) => !isShared(each, at));
    const shared = end < 0 ? tests : tests.slice(0, end);
    const holds = shortCircuit(
      false,
      shared.map((each) => test(context, each)),
    );
    if (holds.constant === 0n) return NOTHING;
    const rest = run.map((each) => ({ ...each, tests: each.tests.slice(shared.length) }));
    return when(holds, run.length === 1 ? fire(rule) : tryAll(rest));
  }

  return tryAll(rules.map((rule) => ({ rule, tests: conjuncts(rule.guard) })));
}

/** Groups neighbours whose guards start with the same test. */
function runsOf(candidates: readonly Candidate[]): Candidate[][] {
  const runs: Candidate[][] = [];
  for (const each of candidates) {
    const [run, firstTest] = [runs.at(-1), each.tests.at(0)];
    if (run && firstTest && firstTest === run[0].tests[0]) run.push(each);
    else runs.push([each]);
  }
  return runs;
}
