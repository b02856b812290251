import type { DeadlockMode } from "../core/model.js";
import type { StoreKind } from "../explore/store/store.js";
import type { Limits } from "./limits.js";

export interface CheckOptions extends Limits {
  readonly symmetry?: "exact" | "off";
  /** Merges states that differ only in values that are dead or not yet needed. */
  readonly reduce?: boolean;
  readonly deadlock?: DeadlockMode;
  /** Names of properties to leave out. */
  readonly skip?: readonly string[];
  /** Checks only the states within so many steps of a start state. */
  readonly maxDepth?: number;
  /** Adds what only a page needs: see `DetailedResult`. */
  readonly detail?: boolean;
}

/** For large runs. None of it changes what a model means. */
export interface ScaleOptions {
  readonly store?: StoreKind;
  /** A folder to save the search in, and to resume it from. */
  readonly checkpoint?: string;
  /** Seconds. */
  readonly checkpointEvery?: number;
  /** Shares the search among the processes of an MPI job, which must all make the same call. */
  readonly mpi?: boolean;
}
