// Neighbouring rules often start their guards with the very same test, such as the kind of a
// message. That test is made once for all of them, which is sound since each firing is undone.

import { fixedValues } from "../../core/expressions.js";
import type { Binder, Expression, Rule, Variable } from "../../core/model.js";
import { someNode } from "../../core/walk.js";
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
  passed: number,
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
    const rest = run.map((each) => ({ ...each, tests: each.tests.slice(shared.length) }));
    return whenAll(context, shared, () => (run.length === 1 ? fire(rule) : tryAll(rest)));
  }

  return tryAll(rules.map((rule) => ({ rule, tests: conjuncts(rule.guard).slice(passed) })));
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

/** A shorter loop may be unrolled, and then its tests often fold away. */
const LEAST_TURNS_SPARED = 16;

/**
 * The tests with which all the guards start, and which none of the binders from `depth` on affects.
 * Where one is false, a row that chooses among all the tiles need not try any of them.
 */
export function testsAhead(
  rules: readonly { readonly binders: readonly Binder[]; readonly guard?: Expression }[],
  depth: number,
): Expression[] {
  const turns = (binder: Binder): number => fixedValues(binder)?.count ?? 0;
  if (turns(rules[0].binders[depth]) < LEAST_TURNS_SPARED) return [];
  const inner = rules.flatMap(({ binders }) => binders.slice(depth));
  // Any other binder may fail, or have no value, before a guard is tested.
  if (inner.some((binder) => turns(binder) === 0)) return [];
  const bound = new Set<Variable>(inner.map(({ variable }) => variable));
  const [first, ...others] = rules.map(({ guard }) => (guard ? conjuncts(guard) : []));
  const end = first.findIndex(
    (each, at) =>
      others.some((tests) => tests[at] !== each) ||
      someNode([each], (node) => node.kind === "variable" && bound.has(node.variable)),
  );
  return end < 0 ? first : first.slice(0, end);
}

export function whenAll(context: Context, tests: readonly Expression[], body: () => Code): Code {
  const holds = shortCircuit(
    false,
    tests.map((each) => test(context, each)),
  );
  return holds.constant === 0n ? NOTHING : when(holds, body());
}
