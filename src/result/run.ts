// What `run` gives back.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Location } from "../source/source.js";
import type { Detail, Exchange } from "./exchange.js";
import type { Conclusion, InvalidResult, SearchSummary, Trace } from "./result.js";

export interface AccessResult {
  /** As the script has it. */
  readonly access: string;
  /** All that are sent until the chip is quiet again. */
  readonly messages: number;
  /** The longest chain of messages from its issue until it is performed. */
  readonly hops: number;
  /** The longest chain of messages from its issue until the chip is quiet. */
  readonly chain: number;
  /** The flights that `hops` counts, by their positions in the exchange. */
  readonly path: readonly number[];
  readonly firstStep: number;
  readonly lastStep: number;
}

export type PlayedResult = Conclusion & {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  readonly configuration: NonNullable<SearchSummary["configuration"]>;
  readonly skipped: readonly string[];
  /** Those that came to an end. */
  readonly accesses: readonly AccessResult[];
  /** The access that did not, if any. */
  readonly unfinished?: string;
  readonly trace: Trace;
  readonly exchange: Exchange;
  readonly detail?: Detail;
};

export type RunResult = InvalidResult | PlayedResult;

/** An `expect run` line in one of its configurations. The counts are for the last access. */
export interface RunExpectation {
  readonly name: string;
  readonly script: string;
  readonly config: string;
  readonly isDeep: boolean;
  readonly messages?: number;
  readonly hops?: number;
  readonly location: Location;
}

export type RunCheck =
  | InvalidResult
  | {
      readonly verdict: "pass" | "fail" | "incomplete";
      readonly warnings: readonly Diagnostic[];
      /** What was found, in a line. */
      readonly message: string;
    };
