// Runs our commands on another thread: to use another core, or because a model that recurses deeply
// overflows the main thread's stack, which cannot be enlarged. That is rare, so such a model is
// simply checked again on a thread with room for it.

import { createRequire } from "node:module";
import { Worker, workerData } from "node:worker_threads";
import type { Calls } from "../command-worker.js";
import { requireAddressSpace, THREAD_SPACE, threadLimits } from "../node/address-space.js";
import type { Progress } from "../result/result.js";
import { Stopped } from "./stops.js";

export type Request = { call: keyof Calls; input: unknown; options: object } | "interrupt";
export type Reply = { progress: Progress } | { result: unknown } | "heard";

type InputOf<Call extends keyof Calls> = Parameters<Calls[Call]>[0];
type OptionsOf<Call extends keyof Calls> = NonNullable<Parameters<Calls[Call]>[1]>;
type ResultOf<Call extends keyof Calls> = Awaited<ReturnType<Calls[Call]>>;

/** A thread that does not hear an interrupt for so long is in one long call, and is ended. */
const DEAF_MILLISECONDS = 4000;
const HAS_LARGE_STACK = "large stack";

export const needsLargeStack = (error: unknown): boolean =>
  error instanceof RangeError &&
  error.message.includes("call stack") &&
  workerData !== HAS_LARGE_STACK;

/** Takes one call at a time. It starts with the first, and can start again once it is closed. */
export class Thread {
  private worker?: Worker;

  async run<Call extends keyof Calls>(
    call: Call,
    input: InputOf<Call>,
    { signal, onProgress, ...options }: OptionsOf<Call>,
  ): Promise<ResultOf<Call>> {
    if (!this.worker) requireAddressSpace(THREAD_SPACE);
    const worker = (this.worker ??= new Worker(
      createRequire(import.meta.url).resolve("#command-worker"),
      // Flags of the host, such as --input-type, would keep a worker from starting.
      {
        execArgv: [],
        workerData: HAS_LARGE_STACK,
        resourceLimits: threadLimits(),
      },
    ));
    let deaf: NodeJS.Timeout | undefined;
    let abandon = (): void => {};
    const interrupt = (): void => {
      worker.postMessage("interrupt" satisfies Request);
      deaf = setTimeout(() => abandon(), DEAF_MILLISECONDS);
    };
    worker.postMessage({ call, input, options } satisfies Request);
    if (signal?.aborted) interrupt();
    signal?.addEventListener("abort", interrupt);
    try {
      return await new Promise<ResultOf<Call>>((resolve, reject) => {
        abandon = () => {
          reject(new Stopped("interrupt"));
          void this.close();
        };
        worker.on("error", reject).on("message", (reply: Reply) => {
          if (reply === "heard") clearTimeout(deaf);
          else if ("result" in reply) resolve(reply.result as ResultOf<Call>);
          else onProgress?.(reply.progress);
        });
      });
    } finally {
      clearTimeout(deaf);
      signal?.removeEventListener("abort", interrupt);
      worker.removeAllListeners("error").removeAllListeners("message");
    }
  }

  async close(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    await worker?.terminate();
  }
}

export function onLargeStack<Call extends keyof Calls>(
  call: Call,
  input: InputOf<Call>,
  options: OptionsOf<Call>,
): Promise<ResultOf<Call>> {
  const thread = new Thread();
  return thread.run(call, input, options).finally(() => thread.close());
}
