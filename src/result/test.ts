import type { Diagnostic } from "../source/diagnostic.js";
import type { Location } from "../source/source.js";
import type { Limit, Verdict } from "./result.js";

export type Status = Verdict | "skipped";

/** One expectation, in one configuration. Its location is where the file states it. */
export interface CheckResult extends Location {
  readonly name: string;
  readonly status: Status;
  readonly message: string;
  /** Where the cause lies, if that is somewhere else. */
  readonly cause?: Location;
  /** The errors after the first, if the file is invalid and has several. */
  readonly furtherErrors?: readonly Diagnostic[];
  readonly limit?: Limit;
  /** The arguments of the `fenceline` command that does this check alone. */
  readonly command: readonly string[];
  readonly seconds: number;
}

export interface TestReport {
  readonly warnings: readonly Diagnostic[];
  readonly checks: readonly CheckResult[];
  readonly counts: Readonly<Record<Status, number>>;
  readonly seconds: number;
}

export type TestResult = TestReport &
  (
    | { readonly verdict: "pass" | "fail" }
    | { readonly verdict: "incomplete"; readonly limit?: Limit }
    | { readonly verdict: "invalid"; readonly errors: readonly Diagnostic[] }
  );
