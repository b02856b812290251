// Which moments of an execution must come before which. Every order of the moments that meets these
// constraints is a run under the memory model, with the same reads. A fence adds constraints, so a
// set of fences stops the execution exactly if they close a cycle.

import type { Interpretation } from "../interpretation.js";
import type { Barrier, Instruction, Mode } from "../program.js";
import type { ExecutedStep, Execution, StoreEvent } from "./execution.js";
import { Precedence, type Constraint } from "./precedence.js";

/** A step with its moments. */
export interface TimedStep extends ExecutedStep {
  /** What the edge amounts to under the memory model. */
  readonly instruction: Instruction;
  readonly moment: number;
  /** The moment between this step and the next. */
  readonly gap: number;
  /** When all the process's stores up to this step are shared. */
  readonly drained: number;
  /** A moment before any copy that this or a later step reads goes out of date. */
  readonly fresh: number;
  /** Before any store of this or a later step is shared. */
  readonly unshared: number;
  /** The step of the same process before it, and after it. */
  previous?: TimedStep;
  next?: TimedStep;
}

/** The constraints that differ from one memory model to another. */
export interface TimingRules {
  /** Whether a plain read may return a value that has been overwritten since it was fetched. */
  readonly readsMayBeStale?: boolean;
  /** For a barrier at `moment`, which is `step` itself or lies between it and the next. */
  barrier(barrier: Barrier, moment: number, step: TimedStep): Constraint[];
  /** For an access of this mode that takes effect at `moment`. */
  access?(mode: Mode, moment: number, step: TimedStep): Constraint[];
  /** For the execution as a whole. */
  further?(timing: Timing): Constraint[];
}

export interface TimedSemantics extends Interpretation {
  readonly timing: TimingRules;
}

/** All the process's writes up to `step` are shared before the moment. */
export const afterEarlierWrites = (moment: number, { drained }: TimedStep): Constraint[] => [
  [drained, moment],
];

/** No read after `step` returns a value that was overwritten before the moment. */
export const beforeLaterReads = (moment: number, { next }: TimedStep): Constraint[] =>
  next ? [[moment, next.fresh]] : [];

const isPending = ({ instruction }: Pick<TimedStep, "instruction">): boolean =>
  instruction.kind === "write" && instruction.mode === "plain";

export class Timing {
  readonly steps: readonly TimedStep[];
  /** When each store becomes shared; for all but a plain write, that is its step. */
  readonly shared = new Map<StoreEvent, number>();
  private readonly successors = new Map<StoreEvent, StoreEvent>();
  private readonly base: Constraint[] = [];
  private size = 0;

  constructor(
    readonly execution: Execution,
    readonly model: TimedSemantics,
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
    for (const constraint of model.timing.further?.(this) ?? []) this.base.push(constraint);
  }

  /** The constraints of the execution itself, to which others can be added. */
  precedence(): Precedence {
    return new Precedence(this.size, this.base);
  }

  /** What a barrier between this step and the next would add. */
  barrierAfter(step: TimedStep, barrier: Barrier): Constraint[] {
    const instruction = this.model.interpret({ kind: "barrier", barrier });
    if (instruction.kind !== "barrier" || !step.next) return [];
    // An `ssfence` constrains the execution least if it comes as late as possible, and the other
    // barriers if they come early.
    return this.model.timing.barrier(
      barrier,
      barrier === "ssfence" ? step.next.moment : step.gap,
      step,
    );
  }

  /** What it would add if this plain access were synchronised or locked. */
  strengthening(step: TimedStep, stronger: Instruction): Constraint[] {
    const { mode } = this.model.interpret(stronger) as { mode: Mode };
    if (step.stores.length === 0) {
      return step.sources.flatMap((source) => this.beforeOverwrite(step.moment, source));
    }
    const moment = this.shared.get(step.stores[0]) as number;
    return [[moment, step.gap], ...this.accessAt(moment, step, mode)];
  }

  /** The constraint that a moment comes before the store is overwritten in shared memory. */
  beforeOverwrite(moment: number, store: StoreEvent): Constraint[] {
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
      this.model.timing.readsMayBeStale &&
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
    if (instruction.kind === "barrier") {
      return this.model.timing.barrier(instruction.barrier, moment, step);
    }
    return "mode" in instruction ? this.accessAt(moment, step, instruction.mode) : [];
  }

  private accessAt(moment: number, step: TimedStep, mode: Mode): Constraint[] {
    return this.model.timing.access?.(mode, moment, step) ?? [];
  }
}
