// Which moments of an execution must come before which. Every order of the moments that meets these
// constraints is a run under the memory model, with the same reads. A fence adds constraints, so a
// set of fences stops the execution exactly if they close a cycle.

import type { MemoryModel } from "../memory/memory-model.js";
import type { Barrier, Instruction, Mode } from "../program.js";
import type { ExecutedStep, Execution, Store } from "./execution.js";
import { Precedence, type Constraint } from "./precedence.js";

/** A step with its moments. */
export interface TimedStep extends ExecutedStep {
  /** What the edge amounts to under the memory model. */
  readonly instruction: Instruction;
  readonly moment: number;
  /** Between it and the next step. */
  readonly gap: number;
  /** When all the process's stores up to this step are shared. */
  readonly drained: number;
  /** Before any copy that this or a later step reads goes out of date. */
  readonly fresh: number;
  /** Before any store of this or a later step is shared. */
  readonly unshared: number;
  /** The step of the same process before it, and after it. */
  previous?: TimedStep;
  next?: TimedStep;
}

const isPending = ({ instruction }: Pick<TimedStep, "instruction">): boolean =>
  instruction.kind === "write" && instruction.mode === "plain";

export class Timing {
  readonly steps: readonly TimedStep[];
  /** When each store becomes shared; for all but a plain write, that is its step. */
  readonly shared = new Map<Store, number>();
  private readonly successors = new Map<Store, Store>();
  private readonly base: Constraint[] = [];
  private size = 0;

  constructor(
    readonly execution: Execution,
    readonly model: MemoryModel,
  ) {
    const last = new Map<number, TimedStep>();
    this.steps = execution.steps.map((step) => {
      const timed = this.timed(step, last.get(step.process));
      last.set(step.process, timed);
      return timed;
    });
    for (const stores of execution.coherence) {
      stores.slice(1).forEach((store, at) => this.successors.set(stores[at], store));
    }
    for (const [store, moment] of this.shared) {
      this.base.push(...this.beforeOverwrite(moment, store));
    }
    for (const step of this.steps) {
      this.base.push(...this.programOrder(step), ...this.readOrder(step), ...this.ownEffect(step));
    }
    if (model.hardware === "caches") this.addCacheOrder();
    if (model.hardware === "one queue") this.addQueueOrder();
  }

  /** The constraints of the execution itself, to which others can be added. */
  precedence(): Precedence {
    return new Precedence(this.size, this.base);
  }

  /** What a barrier between this step and the next would add. */
  barrierAfter(step: TimedStep, barrier: Barrier): Constraint[] {
    const instruction = this.model.interpret({ kind: "barrier", barrier });
    if (instruction.kind !== "barrier" || !step.next) return [];
    // An `ssfence` does least harm when it is as late as can be, and the others when early.
    return this.barrierAt(barrier === "ssfence" ? step.next.moment : step.gap, step, barrier);
  }

  /** What it would add if this plain access were synchronised or locked. */
  strengthening(step: TimedStep, stronger: Instruction): Constraint[] {
    const { mode } = this.model.interpret(stronger) as { mode: Mode };
    if (step.stores.length === 0) {
      return step.sources.flatMap((source) => this.beforeOverwrite(step.moment, source));
    }
    const moment = this.shared.get(step.stores[0]) as number;
    return [[moment, step.gap], ...this.drainedBefore(moment, step, mode)];
  }

  /** That a moment comes while a store is still the shared value, or earlier. */
  beforeOverwrite(moment: number, store: Store): Constraint[] {
    const successor = this.successors.get(store);
    return successor ? [[moment, this.shared.get(successor) as number]] : [];
  }

