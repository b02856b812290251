import type { DeadlockMode } from "../core/model.js";
import type { MurphiOptions } from "../murphi/dialect.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import type { Progress } from "../result/result.js";

export interface CheckOptions {
  readonly symmetry?: "exact" | "off";
  readonly deadlock?: DeadlockMode;
  /** Names of properties to leave out. */
  readonly skip?: readonly string[];
  readonly threads?: number;
  /** Bytes that the search may store. */
  readonly memory?: number;
  readonly maxStates?: number;
  /** Seconds. */
  readonly timeout?: number;
  /** Adds what only a page needs: see `DetailedResult`. */
  readonly detail?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** For large runs. None of it changes what a model means. */
export interface ScaleOptions {
  /** `fingerprint` keeps 64-bit hashes in memory and the states on disk, and may miss states. */
  readonly store?: "exact" | "fingerprint";
  /** A folder to save the search in, and to resume it from. */
  readonly checkpoint?: string;
  /** Seconds. */
  readonly checkpointEvery?: number;
  /** Shares the search among the processes of an MPI job, which must all make the same call. */
  readonly mpi?: boolean;
}

export type VerifyOptions = CheckOptions & ScaleOptions & MurphiOptions & ConfigOptions;
