// A run, reduced to each process's steps, the reads-from relation, and the coherence order, in
// which the writes to each variable became shared.

import type { Interpretation } from "../interpretation.js";
import type { RuleMeaning } from "../lower/lower.js";
import type { Pending } from "../lower/memory.js";
import type { Edge, Forbidden, Program, Read } from "../program.js";
import { attempt, perform } from "./perform.js";

export interface StoreEvent {
  readonly variable: number;
  readonly value: bigint;
  /** Absent for the start value. */
  readonly process?: number;
}

export interface ExecutedStep {
  readonly process: number;
  readonly edge: Edge;
  /** The stores that it read. */
  readonly sources: readonly StoreEvent[];
  readonly stores: readonly StoreEvent[];
}

export interface Execution {
  /** By cell. */
  readonly initial: readonly bigint[];
  readonly steps: readonly ExecutedStep[];
  /** For each variable. The stores that were still pending at the end come last. */
  readonly coherence: readonly (readonly StoreEvent[])[];
  /** The bad state that it ends in; absent if that is a final state or a hang. */
  readonly forbidden?: Forbidden;
  /** In a hang, the processes that can no longer end. */
  readonly stuck?: readonly number[];
}

/** A firing of the lowered model. `value` is the stale value that a read chose, if it chose one. */
export type SearchMove = RuleMeaning & { readonly value?: bigint };

export function executionOf(
  program: Program,
  model: Interpretation,
  initial: readonly bigint[],
  moves: readonly SearchMove[],
  forbidden?: Forbidden,
): Execution {
  const history = new ExecutionBuilder(program, model, initial);
  for (const move of moves) history.play(move);
  for (const store of history.pending.flat()) history.coherence[store.variable].push(store);
  const execution = { initial, steps: history.steps, coherence: history.coherence, forbidden };
  return forbidden ? withoutIdleSteps(execution, forbidden) : execution;
}

/** For each cell, the values that it takes in a run whose last move may block. */
export function valuesMet(
  program: Program,
  model: Interpretation,
  initial: readonly bigint[],
  moves: readonly SearchMove[],
): Set<bigint>[] {
  const history = new ExecutionBuilder(program, model, initial);
  const met = initial.map((value) => new Set([value]));
  for (const move of moves) {
    attempt(() => history.play(move));
    history.values.forEach((value, cell) => met[cell].add(value));
  }
  for (const { variable, value } of history.steps.flatMap(({ stores }) => stores)) {
    met[variable].add(value);
  }
  return met;
}

class ExecutionBuilder {
  readonly steps: ExecutedStep[] = [];
  readonly coherence: StoreEvent[][];
  readonly pending: StoreEvent[][];
  /** The stores that were overwritten while dirty, so that the LLC never held them. */
  private readonly unseen = new Set<StoreEvent>();
  readonly values: bigint[];

  constructor(
    private readonly program: Program,
    private readonly model: Interpretation,
    initial: readonly bigint[],
  ) {
    this.values = [...initial];
    this.coherence = initial.map((value, variable) => [{ variable, value }]);
    this.pending = program.processes.map(() => []);
  }

  play(move: SearchMove): void {
    if ("pending" in move) this.commit(move.process, move.pending);
    else this.step(move.process, this.program.processes[move.process].edges[move.edge], move.value);
  }

  private commit(process: number, which: Pending): void {
    const isChosen = (store: StoreEvent, slot: number, all: StoreEvent[]): boolean => {
      if ("variable" in which) return store.variable === which.variable;
      return "slot" in which
        ? slot === which.slot
        : store === all.find(({ variable }) => variable === which.oldest);
    };
    const stores = this.pending[process].filter(isChosen);
    this.pending[process] = this.pending[process].filter((store) => !stores.includes(store));
    for (const store of stores) this.coherence[store.variable].push(store);
    for (const store of stores.slice(0, -1)) this.unseen.add(store);
  }

  private step(process: number, edge: Edge, chosen?: bigint): void {
    const instruction = this.model.interpret(edge.instruction);
    const sources = new Set<StoreEvent>();
    const load = (access: Read, expected?: bigint): bigint => {
      const mayBeStale = instruction.kind === "read" && instruction.mode === "plain";
      const source = this.sourceOf(
        process,
        access.variable,
        mayBeStale ? (chosen ?? expected) : undefined,
      );
      sources.add(source);
      return source.value;
    };
    const written = perform(this.program.cells, instruction, this.values, load);
    const stores = [...written].map(([variable, value]) => ({ variable, value, process }));
    const isPending = instruction.kind === "write" && instruction.mode === "plain";
    for (const store of stores) {
      (isPending ? this.pending[process] : this.coherence[store.variable]).push(store);
    }
    this.steps.push({ process, edge, sources: [...sources], stores });
  }

  /** Of the stores that could have given a value, the newest needs the least reordering. */
  private sourceOf(process: number, variable: number, value?: bigint): StoreEvent {
    const own = this.pending[process].findLast((store) => store.variable === variable);
    const source =
      own ??
      this.coherence[variable].findLast(
        (store) => store.value === (value ?? store.value) && !this.unseen.has(store),
      );
    if (!source) throw new Error("a read returns a value that was never written");
    return source;
  }
}

/**
 * Drops the last steps of the processes that the bad state does not name, unless another process
 * read from them.
 */
function withoutIdleSteps(execution: Execution, { at }: Forbidden): Execution {
  const isNeeded = at.map((node) => node !== undefined);
  const [seen, dropped] = [new Set<StoreEvent>(), new Set<StoreEvent>()];
  const steps = execution.steps.toReversed().filter(({ process, sources, stores }) => {
    isNeeded[process] ||= stores.some((store) => seen.has(store));
    if (isNeeded[process]) sources.forEach((store) => seen.add(store));
    else stores.forEach((store) => dropped.add(store));
    return isNeeded[process];
  });
  const coherence = execution.coherence.map((stores) =>
    stores.filter((store) => !dropped.has(store)),
  );
  return { ...execution, steps: steps.reverse(), coherence };
}

/** An execution of a program with fences or guards put in, as one of the program itself. */
export const withoutInsertedSteps = (execution: Execution): Execution => ({
  ...execution,
  steps: execution.steps.flatMap((step) => {
    const { origin = step.edge } = step.edge;
    return origin === "inserted" ? [] : [{ ...step, edge: origin }];
  }),
});
