// The one pool of worker threads, for the parts of a search and for whole commands.

import { setMaxListeners } from "node:events";
import { createRequire } from "node:module";
import { MessageChannel } from "node:worker_threads";
import type { Piscina } from "piscina";
import type { Pool, TaskWatchers, ThreadScript } from "../host/threads.js";
import { threadLimits } from "./address-space.js";
import type { Envelope, Reply } from "./serve.js";

/** A thread that does not hear an interrupt for so long is in one long call, and is ended. */
const DEAF_MILLISECONDS = 4000;

/**
 * Piscina loads a script with `require` if it can. Node aborts the whole process if a thread is ended
 * while it requires an ES module, as it may be when a short search closes its pool.
 */
const IMPORT_ONLY = "--no-experimental-require-module";

const SCRIPTS: Readonly<Record<ThreadScript, string>> = {
  search: "#search-worker",
  commands: "#command-worker",
};

export class WorkerPool<Task, Result> implements Pool<Task, Result> {
  readonly started: Promise<void>;
  private readonly piscina: Piscina<Envelope<Task>, Result>;
  private readyCount = 0;
  private isClosed = false;
  private failure?: { error: unknown };

  constructor(
    script: ThreadScript,
    readonly size: number,
    data?: unknown,
  ) {
    // Loading piscina takes longer than checking a small model, so it waits until it is needed.
    const require = createRequire(import.meta.url);
    const { Piscina } = require("piscina") as typeof import("piscina");
    this.piscina = new Piscina({
      filename: require.resolve(SCRIPTS[script]),
      workerData: data,
      minThreads: size,
      maxThreads: size,
      recordTiming: false,
      resourceLimits: threadLimits(),
      // Flags of the host program, such as --input-type, would keep a worker from starting.
      execArgv: process.allowedNodeEnvironmentFlags.has(IMPORT_ONLY) ? [IMPORT_ONLY] : [],
    });
    const fail = (error: unknown): void => {
      if (!this.isClosed) this.failure ??= { error };
    };
    this.piscina.on("error", fail);
    const greet = (): Promise<unknown> => this.piscina.run(null).then(() => this.readyCount++);
    this.started = Promise.all(Array.from({ length: size }, greet)).then(() => {}, fail);
  }

  /** A thread that has failed must not pass for one that is still starting. */
  get ready(): number {
    if (this.failure) throw this.failure.error;
    return this.readyCount;
  }

  run<Report>(task: Task, watchers?: TaskWatchers<Report>): Promise<Result> {
    return watchers ? this.runWatched(task, watchers) : this.piscina.run({ task });
  }

  private async runWatched<Report>(
    task: Task,
    { signal, onProgress }: TaskWatchers<Report>,
  ): Promise<Result> {
    const { port1: line, port2: port } = new MessageChannel();
    const terminator = new AbortController();
    let deaf: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      line.postMessage("interrupt");
      deaf = setTimeout(() => terminator.abort(), DEAF_MILLISECONDS);
    };
    line.on("message", (reply: Reply<Report>) =>
      reply === "heard" ? clearTimeout(deaf) : onProgress?.(reply.progress),
    );
    // Each task listens for an interrupt, and Node warns of more than ten listeners.
    if (signal) setMaxListeners(0, signal);
    if (signal?.aborted) interrupt();
    signal?.addEventListener("abort", interrupt);
    try {
      const options = { transferList: [port] as never, signal: terminator.signal };
      return await this.piscina.run({ task, port }, options);
    } catch (error) {
      throw terminator.signal.aborted ? signal?.reason : error;
    } finally {
      clearTimeout(deaf);
      signal?.removeEventListener("abort", interrupt);
      line.close();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.piscina.destroy();
  }
}
