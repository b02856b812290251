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

export type VerifyOptions = CheckOptions & MurphiOptions & ConfigOptions;
