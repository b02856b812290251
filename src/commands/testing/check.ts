// What `test` needs to know of a kind of input.

import type { Limits } from "../../check/limits.js";
import type { ProgramExpectation } from "../../program/expectations.js";
import type { MemoryModelName } from "../../result/program.js";
import type { CheckResult } from "../../result/test.js";
import type { Diagnostic } from "../../source/diagnostic.js";
import type { FileKind } from "../../source/endings.js";
import type { Source, Span } from "../../source/source.js";

/** One expectation, in one configuration. */
export interface Check<Task> {
  /** Tells it from the file's other checks. */
  readonly name: string;
  /** Where it is stated. */
  readonly span: Span;
  /** The configuration that `--config` knows it by, if not `default`. */
  readonly config?: string;
  /** The memory model that it is for, if it names one. */
  readonly model?: MemoryModelName;
  readonly isDeep?: boolean;
  readonly command: readonly string[];
  /** Plain data, as it is posted to another thread. */
  readonly task: Task;
}

export type Finding = Pick<
  CheckResult,
  "status" | "message" | "cause" | "furtherErrors" | "limit"
> & {
  readonly warnings: readonly Diagnostic[];
};

/** What the options of `test` say about a program. */
export interface GivenExpectations {
  /** For the expectations that name no memory model. */
  readonly model?: MemoryModelName;
  /** From a file of expectations. */
  readonly listed: readonly ProgramExpectation[];
}

/** Several kinds may claim one file, and each adds its checks. */
export interface TestKind<Task = unknown> {
  /** The files in a folder that are worth reading. */
  readonly files: FileKind;
  claims(source: Source): boolean;
  /** None for a library. Throws an `InputError` for bad input. */
  checks(source: Source, given: GivenExpectations): Check<Task>[] | Promise<Check<Task>[]>;
  /** The files, other than itself, that a file's checks read. */
  inputs(source: Source): readonly Source[] | Promise<readonly Source[]>;
  perform(task: Task, limits: Limits): Promise<Finding>;
}

export function invalidFinding(
  [error, ...furtherErrors]: readonly Diagnostic[],
  warnings: readonly Diagnostic[] = [],
): Finding {
  const { file, line, column, message } = error;
  const further = furtherErrors.length > 0 && { furtherErrors };
  return { status: "invalid", message, cause: { file, line, column }, ...further, warnings };
}
