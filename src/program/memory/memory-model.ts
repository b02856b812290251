// All that a memory model has to say. Each part of the checker states its own needs, and a model
// meets them all, so no code outside a model's folder depends on which model it is.

import type { KindCosts } from "../../result/program.js";
import type { DirectSemantics } from "../direct/rules.js";
import type { LoweredSemantics } from "../lower/memory.js";
import type { Program } from "../program.js";
import type { PlainSemantics } from "../run/machine.js";
import type { ScheduledSemantics } from "../run/schedule.js";

/** The largest bound on a store buffer, under any model that has them. */
export const MAX_BUFFER = 256;

export interface MemoryModel
  extends PlainSemantics, LoweredSemantics, DirectSemantics, ScheduledSemantics {
  /** The kinds of fence that `fence` uses by default, and their costs. */
  readonly fenceCosts: KindCosts;
  /** True if no access is ever reordered. Fences and tags of unknown kinds can then be ignored. */
  readonly isSequential?: boolean;
  /** For a model with store buffers: the bound that a search starts with. */
  defaultBuffer?(program: Program): number;
}
