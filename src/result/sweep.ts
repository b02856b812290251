import type { VerifyResult } from "./result.js";
import type { ScaleSummary } from "./scale.js";

export type SizeResult = { readonly value: number } & VerifyResult & ScaleSummary;

/** The sizes that `-D NAME=FROM..TO` asks for. */
export interface SweepRange {
  readonly parameter: string;
  readonly from: number;
  readonly to: number;
}

/** What `verify` adds to its result for a sweep. */
export interface SweepSummary {
  readonly sweep?: SweepRange & {
    /** The size that the other fields describe: the last that did not pass, or else the last. */
    readonly shown: number;
    /** In order. Those after a size that ended the sweep are missing. */
    readonly sizes: readonly SizeResult[];
  };
}
