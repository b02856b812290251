// What `networks` gives back.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Conclusion, Failure, InvalidResult, SearchSummary } from "./result.js";

/** The kinds of message on each virtual network. */
type Assignment = readonly (readonly string[])[];

export interface Refutation {
  readonly assignment: Assignment;
  readonly failure: Failure;
}

/** It fails if no assignment passes. */
export type NetworksReport = Conclusion & {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  readonly configuration: NonNullable<SearchSummary["configuration"]>;
  /** The kind of every virtual network. */
  readonly order: "fifo" | "ordered" | "unordered";
  /** The messages that each queue holds. Null if a queue never fills. */
  readonly queueDepth: number | null;
  /** The `atomic` networks, which stay as they are and are not counted. */
  readonly buses: readonly string[];
  readonly skipped: readonly string[];
  /** The fewest virtual networks with which the protocol passes. Null unless the verdict is `pass`. */
  readonly networks: number | null;
  /** Every assignment to fewer networks than this fails. */
  readonly atLeast: number;
  /** The one that passes, or else the last one that was searched. */
  readonly assignment: Assignment;
  /** Of the search of that assignment. */
  readonly states: number;
  /** How the assignment fails once its last two networks are joined. */
  readonly oneFewer?: Refutation;
  readonly searches: number;
  readonly resources: { readonly seconds: number };
};

export type NetworksResult = InvalidResult | NetworksReport;
