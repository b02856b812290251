// Runs a program one step at a time, with concrete values and the memory model's own events: Figure 2
// of the SiSD paper as written, or store buffers without a bound. No witness is shown that it rejects.

import type { WitnessStep } from "../../result/program.js";
import type { MemoryModel } from "../memory/memory-model.js";
import {
  variablesOf,
  type Barrier,
  type Edge,
  type Instruction,
  type Program,
  type Read,
} from "../program.js";
import { demand, perform } from "./perform.js";

export type SystemEvent = NonNullable<WitnessStep["event"]>;

export interface Entry {
  readonly variable: number;
  readonly value: bigint;
  /** Always so in a store buffer. */
  readonly isDirty: boolean;
  /** A store-store fence follows it in a store buffer. */
  readonly isMarked?: boolean;
}

export interface Configuration {
  readonly counters: readonly number[];
  /** By cell: the registers, and the LLC or memory. */
  readonly values: readonly bigint[];
  /** By process: its cache, or its store buffer with the oldest entry first. */
  readonly entries: readonly (readonly Entry[])[];
}

/** The instruction of an edge, or else a system event that serves it. */
export interface Choice {
  readonly process: number;
  readonly edge: Edge;
  readonly event?: { readonly kind: SystemEvent; readonly variable: number };
}

/** The next configuration, and the value that was read or moved. */
interface Outcome {
  readonly next: Configuration;
  readonly value?: bigint;
}

export type Turn = Choice & Outcome;

/** Its steps throw `Blocked`. */
export class PlainMachine {
  private readonly hasCaches: boolean;

  constructor(
    readonly program: Program,
    readonly model: MemoryModel,
  ) {
    this.hasCaches = model.hardware === "caches";
  }

  start(values: readonly bigint[]): Configuration {
    const { processes } = this.program;
    return { counters: processes.map(() => 0), values, entries: processes.map(() => []) };
  }

  isFinal({ counters, entries }: Configuration): boolean {
    const hasEnded = this.program.processes.every(({ end }, process) => counters[process] === end);
    return hasEnded && !entries.flat().some(({ isDirty }) => isDirty);
  }

  take(now: Configuration, choice: Choice): Turn {
    const { process, edge, event } = choice;
    const outcome = event
      ? this.happen(now, process, event.kind, event.variable)
      : this.execute(now, process, edge);
    return { ...choice, ...outcome };
  }

  private execute(now: Configuration, process: number, edge: Edge): Outcome {
    demand(now.counters[process] === edge.from, "the process is elsewhere");
    const instruction = this.model.interpret(edge.instruction);
    let entries = now.entries[process];
    if (instruction.kind === "barrier") entries = this.pass(entries, instruction.barrier);
    else this.checkAccess(entries, instruction);

    const values = [...now.values];
    let value: bigint | undefined;
    const load = ({ variable }: Read): bigint =>
      (value = entries.findLast((entry) => entry.variable === variable)?.value ?? values[variable]);
    for (const [variable, stored] of perform(this.program.cells, instruction, values, load)) {
      if (instruction.kind === "write" && instruction.mode === "plain") {
        const others = entries.filter((entry) => !this.hasCaches || entry.variable !== variable);
        entries = [...others, { variable, value: stored, isDirty: true }];
      } else values[variable] = stored;
    }
    const counters = now.counters.with(process, edge.to);
    return { next: { counters, values, entries: now.entries.with(process, entries) }, value };
  }

  private happen(
    now: Configuration,
    process: number,
    event: SystemEvent,
    variable: number,
  ): Outcome {
    demand(this.hasCaches === (event !== "flush"), "this memory model has no such event");
    const entries = now.entries[process];
    const at = entries.findIndex((entry) => entry.variable === variable);
    const entry: Entry | undefined = entries[at];
    const outcome = (changed: readonly Entry[], value?: bigint): Outcome => {
      const values = entry?.isDirty ? now.values.with(variable, entry.value) : now.values;
      return { next: { ...now, values, entries: now.entries.with(process, changed) }, value };
    };
    if (event === "fetch") {
      demand(!entry, "it is in the cache already");
      const value = now.values[variable];
      return outcome([...entries, { variable, value, isDirty: false }], value);
    }
    if (event === "evict") {
      demand(entry && !entry.isDirty, "there is no clean copy of it");
      return outcome(entries.toSpliced(at, 1));
    }
    demand(entry?.isDirty, "no write to it is pending");
    if (event === "wrllc") {
      return outcome(entries.with(at, { ...entry, isDirty: false }), entry.value);
    }
    const older = entries.slice(0, at);
    demand(this.mayOvertake(older, [variable]), "an older write must leave the buffer first");
    return outcome(
      [...(entry.isMarked ? marked(older) : older), ...entries.slice(at + 1)],
      entry.value,
    );
  }

  private pass(entries: readonly Entry[], barrier: Barrier): readonly Entry[] {
    if (barrier === "ssfence" && !this.hasCaches) return marked(entries);
    for (const { variable, isDirty } of entries) {
      const { name } = this.program.cells[variable];
      if (isDirty) demand(barrier === "llfence", `the write to ${name} is still pending`);
      else demand(barrier === "ssfence", `a clean copy of ${name} is still in the cache`);
    }
    return entries;
  }

  private checkAccess(entries: readonly Entry[], instruction: Instruction): void {
    if (!("mode" in instruction)) return;
    const variables = variablesOf(instruction);
    const mayForward = instruction.kind === "read" || instruction.mode === "plain";
    if (!this.hasCaches) {
      const mayPass =
        instruction.mode === "locked" ? entries.length === 0 : this.mayOvertake(entries, variables);
      return demand(mayForward || mayPass, "an earlier write is still pending");
    }
    for (const variable of variables) {
      const entry = entries.find((each) => each.variable === variable);
      const { name } = this.program.cells[variable];
      if (instruction.kind !== "atomic" && instruction.mode === "plain") {
        demand(entry, `${name} is not in the cache`);
      } else demand(!entry || (mayForward && entry.isDirty), `${name} is still in the cache`);
    }
  }

  private mayOvertake(older: readonly Entry[], variables: readonly number[]): boolean {
    const isInOrder = this.model.hardware === "one queue";
    return !older.some(
      ({ variable, isMarked }) => isInOrder || isMarked || variables.includes(variable),
    );
  }
}

const marked = (entries: readonly Entry[]): Entry[] =>
  entries.map((entry, at) => (at === entries.length - 1 ? { ...entry, isMarked: true } : entry));
