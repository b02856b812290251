// From an order of an execution's moments to a run with all its system events. Writes become shared
// as early as they may, and a copy is fetched as late as it may be.

import { variablesOf } from "../program.js";
import type { Store } from "./execution.js";
import type { Choice } from "./machine.js";
import type { Precedence } from "./precedence.js";
import type { TimedStep, Timing } from "./timing.js";

/** The step itself, or an event that serves it. */
export interface Scheduled {
  readonly step: TimedStep;
  readonly event?: Choice["event"];
}

export function schedule(timing: Timing, precedence: Precedence): Scheduled[] {
  const steps = new Map(timing.steps.map((step) => [step.moment, step]));
  const commits = new Map(
    timing.steps.flatMap((step) =>
      step.stores.map((store) => [timing.shared.get(store), { step, store }] as const),
    ),
  );
  const scheduler =
    timing.model.hardware === "caches" ? new CacheScheduler(timing) : new BufferScheduler();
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

/** A process runs on for as long as it can, which is easier to follow than turn and turn about. */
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

class BufferScheduler {
  readonly run: Scheduled[] = [];

  execute(step: TimedStep): void {
    this.run.push({ step });
  }

  commit(step: TimedStep, { variable }: Store): void {
    this.run.push({ step, event: { kind: "flush", variable } });
  }
}

class CacheScheduler {
  readonly run: Scheduled[] = [];
  /** By process and variable: the store whose value the cache holds. */
  private readonly caches = new Map<number, Map<number, Store>>();
  private readonly dirty = new Set<Store>();
  private readonly llc: Store[];
  /** By process: its first step that has not run. */
  private readonly upcoming = new Map<number, TimedStep | undefined>();

  constructor({ execution, steps }: Timing) {
    this.llc = execution.coherence.map(([first]) => first);
    for (const step of steps.filter(({ previous }) => !previous)) {
      this.upcoming.set(step.process, step);
      this.caches.set(step.process, new Map());
    }
  }

  execute(step: TimedStep): void {
    const { instruction, sources, stores, process } = step;
    const cache = this.cacheOf(step);
    if (instruction.kind === "barrier") {
      if (instruction.barrier !== "ssfence") {
        [...cache.keys()].forEach((variable) => this.evict(step, variable));
      }
    } else if (isCachedRead(step)) this.hold(step, sources[0]);
    else if (instruction.kind === "write" && instruction.mode === "plain") {
      if (!cache.has(instruction.variable)) this.hold(step, this.llc[instruction.variable]);
      cache.set(instruction.variable, stores[0]);
      this.dirty.add(stores[0]);
    } else {
      variablesOf(instruction).forEach((variable) => this.evict(step, variable));
      stores.forEach((store) => this.overwrite(store));
    }
    this.run.push({ step });
    this.upcoming.set(process, step.next);
  }

  /** A store that was overwritten in the cache is never written back. */
  commit(step: TimedStep, store: Store): void {
    if (this.cacheOf(step).get(store.variable) !== store) return;
    this.overwrite(store);
    this.dirty.delete(store);
    this.run.push({ step, event: { kind: "wrllc", variable: store.variable } });
  }

  private cacheOf({ process }: TimedStep): Map<number, Store> {
    return this.caches.get(process) as Map<number, Store>;
  }

  /** This is the last chance for all those who are yet to read the old value. */
  private overwrite(store: Store): void {
    const old = this.llc[store.variable];
    for (let step of this.upcoming.values()) {
      while (step && !variablesOf(step.instruction).includes(store.variable)) step = step.next;
      if (step && isCachedRead(step) && step.sources[0] === old) this.hold(step, old);
    }
    this.llc[store.variable] = store;
  }

  private hold(step: TimedStep, store: Store): void {
    const { variable } = store;
    if (this.cacheOf(step).get(variable) === store) return;
    this.evict(step, variable);
    this.cacheOf(step).set(variable, store);
    this.run.push({ step, event: { kind: "fetch", variable } });
  }

  private evict(step: TimedStep, variable: number): void {
    const held = this.cacheOf(step).get(variable);
    if (!held || this.dirty.has(held)) return;
    this.cacheOf(step).delete(variable);
    this.run.push({ step, event: { kind: "evict", variable } });
  }
}

const isCachedRead = ({ instruction }: TimedStep): boolean =>
  instruction.kind === "read" && instruction.mode === "plain";
