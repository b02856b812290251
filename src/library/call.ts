// What every function of the library does around its command.

import { fileURLToPath } from "node:url";
import { orInvalid } from "../check/invalid.js";
import type { Input as ApiInput } from "../commands/inputs/source.js";
import type { InvalidResult } from "../result/result.js";
import { checkInput, checkOptions, type Checks } from "./checks.js";
import type { Input, SearchOptions } from "./options.js";

/** Standard input belongs to the host program, so `-` is a file's name here. */
export function inputOf(input: Input): ApiInput {
  checkInput(input);
  if (input instanceof URL) return fileURLToPath(input);
  return input === "-" ? "./-" : input;
}

/** Checks the options, does the work, and gives its result just as `--json` prints it. */
export async function call<Options extends SearchOptions, Result>(
  options: Options,
  checks: Checks<Options>,
  work: (options: Options) => Promise<Result>,
): Promise<Result | InvalidResult> {
  const result = await orInvalid(() => {
    checkOptions(options, checks);
    return guardingProgress(options, work);
  });
  return JSON.parse(JSON.stringify(result)) as typeof result;
}

/** Progress can come from a worker's event, where an exception would end the host process. */
async function guardingProgress<Options extends SearchOptions, Result>(
  options: Options,
  work: (options: Options) => Promise<Result>,
): Promise<Result> {
  const { signal, onProgress } = options;
  if (!onProgress) return work(options);
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const thrown: unknown[] = [];
  const fail = (error: unknown): void => {
    thrown.push(error);
    abort();
  };
  // In a promise's executor, the callback's exception and its rejected promise come to the same.
  const guarded: typeof onProgress = (progress) => {
    if (thrown.length === 0) new Promise((resolve) => resolve(onProgress(progress))).catch(fail);
  };
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  try {
    const result = await work({ ...options, signal: controller.signal, onProgress: guarded });
    if (thrown.length > 0) throw thrown[0];
    return result;
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}
