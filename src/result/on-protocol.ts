// What `--on` and `conform` give back. Fields may be added but never renamed or removed.

import type { Detail } from "./exchange.js";
import type { MemoryModelName } from "./program.js";
import type { Conclusion, Failure, InvalidResult, Limit, SearchSummary } from "./result.js";
import type { Recording } from "./saved-trace.js";

/** `warm` means that runs start from empty caches and also from caches that hold some blocks. */
export type Caches = "cold" | "warm";

/** How a program lies on a chip. Process n runs on cache n. */
export type Placement = NonNullable<SearchSummary["configuration"]> & {
  /** For each `Address`, the variable in each `Word`. */
  readonly blocks: readonly (readonly string[])[];
  /** What each `Value` stands for. */
  readonly values: readonly string[];
  readonly caches: Caches;
};

export interface ProtocolWitness extends Failure {
  /** Whether the program reaches a forbidden state, or the protocol itself fails on the way. */
  readonly of: "program" | "protocol";
  /** The final state, if that is what is forbidden. */
  readonly outcome?: string;
}

type Counts = Pick<SearchSummary, "warnings" | "states" | "resources">;

interface Extras {
  readonly recording?: Recording;
  readonly detail?: Detail;
}

export type ReachOnReport = Counts &
  Extras &
  Pick<SearchSummary, "file" | "transitions" | "depth"> & { readonly on: Placement } & (
    | Exclude<Conclusion, { verdict: "fail" }>
    | { readonly verdict: "fail"; readonly failure: ProtocolWitness }
  );

export interface Culprit {
  readonly name: string;
  /** Absent for a generated program. */
  readonly file?: string;
  /** A generated program forbids the outcome that was found. */
  readonly text: string;
  readonly instructions: number;
}

export type ConformReport = Counts &
  Extras & {
    readonly protocol: string;
    readonly against: MemoryModelName;
    /** The most instructions of a generated program; 0 if none were generated. */
    readonly size: number;
    /** The programs that were seen to conform, and their runs: one for each block layout. */
    readonly covered: { readonly files: number; readonly generated: number; readonly runs: number };
    readonly caches: Caches;
    /** The assertions and forbidden labels of those programs. The model itself fails the `skipped`. */
    readonly properties: { readonly checked: number; readonly skipped: number };
    readonly leftOut: readonly {
      readonly reason: string;
      readonly count: number;
      readonly files: readonly string[];
    }[];
  } & (
    | { readonly verdict: "pass" }
    | { readonly verdict: "incomplete"; readonly limit: Limit }
    | {
        readonly verdict: "fail";
        readonly failure: ProtocolWitness;
        readonly program: Culprit;
        readonly on: Placement;
      }
  );

export type ConformResult = InvalidResult | ConformReport;
