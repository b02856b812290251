// The flag `--html`, for any command that has a page.

import type { InvalidResult, Verdict } from "../result/result.js";
import type { Diagnostic } from "../source/diagnostic.js";
import { save } from "./save.js";

export interface PageFlags {
  readonly html?: string;
  readonly force?: boolean;
}

interface Reported {
  readonly verdict: Exclude<Verdict, "invalid">;
  readonly warnings: readonly Diagnostic[];
}

/**
 * Writes the page if one is asked for, and gives the result that is to be printed. `load` imports
 * the page's code, which start-up need not wait for.
 */
export async function withPage<Result extends Reported>(
  result: Result | InvalidResult,
  { html, force = false }: PageFlags,
  input: string,
  load: () => Promise<(result: Result) => string>,
): Promise<Result | InvalidResult> {
  if (html === undefined || result.verdict === "invalid") return result;
  const problem = save(html, (await load())(result), { force, input });
  if (problem) return { verdict: "invalid", warnings: result.warnings, errors: [problem] };
  return { ...result, detail: undefined };
}
