import type { Searcher } from "../../check/searcher.js";
import type { Limit } from "../../result/result.js";
import type { MemoryModel } from "../memory/memory-model.js";
import type { Execution } from "../run/execution.js";

export interface Counts {
  readonly states: number;
  readonly transitions: number;
  readonly depth: number;
}

export interface Answer {
  /** Of the search that gave the answer. */
  readonly counts: Counts;
  /** A run to a bad state. */
  readonly execution?: Execution;
  /** Whether a complete search met a final state, if it asked about those. */
  readonly ends?: boolean;
  /** The limit that ended the search, if it found no execution and was not complete. */
  readonly limit?: Limit;
  /** The bound on a store buffer, where it was raised. With the limit `buffer`, none is unsafe up to it. */
  readonly buffer?: number;
}

/** How the questions about one program are to be answered. */
export interface CheckSetting {
  readonly model: MemoryModel;
  readonly searcher: Searcher;
  /** The bound on a store buffer that a search starts with, under a model that has them. */
  readonly buffer?: number;
  /** Whether the user has set that bound. Otherwise the answer is for buffers of any length. */
  readonly isBounded: boolean;
  readonly symmetry?: "exact" | "off";
}
