// All that a memory model has to say. Each part of the checker states its own needs, and a model
// meets them all, so no code outside a model's folder depends on which model it is.

import type { KindCosts } from "../../result/program.js";
import type { Fence } from "../fences.js";
import type { LoweredSemantics } from "../lower/memory.js";
import type { Program } from "../program.js";
import type { Execution } from "../run/execution.js";
import type { PlainSemantics } from "../run/machine.js";
import type { ScheduledSemantics } from "../run/schedule.js";
import type { Specification } from "../specification.js";

/** The largest bound on a store buffer, under any model that has them. */
export const MAX_BUFFER = 256;

export interface MemoryModel extends PlainSemantics, LoweredSemantics, ScheduledSemantics {
  /** The kinds of fence that `fence` uses by default, and their costs. */
  readonly fenceCosts: KindCosts;
  /** True if no access is ever reordered. Fences and tags of unknown kinds can then be ignored. */
  readonly isSequential?: boolean;
  /** For a model with store buffers: their bound, unless the user gives one. */
  defaultBuffer?(program: Program): number;
  /** A search of the model's own, which `fence` tries before it compiles a kernel. */
  directSearch?(program: Program, specification: Specification): FencedSearch;
}

/** Searches one program with one set of fences after another. */
export interface FencedSearch {
  readonly stateBytes: number;
  /** Gives nothing if there are more states than `most`, or the program is beyond this search. */
  reach(fences: readonly Fence[], most: number): DirectAnswer | undefined;
}

export interface DirectAnswer {
  /** A shortest run to a bad state. */
  readonly execution?: Execution;
  readonly states: number;
  readonly bytes: number;
  /** Whether a final state was met, if those are asked about. */
  readonly ends: boolean;
}
