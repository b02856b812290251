import type { Diagnostic } from "../source/diagnostic.js";
import type { Location } from "../source/source.js";
import type { Failure, InvalidResult, Limit, SearchSummary } from "./result.js";

export type EditKind =
  | ("drop-send" | "drop-assignment" | "drop-action" | "drop-row")
  | ("next-state" | "target" | "guard" | "stale-data");

export type MutantOutcome = "caught" | "survived" | "equivalent" | "undecided";

export type Judgement =
  /** `by` is the property that fails, and `failure` its kind. */
  | { readonly outcome: "caught"; readonly by: string; readonly failure: Failure["kind"] }
  | { readonly outcome: "survived" }
  | {
      readonly outcome: "equivalent";
      readonly evidence: "same-code" | "never-runs" | "same-transitions";
    }
  /** `reason` is there if it is no limit that left the mutant undecided. */
  | { readonly outcome: "undecided"; readonly limit: Limit; readonly reason?: string };

export type MutantResult = Location &
  Judgement & {
    readonly kind: EditKind;
    /** What was changed, in words. */
    readonly edit: string;
    /** The mutant is its file with the text between these offsets replaced. Line ends count as one. */
    readonly replacement: { readonly start: number; readonly end: number; readonly text: string };
    /** The configuration that decided the outcome. An equivalent mutant has none. */
    readonly config?: string;
  };

export type MutationConclusion =
  | { readonly verdict: "pass" }
  /** With a `failure`, the model fails as it is. Without one, the score is below `minScore`. */
  | { readonly verdict: "fail"; readonly failure?: Failure }
  | { readonly verdict: "incomplete"; readonly limit: Limit };

export type Mutation = MutationConclusion & {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  /** The searches of the model as it is. If one fails, it is the last. */
  readonly configurations: readonly {
    readonly name: string;
    readonly states: number;
    readonly limit?: Limit;
  }[];
  readonly mutants: readonly MutantResult[];
  readonly counts: Readonly<Record<MutantOutcome, number>>;
  /** The percentage caught of the mutants that are not equivalent, rounded down. Null without any. */
  readonly score: number | null;
  readonly minScore?: number;
  readonly resources: Omit<SearchSummary["resources"], "memory">;
  /** For a page: the text of each file. */
  readonly detail?: Readonly<Record<string, string>>;
};

export type MutateResult = InvalidResult | Mutation;
