import { host, required } from "../../host/current.js";
import type { Pool } from "../../host/threads.js";
import type { Tally } from "../../kernel/instance.js";
import { sizeOf } from "../store/segment.js";
import { closeStore, type Store } from "../store/store.js";
import { Expander, type Job, type JobResult, type WorkerResult } from "./expander.js";
import { precedes } from "./finding.js";
import { bytesPerWorker, type Plan } from "./plan.js";
import { addTally } from "./tally.js";
import { Turns } from "./turns.js";

export interface CrewOptions {
  /** Starts the workers at once and gives them every level, however narrow. For tests. */
  readonly eagerWorkers?: boolean;
}

/** Starting a worker costs about as much as this many states. */
const STATES_BEFORE_WORKERS = 20_000;
/** Handing a level to a worker costs about as much as this many batches. */
const BATCHES_PER_THREAD = 2;

/** The main thread and its workers, which do one job at a time together. */
export class Crew {
  readonly main: Expander;
  readonly turns = new Turns();
  threadsUsed = 1;
  private pool?: Pool<Job, unknown>;
  private readonly total: Tally;

  constructor(
    readonly plan: Plan,
    private readonly options: CrewOptions,
  ) {
    this.main = new Expander(plan);
    this.total = this.main.kernel.takeTally();
  }

  async run(job: Job): Promise<JobResult> {
    const [own, others] = await this.runOnAll<JobResult, WorkerResult>(job, this.main.work(job));
    let result = own;
    for (const { finding, exhaustedAt, tally } of others) {
      if (finding && precedes(finding, result.finding)) result = { ...result, finding };
      if (exhaustedAt !== 0) result = { ...result, exhaustedAt };
      addTally(this.total, tally);
    }
    return result;
  }

  /** Posts the job to the workers that are worth it, while this thread does its own `work` on it. */
  async runOnAll<Own, Theirs = Own>(
    job: Job,
    work: Generator<void, Own>,
  ): Promise<[Own, Theirs[]]> {
    const affordable = this.affordableWorkers();
    if (this.pool && this.pool.size > affordable) await this.dismissWorkers();
    const helpers = Math.min(affordable, this.helpersFor(job));
    if (helpers > 0 && !this.pool) this.startWorkers(affordable);
    if (this.options.eagerWorkers) await this.pool?.started;
    this.main.control.startJob();
    const shared = helpers > 0 ? this.share<Theirs>(job, helpers) : undefined;
    // A worker's failure is thrown below; until then it must not count as unhandled.
    shared?.catch(() => (this.main.control.isHalted = true));

    return [await this.turns.run(work), shared ? await shared : []];
  }

  /** Gives the job to up to `most` workers. Those that are still starting join a later one. */
  private share<Result>(job: Job, most: number): Promise<Result[]> {
    const pool = this.pool as Pool<Job, Result>;
    const { store } = this.plan;
    const task = store.conversions > 0 ? { ...job, store } : job;
    return Promise.all(Array.from({ length: Math.min(most, pool.ready) }, () => pool.run(task)));
  }

  /**
   * Workers live in the part of the budget that the states do not need yet, and give way to them
   * between levels. So a model that fits with one thread fits with any number.
   */
  private affordableWorkers(): number {
    const { bytesUsed, budget } = this.main.control;
    return Math.max(0, Math.floor((budget.memory - bytesUsed) / bytesPerWorker(this.plan)));
  }

  /** Goes on with the same states in another form. Workers hear of it with their next job. */
  replaceStore(store: Store): void {
    this.main.useStore(store);
  }

  private async dismissWorkers(): Promise<void> {
    await this.pool?.close();
    this.pool = undefined;
  }

  private startWorkers(affordable: number): void {
    // The margin saves starting them again at every level while memory fills up.
    const size = Math.min(this.plan.threads - 1, Math.ceil(affordable / 2));
    this.pool = required(host().threads, "--threads").openPool("search", size, this.plan);
    this.threadsUsed = Math.max(this.threadsUsed, 1 + size);
  }

  private helpersFor({ segments }: Job): number {
    const most = this.plan.threads - 1;
    if (this.options.eagerWorkers) return most;
    const batches = sizeOf(segments) / this.plan.image.map.batchSize;
    const worthwhile = Math.min(most, Math.floor(batches / BATCHES_PER_THREAD) - 1);
    return worthwhile > 0 && this.main.control.states >= STATES_BEFORE_WORKERS ? worthwhile : 0;
  }

  /** What all the threads have gathered so far. Later jobs add to it. */
  harvest(): Tally {
    addTally(this.total, this.main.kernel.takeTally());
    return this.total;
  }

  async close(): Promise<void> {
    this.main.control.isHalted = true;
    await this.pool?.close();
    closeStore(this.plan.store);
  }
}
