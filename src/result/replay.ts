import type { Diagnostic } from "../source/diagnostic.js";
import type { Failure, InvalidResult, Limit, Trace } from "./result.js";
import type { SavedFailure, TraceExpectation } from "./saved-trace.js";

/** Steps that can mean more runs than this leave a replay undecided. */
export const MAX_RUNS = 500;

/** What became of a saved run, in any language. Only `blocked` and `clean` count as fixed. */
export type Replayed =
  /** The run ends in the saved failure, or in a `different` one. */
  | { readonly outcome: "reproduced" | "different"; readonly failure: Failure }
  /** This step, where the start is 0, cannot be taken. `trace` has those before it. */
  | {
      readonly outcome: "blocked";
      readonly step: number;
      readonly reason: string;
      readonly trace: Trace;
    }
  /** Every step runs, and nothing fails. */
  | { readonly outcome: "clean"; readonly trace: Trace }
  /** It names something that the model no longer has. */
  | { readonly outcome: "stale"; readonly reason: string; readonly step?: number }
  | { readonly outcome: "undecided"; readonly reason: string; readonly limit: Limit };

export type JudgedReplay = Exclude<Replayed, { outcome: "stale" }> & {
  readonly verdict: "pass" | "fail" | "incomplete";
  readonly warnings: readonly Diagnostic[];
  readonly file: string;
  readonly model: string;
  /** Whether the model's text, with its imports, differs from the one that was traced. */
  readonly modelChanged: boolean;
  readonly expected: TraceExpectation;
  readonly saved: Pick<SavedFailure, "kind" | "name">;
};

export type ReplayResult = JudgedReplay | (InvalidResult & { readonly outcome?: "stale" });
