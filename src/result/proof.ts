import type { Diagnostic } from "../source/diagnostic.js";
import type { CheckedResult, InvalidResult, Limit } from "./result.js";

export interface ProofSummary {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  /** The constant that gives the number of caches. */
  readonly over: string;
  /** The sizes that were searched in full, and in which nothing fails. */
  readonly searched: readonly { readonly size: number; readonly states: number }[];
  /** The invariants and standard properties that a proof shows. It also shows every assertion. */
  readonly covered: readonly string[];
  /** The properties of which a proof says nothing, besides covers. */
  readonly uncovered: readonly string[];
  readonly resources: { readonly seconds: number };
}

export interface Proved extends ProofSummary {
  readonly verdict: "pass";
  /** What the proof holds for, as in `any number of tiles, blocks and values; one word`. */
  readonly scope: string;
  /** The least size. It is 1 unless the model refuses to be that small. */
  readonly from: number;
  /** The constants that may have any value. */
  readonly open: readonly string[];
  /** The other parameters, whose values the proof needs. */
  readonly parameters: Readonly<Record<string, string | number | boolean>>;
  /** For each count of blocks or values that is not open, the cause. */
  readonly fixed: readonly (Diagnostic & { readonly constant: string })[];
  readonly views: number;
  /** The caches in one view. */
  readonly viewSize: number;
  /** The caches in one of the small chips that were stepped. */
  readonly focus: number;
  readonly chips: number;
}

export interface Unproved extends ProofSummary {
  readonly verdict: "incomplete";
  readonly limit: Limit;
  readonly reason: string;
  /** The construct that is not covered, or the test that fails on a view. */
  readonly location?: Omit<Diagnostic, "message">;
  /** The small chip on which it fails, a variable to a line. No real run need lead there. */
  readonly view?: readonly string[];
  readonly advice?: string;
}

/** What `verify` gives at the size where it fails. */
export type Refuted = CheckedResult & { readonly verdict: "fail"; readonly size: number } & Pick<
    ProofSummary,
    "over" | "searched"
  >;

export type Proof = Proved | Unproved | Refuted;

export type ProveResult = InvalidResult | Proof;