  private timed(step: ExecutedStep, previous?: TimedStep): TimedStep {
    const instruction = this.model.interpret(step.edge.instruction);
    const [fresh, unshared, moment] = [this.size++, this.size++, this.size++];
    for (const store of step.stores) {
      this.shared.set(store, isPending({ instruction }) ? this.size++ : moment);
    }
    const [drained, gap] = [this.size++, this.size++];
    const timed = { ...step, instruction, moment, gap, drained, fresh, unshared, previous };
    if (previous) previous.next = timed;
    return timed;
  }

  private programOrder(step: TimedStep): Constraint[] {
    const { moment, gap, drained, fresh, unshared, next, instruction } = step;
    const shared = step.stores.map((store) => this.shared.get(store) as number);
    // An update that fails stores nothing, but still waits its turn behind a store-store fence.
    const bypass = instruction.kind === "atomic" && instruction.mode !== "plain" ? [moment] : [];
    const onward: Constraint[] = next
      ? [
          [gap, next.moment],
          [drained, next.drained],
          [fresh, next.fresh],
          [unshared, next.unshared],
        ]
      : [];
    return [
      [moment, gap],
      ...shared.flatMap((at): Constraint[] => [
        [moment, at],
        [at, drained],
      ]),
      ...[...shared, ...bypass].map((at): Constraint => [unshared, at]),
      ...onward,
    ];
  }

  private readOrder({ process, moment, fresh, instruction, sources }: TimedStep): Constraint[] {
    const mayBeStale =
      this.model.hardware === "caches" &&
      instruction.kind === "read" &&
      instruction.mode === "plain";
    const mayForward =
      instruction.kind === "read" ||
      (instruction.kind === "atomic" && instruction.mode === "plain");
    return sources.flatMap((source) => {
      const written =
        source.process === process && mayForward ? undefined : this.shared.get(source);
      const wait: Constraint[] = written === undefined ? [] : [[written, moment]];
      return [...wait, ...this.beforeOverwrite(mayBeStale ? fresh : moment, source)];
    });
  }

  private ownEffect(step: TimedStep): Constraint[] {
    const { instruction, moment } = step;
    if (instruction.kind === "barrier") return this.barrierAt(moment, step, instruction.barrier);
    return "mode" in instruction ? this.drainedBefore(moment, step, instruction.mode) : [];
  }

  private drainedBefore(moment: number, { previous }: TimedStep, mode: Mode): Constraint[] {
    return previous && mode === "locked" && this.model.hardware !== "caches"
      ? [[previous.drained, moment]]
      : [];
  }

  private barrierAt(moment: number, { drained, next }: TimedStep, barrier: Barrier): Constraint[] {
    const refetch: Constraint[] = next ? [[moment, next.fresh]] : [];
    if (barrier === "llfence") return refetch;
    if (barrier === "fence") return [[drained, moment], ...refetch];
    if (this.model.hardware === "caches") return [[drained, moment]];
    return next ? [[drained, next.unshared]] : [];
  }

  /** A cache has one entry for a variable, which it needs for one store at a time. */
  private addCacheOrder(): void {
    const seenByOthers = new Set(
      this.steps.flatMap(({ process, sources }) =>
        sources.filter((source) => source.process !== process),
      ),
    );
    const lastUse = new Map<string, { moment: number; store: Store }>();
    const lastStore = new Map<string, Store>();
    for (const { process, moment, sources, stores } of this.steps) {
      for (const store of [...sources, ...stores]) {
        const entry = `${process} ${store.variable}`;
        const [use, overwritten] = [lastUse.get(entry), lastStore.get(entry)];
        lastUse.set(entry, { moment, store });
        if (stores.includes(store)) {
          lastStore.set(entry, store);
          if (overwritten && seenByOthers.has(overwritten)) {
            this.base.push([this.shared.get(overwritten) as number, moment]);
          }
        } else if (use && use.store !== store) {
          this.base.push(...this.beforeOverwrite(use.moment, store));
        }
      }
    }
  }

  private addQueueOrder(): void {
    for (const { drained, next } of this.steps) if (next) this.base.push([drained, next.unshared]);
  }
}
