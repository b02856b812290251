// Runs our commands on other threads: to use more cores, or because a model that recurses deeply
// overflows the main thread's stack, which cannot be enlarged. That is rare, so such a model is
// simply checked again on a thread with room for it.

import { Stopped } from "../check/stops.js";
import { host } from "../host/current.js";
import type { Pool, TaskWatchers } from "../host/threads.js";
import type { Progress } from "../result/result.js";

/** The functions that worker/commands.ts offers. */
export type CallName =
  "verify" | "simulate" | "replay" | "perform" | "searchParcel" | "searchOriginal" | "judgeSite";

export interface Call {
  readonly name: CallName;
  readonly input: unknown;
  readonly options: object;
}

/** A function, with the name by which another thread knows it. */
type Callable<Input, Options, Result> = readonly [
  name: CallName,
  work: (input: Input, options: Options) => Promise<Result>,
];

/** Threads that start with the first call. On a host without threads, calls are made directly. */
export class CommandPool {
  private pool?: Pool<Call, unknown>;

  constructor(readonly size: number) {}

  /** Throws `Stopped` if the call did not heed an interrupt. */
  async run<Input, Options extends TaskWatchers<Progress>, Result>(
    [name, work]: Callable<Input, Options | undefined, Result>,
    input: NoInfer<Input>,
    given: NoInfer<Options>,
  ): Promise<Result> {
    const { threads, machine } = host();
    if (!threads) return work(input, given);
    if (!this.pool) machine.addressSpace?.require(this.size * machine.addressSpace.threadBytes);
    this.pool ??= threads.openPool("commands", this.size);
    const { signal, onProgress, ...options } = given;
    try {
      return (await this.pool.run({ name, input, options }, { signal, onProgress })) as Result;
    } catch (error) {
      throw signal?.aborted && error === signal.reason ? new Stopped("interrupt") : error;
    }
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}

export const needsLargeStack = (error: unknown): boolean =>
  error instanceof RangeError &&
  error.message.includes("call stack") &&
  host().threads?.hasLargeStack === false;

export const onLargeStack: CommandPool["run"] = (callable, input, options) => {
  const pool = new CommandPool(1);
  return pool.run(callable, input, options).finally(() => pool.close());
};
