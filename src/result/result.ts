// What the commands give back. `--json` prints these as they are, so fields may be added but
// never renamed or removed.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Location } from "../source/source.js";
import type { SliccSummary } from "./slicc.js";

export type Verdict = "pass" | "fail" | "invalid" | "incomplete";

export type Limit =
  | "buffer"
  | "depth"
  | "memory"
  | "states"
  | "time"
  | "interrupt"
  | "property"
  | "abstraction"
  | "bound";

export interface Progress {
  readonly states: number;
  /** Only a simulation has this. */
  readonly steps?: number;
  /** Only `mutate` has this, once it is trying edits. The figures of a search are then 0. */
  readonly mutants?: { readonly done: number; readonly total: number; readonly survived: number };
  readonly depth: number;
  /** Bytes of the search's own storage. */
  readonly memory: number;
  readonly seconds: number;
}

/** Values are text, as the model would write them. */
export type Change =
  | { readonly path: string; readonly from: string; readonly to: string }
  | { readonly path: string; readonly added: string }
  | { readonly path: string; readonly removed: string };

export interface Step {
  readonly rule: string;
  /** The values of the rulesets around the rule, and the element that a `choose` chose. */
  readonly arguments: Readonly<Record<string, string>>;
  readonly line: number;
  /** Where the line is in another file than the one that was checked. */
  readonly file?: string;
  /** For a step that fails, what it had changed by then. */
  readonly changes: readonly Change[];
  /** What its `put` statements printed. */
  readonly output?: string;
}

export interface Trace {
  /** Its changes are from the state in which all is undefined. A cover that fails has none. */
  readonly start?: Step;
  readonly steps: readonly Step[];
  /** In a lasso, the steps after this many repeat for ever. If there are none, the run stays. */
  readonly loop?: number;
}

export type FailureKind =
  | ("invariant" | "assertion" | "error" | "deadlock")
  | ("undefined" | "range" | "liveness" | "cover");

export interface Failure {
  readonly kind: FailureKind;
  /** The property's name, the statement's message, or what went wrong. */
  readonly name: string;
  /** What it means that a protocol's standard property fails. */
  readonly message?: string;
  /** A protocol's waiting accesses and messages in flight, where it cannot go on. */
  readonly outstanding?: readonly string[];
  /** For a protocol's deadlock: who waits for what. The last waits for the first. */
  readonly cycle?: readonly string[];
  /** The instance of a property that stands in a ruleset. */
  readonly arguments?: Readonly<Record<string, string>>;
  /** Where a run-time check failed, as in `the guard of rule "Store"`. */
  readonly within?: string;
  readonly location?: Location & Pick<Diagnostic, "excerpt">;
  readonly trace: Trace;
}

export interface PropertyResult {
  readonly name: string;
  readonly kind: "invariant" | "cover" | "liveness" | "deadlock";
  /** Null if the search ended before that was known. */
  readonly holds: boolean | null;
  /** False if the model waives it, and so it must fail. */
  readonly expected: boolean;
}

export interface RuleResult {
  readonly name: string;
  readonly line: number;
  readonly file?: string;
  readonly fired: number;
}

export interface InvalidResult {
  readonly verdict: "invalid";
  readonly warnings: readonly Diagnostic[];
  readonly errors: readonly Diagnostic[];
}

export interface SearchSummary extends SliccSummary {
  readonly file: string;
  readonly warnings: readonly Diagnostic[];
  readonly states: number;
  readonly transitions: number;
  readonly depth: number;
  /** Whether every reachable state was expanded. */
  readonly complete: boolean;
  readonly properties: readonly PropertyResult[];
  readonly skipped: readonly string[];
  readonly rules: readonly RuleResult[];
  /** The scalarsets that were permuted. */
  readonly symmetry: readonly string[];
  /** With `reduce`: the fields forgotten where they are dead, and those whose value is chosen late. */
  readonly reduction?: {
    readonly forgotten: readonly string[];
    readonly postponed: readonly string[];
  };
  /** Where a property must come true in every fair run: what is fair, by message and event. */
  readonly fairness?: {
    readonly weak: readonly string[];
    readonly strong: readonly string[];
    /** The scalarsets whose members fairness names, and that were not permuted. */
    readonly unpermuted: readonly string[];
  };
  /** For a protocol: all that the result holds for. The name is null if `-D` made a new one. */
  readonly configuration?: {
    readonly protocol: string;
    readonly name: string | null;
    readonly parameters: Readonly<Record<string, string | number | boolean>>;
  };
  /** For a protocol: the covers of other configurations that this one does not reach. */
  readonly unreached?: readonly string[];
  /** For a protocol: the claims that it makes only under other parameters, and so were not checked. */
  readonly unclaimed?: readonly string[];
  /** For a protocol: the bounds that it states, and whether a state that was reached exceeds each. */
  readonly statedBounds?: readonly { readonly name: string; readonly exceeded: boolean }[];
  /** What may differ from run to run. */
  readonly resources: {
    readonly seconds: number;
    readonly threads: number;
    readonly memory: number;
  };
}

export type Conclusion =
  | { readonly verdict: "pass" }
  | { readonly verdict: "fail"; readonly failure: Failure }
  | { readonly verdict: "incomplete"; readonly limit: Limit };

export type CheckedResult = Conclusion & SearchSummary;

export type VerifyResult = InvalidResult | CheckedResult;

interface Bundled {
  readonly name: string;
  readonly path: string;
}

export interface ListResult {
  readonly verdict: "pass";
  readonly warnings: readonly Diagnostic[];
  /** `bugs` are the paths of the variants that `verify` fails. */
  readonly protocols: readonly (Bundled & {
    readonly summary: string;
    readonly bugs: readonly string[];
  })[];
  readonly murphi: readonly (Bundled & { readonly summary: string })[];
  readonly slicc: readonly (Bundled & { readonly summary: string })[];
  readonly programs: readonly (Bundled & { readonly summary: string })[];
}

export type ExportResult =
  | InvalidResult
  | { readonly verdict: "pass"; readonly warnings: readonly Diagnostic[]; readonly text: string };
