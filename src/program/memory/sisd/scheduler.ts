// Adds the fetches, write-backs and evictions to a witness. A copy is fetched as late as it can be.

import { variablesOf } from "../../program.js";
import type { StoreEvent } from "../../run/execution.js";
import type { ScheduledStep, Scheduler } from "../../run/schedule.js";
import type { TimedStep, Timing } from "../../run/timing.js";

export class CacheScheduler implements Scheduler {
  readonly run: ScheduledStep[] = [];
  /** By process and variable: the store whose value the cache holds. */
  private readonly caches = new Map<number, Map<number, StoreEvent>>();
  private readonly dirty = new Set<StoreEvent>();
  private readonly llc: StoreEvent[];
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
  commit(step: TimedStep, store: StoreEvent): void {
    if (this.cacheOf(step).get(store.variable) !== store) return;
    this.overwrite(store);
    this.dirty.delete(store);
    this.run.push({ step, event: { kind: "wrllc", variable: store.variable } });
  }

  private cacheOf({ process }: TimedStep): Map<number, StoreEvent> {
    return this.caches.get(process) as Map<number, StoreEvent>;
  }

  /**
   * Every process that will still read the old value must fetch it now, before it is overwritten.
   */
  private overwrite(store: StoreEvent): void {
    const old = this.llc[store.variable];
    for (let step of this.upcoming.values()) {
      while (step && !variablesOf(step.instruction).includes(store.variable)) step = step.next;
      if (step && isCachedRead(step) && step.sources[0] === old) this.hold(step, old);
    }
    this.llc[store.variable] = store;
  }

  private hold(step: TimedStep, store: StoreEvent): void {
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
