// What an instruction asks of a cache, given the registers, and what each reply then leads to.

import { actionsOf, isWithin, variablesOf } from "../../program/program.js";
import type { ProgramCell, Edge, Instruction, Wording } from "../../program/program.js";
import { evaluate, type Term } from "../../program/terms.js";
import { diagnose, InputError } from "../../source/diagnostic.js";

/** An `Update` is a store that is performed atomically with a read of its word. */
export const OPERATIONS = ["Load", "Store", "Atomic", "Update", "Acquire", "Release"] as const;
export type Operation = (typeof OPERATIONS)[number];
export type FenceOperation = "Acquire" | "Release";

/** What a protocol offers to a program. */
export interface Abilities {
  readonly name: string;
  /** The fences that the cache has rows for. The others finish at once. */
  readonly fences: readonly FenceOperation[];
  readonly update: "Atomic" | "Update";
  /** For each operation that the protocol cannot perform, the reason. */
  readonly lacks: Readonly<Partial<Record<Operation, string>>>;
}

export interface CacheRequest {
  readonly operation: Operation;
  readonly variable?: number;
  readonly value?: bigint;
  /** What an update must find in order to write. */
  readonly expected?: bigint;
}

export type Values = ReadonlyMap<number, bigint>;

/** Nothing if the instruction blocks. */
export type Effect =
  | { readonly registers: Values; readonly written?: bigint; readonly trap?: undefined }
  | { readonly trap: string; readonly written?: undefined }
  | undefined;

/** A request that may carry an instruction out. After a reply with no effect, it is tried again. */
export type Attempt = { readonly request: CacheRequest } & (
  { readonly effect: Effect } | { readonly replies: ReadonlyMap<bigint, Effect> }
);

const NO_RESULT = "this can be reached with a division by zero, or a shift out of range";

/** The instruction's effect if its variable holds `found`. */
export function effectOf(
  cells: readonly ProgramCell[],
  instruction: Instruction,
  before: Values,
  found?: bigint,
): Effect {
  if (instruction.kind === "trap") return { trap: instruction.message };
  const registers = new Map(before);
  const valueOf = (term: Term): bigint | undefined =>
    evaluate(term, (cell) => registers.get(cell) as bigint);
  let written: bigint | undefined;
  for (const action of actionsOf(instruction)) {
    let stores: [number | undefined, bigint | undefined][];
    if (action.kind === "local") {
      const guard = valueOf(action.guard);
      if (!guard) return guard === undefined ? { trap: NO_RESULT } : undefined;
      stores = action.assignments.map(({ register, value }) => [register, valueOf(value)]);
    } else if (action.kind === "read") {
      const expected = action.expected ? valueOf(action.expected) : (written ?? found);
      if (expected !== undefined && expected !== (written ?? found)) return undefined;
      stores = [[action.register, expected]];
    } else stores = [[action.variable, (written = valueOf(action.value))]];
    for (const [cell, value] of stores) {
      if (value === undefined) return { trap: NO_RESULT };
      if (cell === undefined) continue;
      if (!isWithin(cells[cell], value)) return undefined;
      if (action.kind !== "write") registers.set(cell, value);
    }
  }
  return { registers, written };
}

/** The protocol cannot perform an instruction. */
export class Unsupported extends InputError {
  /** The reason without the instruction, so that skipped programs can be grouped by it. */
  readonly reason: string;

  constructor({ span, text }: Wording, { name }: Abilities, cause: string) {
    super(diagnose(span, `'${text}' cannot run on ${name}: ${cause}`));
    this.reason = `an instruction cannot run on ${name}: ${cause}`;
  }
}

/** The operations that an edge needs, in order. Refuses one that the protocol cannot perform. */
export function operationsOf(edge: Edge, chip: Abilities): Operation[] {
  const { instruction } = edge;
  const refuse = (cause: string): never => {
    throw new Unsupported(edge, chip, cause);
  };
  if (variablesOf(instruction).length > 1) refuse("an atomic access is for one word");
  const operations = neededBy(instruction, chip);
  for (const operation of operations) if (chip.lacks[operation]) refuse(chip.lacks[operation]);
  return operations;
}

function neededBy(instruction: Instruction, { fences, update }: Abilities): Operation[] {
  if (instruction.kind === "barrier") {
    const halves = { ssfence: ["Release"], llfence: ["Acquire"], fence: FULL_FENCE } as const;
    return halves[instruction.barrier].filter((half) => fences.includes(half));
  }
  if (!("mode" in instruction) || variablesOf(instruction).length === 0) return [];
  if (instruction.mode !== "plain") return [update];
  return [instruction.kind === "write" ? "Store" : "Load"];
}

const FULL_FENCE = ["Release", "Acquire"] as const;

/**
 * The ways to carry out an access, given its effect for each value that it may find. An update whose
 * new value depends on the old one is a compare-and-swap for each old one.
 */
export function attemptsOf(
  operation: Operation,
  instruction: Instruction,
  replies: ReadonlyMap<bigint, Effect>,
): Attempt[] {
  const [variable] = variablesOf(instruction);
  if (operation === "Load") return [{ request: { operation, variable }, replies }];
  const [[first, effect]] = replies;
  if (variablesOf(instruction, "read").length === 0) {
    const blind = operation === "Update" ? "Store" : operation;
    return [{ request: { operation: blind, variable, value: effect?.written }, effect }];
  }
  const writing = [...replies].filter(([, each]) => each?.written !== undefined);
  if (writing.length === 0) {
    return [{ request: { operation, variable, value: first, expected: first }, replies }];
  }
  const isSwap = [...replies.values()].every((each) => each?.written === effect?.written);
  if (isSwap) return [{ request: { operation, variable, value: effect?.written }, replies }];
  return writing.map(([expected, own]) => ({
    request: { operation, variable, value: own?.written, expected },
    replies: new Map(
      [...replies].map(([found, each]) => [
        found,
        found === expected || each?.written === undefined ? each : undefined,
      ]),
    ),
  }));
}
