// A model that recurses deeply overflows the main thread's stack, which cannot be enlarged. That is
// rare, so such a model is simply checked again on a thread with room for it.

import { createRequire } from "node:module";
import { Worker, workerData } from "node:worker_threads";
import { LARGE_STACK_MB } from "../explore/pool.js";
import type { Progress, VerifyResult } from "../result/result.js";
import type { Input } from "./input.js";
import type { VerifyOptions } from "./options.js";

export interface LargeStackJob {
  readonly hasLargeStack: true;
  readonly input: Input;
  readonly options: VerifyOptions;
}

export const needsLargeStack = (error: unknown): boolean =>
  error instanceof RangeError &&
  error.message.includes("call stack") &&
  !(workerData as LargeStackJob | null)?.hasLargeStack;

export function verifyOnLargeStack(
  input: Input,
  { signal, onProgress, ...options }: VerifyOptions,
): Promise<VerifyResult> {
  const worker = new Worker(createRequire(import.meta.url).resolve("#large-stack-worker"), {
    workerData: { hasLargeStack: true, input, options } satisfies LargeStackJob,
    resourceLimits: { stackSizeMb: LARGE_STACK_MB },
  });
  const interrupt = (): void => worker.postMessage("interrupt");
  if (signal?.aborted) interrupt();
  signal?.addEventListener("abort", interrupt);
  return new Promise<VerifyResult>((resolve, reject) => {
    worker.on("error", reject).on("message", (message: VerifyResult | Progress) => {
      if ("verdict" in message) resolve(message);
      else onProgress?.(message);
    });
  }).finally(() => {
    signal?.removeEventListener("abort", interrupt);
    return worker.terminate();
  });
}
