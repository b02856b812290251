import { createRequire } from "node:module";
import type { Piscina } from "piscina";
import type { Job } from "../explore/system/expander.js";
import type { Plan } from "../explore/system/plan.js";
import { threadLimits } from "./address-space.js";
import type { WorkerResult } from "./search-worker.js";

/** Worker threads that start in the background and join in as each becomes ready. */
export class Pool {
  /** Settles when all the workers are ready. */
  readonly started: Promise<void>;
  private piscina?: Piscina<Job | null, WorkerResult | null>;
  private ready = 0;
  private isClosed = false;
  private failure?: { error: unknown };

  constructor(
    plan: Plan,
    readonly size: number,
  ) {
    this.started = this.start(plan, size).catch((error: unknown) => {
      if (!this.isClosed) this.failure = { error };
    });
  }

  private async start(plan: Plan, size: number): Promise<void> {
    // Loading piscina takes longer than checking a small model, so it waits until it is needed.
    const { Piscina } = createRequire(import.meta.url)("piscina") as typeof import("piscina");
    const filename = createRequire(import.meta.url).resolve("#search-worker");
    const piscina = new Piscina<Job | null, WorkerResult | null>({
      filename,
      workerData: plan,
      minThreads: size,
      maxThreads: size,
      recordTiming: false,
      resourceLimits: threadLimits(),
    });
    this.piscina = piscina;
    piscina.on("error", (error) => (this.failure ??= { error }));
    await Promise.all(
      Array.from({ length: size }, () => piscina.run(null).then(() => this.ready++)),
    );
  }

  /** Gives the job to up to `most` workers that are ready. */
  share(job: Job, most: number): Promise<WorkerResult[]> {
    if (this.failure) throw this.failure.error;
    const run = (): Promise<WorkerResult> => this.piscina?.run(job) as Promise<WorkerResult>;
    return Promise.all(Array.from({ length: Math.min(most, this.ready) }, run));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.piscina?.destroy();
  }
}
