// Bad input is a result too; only our own fault is thrown.

import { describeShortage, isAllocationFailure } from "../explore/store/allocation.js";
import type { InvalidResult } from "../result/result.js";
import { InputError, type Diagnostic } from "../source/diagnostic.js";

/** What the user did wrong, or what the machine lacks. Any other error is thrown on. */
export function diagnosticOf(error: unknown): Diagnostic {
  if (error instanceof InputError) return error.diagnostic;
  if (isAllocationFailure(error)) return describeShortage();
  throw error;
}

/** The same, with any further errors. */
export const diagnosticsOf = (error: unknown): readonly Diagnostic[] =>
  error instanceof InputError ? error.diagnostics : [diagnosticOf(error)];

/** The errors as a result. */
export const refusal = (error: unknown, warnings: Diagnostic[] = []): InvalidResult => ({
  verdict: "invalid",
  warnings: [...warnings, ...(error instanceof InputError ? error.warnings : [])],
  errors: [...diagnosticsOf(error)],
});

/** The warnings that `work` has added by the time it throws an `InputError` stay in the result. */
export async function orInvalid<R>(
  work: (warnings: Diagnostic[]) => R | Promise<R>,
): Promise<R | InvalidResult> {
  const warnings: Diagnostic[] = [];
  try {
    return await work(warnings);
  } catch (error) {
    return refusal(error, warnings);
  }
}

export function orInvalidSync<R>(work: () => R): R | InvalidResult {
  try {
    return work();
  } catch (error) {
    return refusal(error);
  }
}
