// From an order of an execution's moments to a run with all its system events. Writes become shared
// as early as they may.

import type { StoreEvent } from "./execution.js";
import type { SystemEvent } from "./machine.js";
import type { Precedence } from "./precedence.js";
import type { TimedSemantics, TimedStep, Timing } from "./timing.js";

/** The step itself, or an event that serves it. */
export interface ScheduledStep {
  readonly step: TimedStep;
  readonly event?: SystemEvent;
}

/** Is told of the steps and of the moments when stores become shared, in order, and builds the run. */
export interface Scheduler {
  readonly run: ScheduledStep[];
  execute(step: TimedStep): void;
  commit(step: TimedStep, store: StoreEvent): void;
}

export interface ScheduledSemantics extends TimedSemantics {
  scheduler(timing: Timing): Scheduler;
}

/** For a model whose only system event, if it has any, is the one that shares a store. */
export function simpleScheduler(kind?: SystemEvent["kind"]): Scheduler {
  const run: ScheduledStep[] = [];
  return {
    run,
    execute: (step) => void run.push({ step }),
    commit: (step, { variable }) => void (kind && run.push({ step, event: { kind, variable } })),
  };
}

export function schedule(
  timing: Timing,
  precedence: Precedence,
  model: ScheduledSemantics,
): ScheduledStep[] {
  const steps = new Map(timing.steps.map((step) => [step.moment, step]));
  const commits = new Map(
    timing.steps.flatMap((step) =>
      step.stores.map((store) => [timing.shared.get(store), { step, store }] as const),
    ),
  );
  const scheduler = model.scheduler(timing);
  let stepsLeft = steps.size;
  for (const moment of inReadingOrder(precedence, steps)) {
    if (stepsLeft === 0 && timing.execution.forbidden) break;
    const [step, commit] = [steps.get(moment), commits.get(moment)];
    if (step) {
      scheduler.execute(step);
      stepsLeft--;
    } else if (commit) scheduler.commit(commit.step, commit.store);
  }
  return scheduler.run;
}

/**
 * Each process runs for as long as it can, since a witness with few context switches is easier to
 * follow.
 */
function inReadingOrder(precedence: Precedence, steps: ReadonlyMap<number, TimedStep>): number[] {
  let running: number | undefined;
  return precedence.sorted((ready) => {
    const silent = ready.findIndex((moment) => !steps.has(moment));
    if (silent >= 0) return silent;
    const same = ready.findIndex((moment) => steps.get(moment)?.process === running);
    const at = same >= 0 ? same : ready.indexOf(Math.min(...ready));
    running = steps.get(ready[at])?.process;
    return at;
  });
}
