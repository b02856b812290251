// What every function of the library does around its command.

import { fileURLToPath } from "node:url";
import { orInvalid } from "../check/invalid.js";
import type { Input as CommandInput } from "../commands/inputs/source.js";
import { checkOptions, refuseCall, type OptionTable } from "../commands/options/table.js";
import { INPUT } from "../commands/options/values.js";
import type { InvalidResult } from "../result/result.js";

import type { Input, SearchOptions } from "./options.js";

/** Standard input belongs to the host program, so `-` is a file's name here. */
export function inputOf(input: Input): CommandInput {
  const refuse = (): never => refuseCall(`the input must be ${INPUT.wanted}`);
  if (!INPUT.fits(input)) refuse();
  if (!(input instanceof URL)) return input === "-" ? "./-" : input;
  try {
    return fileURLToPath(input);
  } catch {
    return refuse();
  }
}

/** For an argument that is one input or several. `ifNone` is the refusal for an empty list. */
export function inputsOf(inputs: Input | readonly Input[], ifNone: string): CommandInput[] {
  const all = [inputs].flat();
  return all.length > 0 ? all.map(inputOf) : refuseCall(ifNone);
}

/** Checks the options, does the work, and gives its result just as `--json` prints it. */
export async function call<Options extends object, Result>(
  options: Options,
  table: OptionTable,
  work: (options: Options) => Promise<Result>,
): Promise<Result | InvalidResult> {
  const result = await orInvalid(() => {
    checkOptions(options, table);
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
