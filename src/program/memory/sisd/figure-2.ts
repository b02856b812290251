// Figure 2 of the SiSD paper, rule by rule and in its order. Each process has a private cache, its
// L1, in front of the shared LLC. `demand` states a rule's premise.

import {
  variablesOf,
  type Barrier,
  type Instruction,
  type Mode,
  type Program,
} from "../../program.js";
import type { EventOutcome, PlainRules, ShowValue, SystemEvent } from "../../run/machine.js";
import { demand } from "../../run/perform.js";

interface Copy {
  readonly variable: number;
  readonly value: bigint;
  readonly isDirty: boolean;
}

/** It has a copy of each variable in the paper's set Valid. */
type L1 = readonly Copy[];

const copyOf = (l1: L1, x: number): Copy | undefined => l1.find(({ variable }) => variable === x);
const without = (l1: L1, x: number): L1 => l1.filter(({ variable }) => variable !== x);

export class Figure2 implements PlainRules<L1> {
  readonly empty: L1 = [];

  constructor(private readonly program: Program) {}

  /** `$r := x` needs a valid copy, and returns its value. */
  read(l1: L1, x: number, mode: Mode): bigint | undefined {
    const copy = copyOf(l1, x);
    if (mode === "plain") demand(copy, `${this.nameOf(x)} is not in the cache`);
    // The paper has no `syncrd`. It reads a dirty copy, or else the LLC.
    else demand(!copy || copy.isDirty, `${this.nameOf(x)} is still in the cache`);
    return copy?.value;
  }

  /** `x := e` needs a valid copy, and makes it dirty. */
  write(l1: L1, x: number, value: bigint): L1 {
    demand(copyOf(l1, x), `${this.nameOf(x)} is not in the cache`);
    return [...without(l1, x), { variable: x, value, isDirty: true }];
  }

  /** `fence` needs an empty L1, `ssfence` one with no dirty copy, and `llfence` one with no clean copy. */
  barrier(l1: L1, barrier: Barrier): L1 {
    for (const { variable, isDirty } of l1) {
      const name = this.nameOf(variable);
      if (isDirty) demand(barrier === "llfence", `the write to ${name} is still pending`);
      else demand(barrier === "ssfence", `a clean copy of ${name} is still in the cache`);
    }
    return l1;
  }

  /** `syncwr: x := e` and `cas(x, a, b)` need that x is not valid, and act on the LLC. */
  bypass(l1: L1, variables: readonly number[]): void {
    for (const x of variables) demand(!copyOf(l1, x), `${this.nameOf(x)} is still in the cache`);
  }

  happen(l1: L1, { kind, variable: x }: SystemEvent, llc: bigint): EventOutcome<L1> {
    const copy = copyOf(l1, x);
    switch (kind) {
      // `fetch(x)` needs that x is not valid, and takes a clean copy from the LLC.
      case "fetch":
        demand(!copy, "it is in the cache already");
        return { own: [...l1, { variable: x, value: llc, isDirty: false }], fetched: llc };
      // `wrllc(x)` needs a dirty copy, writes it to the LLC, and leaves it clean.
      case "wrllc":
        demand(copy?.isDirty, "no write to it is pending");
        return { own: l1.with(l1.indexOf(copy), { ...copy, isDirty: false }), shared: copy.value };
      // `evict(x)` needs a clean copy, and drops it.
      default:
        demand(kind === "evict", "this memory model has no such event");
        demand(copy && !copy.isDirty, "there is no clean copy of it");
        return { own: without(l1, x) };
    }
  }

  // The figure ends here. The rest serves narration and replay.

  isSettled(l1: L1): boolean {
    return !l1.some(({ isDirty }) => isDirty);
  }

  describe(l1: L1, show: ShowValue): [string, string][] {
    return l1.map(({ variable, value, isDirty }) => [
      `L1.${this.nameOf(variable)}`,
      `${show(variable, value)} ${isDirty ? "dirty" : "clean"}`,
    ]);
  }

  eventsToShare(variable: number): SystemEvent[] {
    return [{ kind: "wrllc", variable }];
  }

  eventsBeforeEvent(_: L1, { kind, variable }: SystemEvent): SystemEvent[] {
    return kind === "fetch" ? [{ kind: "evict", variable }] : [];
  }

  eventsBeforeInstruction(l1: L1, instruction: Instruction): SystemEvent[] {
    const held = l1.map(({ variable }) => variable);
    const needsCopy =
      (instruction.kind === "read" || instruction.kind === "write") && instruction.mode === "plain";
    return (instruction.kind === "barrier" ? held : variablesOf(instruction))
      .filter((variable) => held.includes(variable) !== needsCopy)
      .map((variable) => ({ kind: needsCopy ? "fetch" : "evict", variable }));
  }

  private nameOf(variable: number): string {
    return this.program.cells[variable].name;
  }
}
