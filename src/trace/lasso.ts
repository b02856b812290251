// Endless runs, as the interpreter sees them. The first firing of a run is its start state.

import { responsesOf, triggerOf } from "../core/fairness.js";
import { sameCells } from "../core/interpreter/cells.js";
import type { Arguments, Firing, Interpreter } from "../core/interpreter/interpreter.js";
import type { Fairness, Property } from "../core/model.js";

/** The firings after position `loop` repeat for ever. If there are none, the run stays. */
export interface Lasso {
  readonly run: readonly Firing[];
  readonly loop: number;
}

/**
 * The lassos that a run holds from position `loop` on, shortest first. A loop that was found under
 * symmetry goes round until every member has its name back, and its state may come back before that.
 */
export const lassosAlong = (run: readonly Firing[], loop: number): Lasso[] =>
  run.flatMap(({ state }, at) =>
    at >= loop && sameCells(state, run[loop].state) ? [{ run: run.slice(0, at + 1), loop }] : [],
  );

/** The instances of responses that fail on the lasso. None do unless it closes and is fair. */
export function unanswered(
  interpreter: Interpreter,
  lasso: Lasso,
): { property: Property; args: Arguments }[] {
  const { run, loop } = lasso;
  const closes = loop < run.length && sameCells(run[loop].state, run[run.length - 1].state);
  if (!closes || !isFair(interpreter, lasso)) return [];
  return responsesOf(interpreter.model).flatMap((property) => {
    const [answers, triggers] = [property, triggerOf(property)].map((each) =>
      run.map(({ state }) => [...interpreter.instances(each, state)]),
    );
    return answers[0].flatMap(({ args }, instance) => {
      const lastAnswer = answers.findLastIndex((each) => each[instance].holds);
      const lastTrigger = triggers.findLastIndex((each) => each[instance].holds);
      return lastAnswer < loop && lastTrigger > lastAnswer ? [{ property, args }] : [];
    });
  });
}

function isFair(interpreter: Interpreter, { run, loop }: Lasso): boolean {
  const numbers = new Map<Fairness, number>();
  const strong = new Set<string>();
  const dutiesOf = (firings: readonly Firing[]): string[] =>
    firings.flatMap(({ rule: { duty }, subject, excluded, fault }) => {
      if (!duty || excluded || fault) return [];
      if (!numbers.has(duty.fairness)) numbers.set(duty.fairness, numbers.size);
      const name = JSON.stringify([numbers.get(duty.fairness), subject]);
      if (duty.fairness.strength === "strong") strong.add(name);
      return [name];
    });
  const done = dutiesOf(run.slice(loop + 1));
  const enabled = run.slice(loop).map(({ state }) => dutiesOf(interpreter.successors(state)));
  const isOwed = (duty: string): boolean =>
    strong.has(duty) || enabled.every((each) => each.includes(duty));
  return enabled.flat().every((duty) => done.includes(duty) || !isOwed(duty));
}
