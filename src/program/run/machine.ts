// Runs a program one step at a time, with concrete values and the memory model's own rules and events.
// Every witness is played here before it is shown.

import type { MemoryModelName, WitnessStep } from "../../result/program.js";
import type { Interpretation } from "../interpretation.js";
import {
  variablesOf,
  type Barrier,
  type Edge,
  type Instruction,
  type Mode,
  type Program,
  type Read,
} from "../program.js";
import { demand, perform } from "./perform.js";

/** A step of the memory system, which can happen at any time. */
export interface SystemEvent {
  readonly kind: NonNullable<WitnessStep["event"]>;
  readonly variable: number;
}

export interface EventOutcome<Own> {
  readonly own: Own;
  /** The value that the event writes to shared memory. */
  readonly shared?: bigint;
  /** The value that it takes from there. */
  readonly fetched?: bigint;
}

export type ShowValue = (variable: number, value: bigint) => string;

/**
 * A memory model's definition. `Own` is what stands between one process and shared memory, such as a
 * cache; it is plain data, and is never changed in place. A rule that is not enabled throws `Blocked`.
 */
export interface PlainRules<Own = unknown> {
  readonly empty: Own;
  /** Gives the process's own value, or nothing if the read goes to shared memory. */
  read(own: Own, variable: number, mode: Mode): bigint | undefined;
  /** A `plain` write. */
  write(own: Own, variable: number, value: bigint): Own;
  barrier(own: Own, barrier: Barrier): Own;
  /** Checks that a write or an update may act on these variables in shared memory. */
  bypass(own: Own, variables: readonly number[], mode: Mode): void;
  /** `shared` is the value of the event's variable in shared memory. */
  happen(own: Own, event: SystemEvent, shared: bigint): EventOutcome<Own>;
  /** Whether all the process's writes are shared. */
  isSettled(own: Own): boolean;
  /** Its parts as a witness shows them. Each path is put after the name of the process. */
  describe(own: Own, show: ShowValue): [path: string, text: string][];
  /** For replay: the events that share a write which an edit has added. */
  eventsToShare(variable: number): SystemEvent[];
  /** For replay: the events to try before a saved one. `isSaved` tells the trace's own variables. */
  eventsBeforeEvent?(
    own: Own,
    event: SystemEvent,
    isSaved: (variable: number) => boolean,
  ): SystemEvent[];
  /** For replay: the events that may enable an instruction which is blocked. */
  eventsBeforeInstruction?(own: Own, instruction: Instruction): SystemEvent[];
}

export interface PlainSemantics extends Interpretation {
  readonly name: MemoryModelName;
  rules(program: Program): PlainRules;
}

export interface MachineState {
  readonly counters: readonly number[];
  /** By cell: the registers, and shared memory. */
  readonly values: readonly bigint[];
  /** By process: its cache or store buffer, which only the model's rules look into. */
  readonly own: readonly unknown[];
}

/** The instruction of an edge, or else a system event that serves it. */
export interface StepChoice {
  readonly process: number;
  readonly edge: Edge;
  readonly event?: SystemEvent;
}

/** The next configuration, and the value that was read or moved. */
interface Outcome {
  readonly next: MachineState;
  readonly value?: bigint;
}

export type PlayedStep = StepChoice & Outcome;

/** Its steps throw `Blocked`. */
export class PlainMachine {
  readonly rules: PlainRules;

  constructor(
    readonly program: Program,
    readonly model: PlainSemantics,
  ) {
    this.rules = model.rules(program);
  }

  start(values: readonly bigint[]): MachineState {
    const { processes } = this.program;
    return { counters: processes.map(() => 0), values, own: processes.map(() => this.rules.empty) };
  }

  isFinal({ counters, own }: MachineState): boolean {
    return this.program.processes.every(
      ({ end }, process) => counters[process] === end && this.rules.isSettled(own[process]),
    );
  }

  take(now: MachineState, choice: StepChoice): PlayedStep {
    const { process, edge, event } = choice;
    const outcome = event ? this.happen(now, process, event) : this.execute(now, process, edge);
    return { ...choice, ...outcome };
  }

  private execute(now: MachineState, process: number, edge: Edge): Outcome {
    demand(now.counters[process] === edge.from, "the process is elsewhere");
    const { rules } = this;
    const step = this.model.interpret(edge.instruction);
    let own = now.own[process];
    const bypasses = (step.kind === "write" || step.kind === "atomic") && step.mode !== "plain";
    if (bypasses) rules.bypass(own, variablesOf(step), step.mode);
    if (step.kind === "barrier") own = rules.barrier(own, step.barrier);

    const values = [...now.values];
    let value: bigint | undefined;
    // The reads of an atomic block that writes nothing are synchronised ones.
    const mode = step.kind === "read" ? step.mode : "sync";
    const load = ({ variable }: Read): bigint =>
      (value = (bypasses ? undefined : rules.read(own, variable, mode)) ?? values[variable]);
    for (const [variable, stored] of perform(this.program.cells, step, values, load)) {
      if (bypasses) values[variable] = stored;
      else own = rules.write(own, variable, stored);
    }
    const counters = now.counters.with(process, edge.to);
    return { next: { counters, values, own: now.own.with(process, own) }, value };
  }

  private happen(now: MachineState, process: number, event: SystemEvent): Outcome {
    const { own, shared, fetched } = this.rules.happen(
      now.own[process],
      event,
      now.values[event.variable],
    );
    const values = shared === undefined ? now.values : now.values.with(event.variable, shared);
    return { next: { ...now, values, own: now.own.with(process, own) }, value: shared ?? fetched };
  }
}
