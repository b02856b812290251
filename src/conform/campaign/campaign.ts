// Runs many programs on a protocol, smallest first, until one does what a memory model forbids.

import { Searcher } from "../../check/searcher.js";
import type { Program } from "../../program/program.js";
import type { FinalState } from "../../program/specification.js";
import type { ConformReport } from "../../result/on-protocol.js";
import type { MemoryModelName } from "../../result/program.js";
import type { Limit } from "../../result/result.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import type { HostProtocol } from "../drive/host.js";
import { Unsupported } from "../drive/requests.js";
import type { Workload } from "../drive/workload.js";
import { outcomesOn, type Outcomes } from "../outcomes.js";
import { goalOf, type Trial, type TrialResult } from "../trial.js";
import { BatchQueue } from "./batch-queue.js";
import {
  generated,
  sizeOf,
  wholeWorkload,
  type CampaignProgram,
  type CampaignJob,
} from "./candidates.js";
import { Coverage } from "./coverage.js";
import { culpritOf } from "./culprit.js";
import { interleavings } from "./interleavings.js";
import { areAmong, referenceOf, type ModelChecker, type ModelReference } from "./reference.js";

export interface CampaignPlan {
  readonly against: MemoryModelName;
  readonly files: readonly CampaignProgram[];
  /** The most instructions of a generated program; 0 for none. */
  readonly size: number;
  readonly cold: boolean;
}

/** The searches that a campaign needs. Its caller supplies them, with their threads and limits. */
export interface CampaignEngine {
  readonly searcher: Searcher;
  readonly pool: {
    readonly size: number;
    /**
     * Searches batches on other threads. If a batch gives no outcomes, the campaign searches it
     * itself.
     */
    start(batches: readonly (readonly Workload[])[]): Promise<Outcomes | undefined>[];
    close(): Promise<void>;
  };
  checkerFor(program: Program): ModelChecker;
  runTrial(trial: Trial): Promise<TrialResult>;
  usage(): Pick<ConformReport, "states" | "resources">;
}

/** What ends the campaign early. */
type Upset = { readonly limit: Limit } | { readonly job: CampaignJob };

/** There are so few programs up to this size that all these sizes share their batches. */
const TINY = 3;
const BATCHES_PER_THREAD = 8;

export class Campaign {
  private readonly coverage = new Coverage();
  private readonly queue = new BatchQueue();
  private readonly references = new WeakMap<CampaignProgram, ModelReference>();

  constructor(
    private readonly host: HostProtocol,
    private readonly plan: CampaignPlan,
    private readonly engine: CampaignEngine,
  ) {}

  async run(): Promise<ConformReport> {
    const upset = await this.runAll().finally(() => this.engine.pool.close());
    if (upset) return "limit" in upset ? this.incomplete(upset.limit) : this.failure(upset.job);
    const summary = this.summary();
    if (summary.covered.runs > 0) return { verdict: "pass", ...summary };
    const reasons = summary.leftOut.map(({ reason }) => reason);
    const message = `no program could be compared: ${reasons.join("; ")}`;
    throw new InputError(unplaced(message, this.host.spec.name.source.name));
  }

  private async runAll(): Promise<Upset | undefined> {
    const { host, plan, coverage } = this;
    const largest = Math.max(plan.size, ...plan.files.map(({ program }) => sizeOf(program)));
    for (let size = 0; size <= largest; size++) {
      const isGenerated = size > 0 && size <= plan.size;
      const lists = [
        plan.files.filter(({ program }) => sizeOf(program) === size),
        isGenerated
          ? generated(size, host.abilities, plan.against, (why) => coverage.skip(why))
          : [],
      ];
      for (const list of lists) {
        for (const candidate of list) {
          const upset = await this.take(candidate);
          if (upset) return upset;
        }
      }
      const upset = isGenerated && size >= TINY && (await this.flush());
      if (upset) return upset;
    }
    return this.flush();
  }

  private async take(candidate: CampaignProgram): Promise<Upset | undefined> {
    const { searcher, pool } = this.engine;
    const limit = await searcher.limitReached();
    if (limit) return { limit };
    for (const workload of await this.workloadsOf(candidate)) {
      this.queue.add({ candidate, workload });
    }
    return this.queue.fullBatches >= BATCHES_PER_THREAD * pool.size ? this.flush() : undefined;
  }

  /**
   * Runs the queued jobs. After a failure it runs only smaller programs, to find the smallest that
   * fails.
   */
  private async flush(): Promise<Upset | undefined> {
    const batches = this.queue.takeAll();
    const started = this.engine.pool.start(
      batches.map((jobs) => jobs.map(({ workload }) => workload)),
    );
    const sizeOfJob = ({ candidate }: CampaignJob): number => sizeOf(candidate.program);
    let failed: CampaignJob | undefined;
    for (const [at, jobs] of batches.entries()) {
      const bound = failed ? sizeOfJob(failed) : Infinity;
      const smaller = jobs.filter((job) => sizeOfJob(job) < bound);
      if (smaller.length === 0) continue;
      // Jobs are in order of size, so the outcomes of the smaller ones come first.
      const upset = await this.runBatch(smaller, await started[at]);
      if (upset && "limit" in upset) return failed ? { job: failed } : upset;
      failed = upset?.job ?? failed;
    }
    return failed && { job: failed };
  }

  private async workloadsOf(candidate: CampaignProgram): Promise<Workload[]> {
    const { program, layouts, origin } = candidate;
    try {
      const warm = !this.plan.cold;
      const workloads = layouts.map((layout) =>
        wholeWorkload({ program, layout, warm, forbidden: [] }, this.host),
      );
      if (origin === "generated") return workloads;
      const { unreached } = await this.referenceOf(candidate);
      return workloads.map((workload) => ({ ...workload, forbidden: unreached }));
    } catch (error) {
      if (!(error instanceof InputError) || origin === "given") throw error;
      this.coverage.skip(error instanceof Unsupported ? error.reason : error.message, candidate);
      return [];
    }
  }

  private async referenceOf(candidate: CampaignProgram): Promise<ModelReference> {
    const reference =
      this.references.get(candidate) ??
      (await referenceOf(this.engine.checkerFor(candidate.program)));
    this.references.set(candidate, reference);
    return reference;
  }

  private async runBatch(
    jobs: readonly CampaignJob[],
    known?: Outcomes,
  ): Promise<Upset | undefined> {
    const workloads = jobs.map(({ workload }) => workload);
    const { states, fails, limit } =
      known ?? (await outcomesOn(this.host, workloads, this.engine.searcher));
    // The limits on states and memory are for each program, so a batch that meets one is split too.
    const isUnclear = fails || limit === "states" || limit === "memory";
    if (isUnclear && jobs.length > 1) {
      const half = jobs.length >> 1;
      return (await this.runBatch(jobs.slice(0, half))) ?? this.runBatch(jobs.slice(half));
    }
    if (isUnclear && known) return this.runBatch(jobs);
    if (fails) return { job: jobs[0] };
    for (const [at, job] of jobs.entries()) {
      const upset = await this.judge(job, states[at]);
      if (upset) return upset;
      if (!limit) this.coverage.pass(job, states[at].length > 0);
    }
    return limit && { limit };
  }

  private async judge(
    job: CampaignJob,
    outcomes: readonly FinalState[],
  ): Promise<Upset | undefined> {
    const { program, origin } = job.candidate;
    if (origin === "generated" && areAmong(program, outcomes, interleavings(program))) {
      return undefined;
    }
    const { states, limit } = await this.referenceOf(job.candidate);
    if (areAmong(program, outcomes, states)) return undefined;
    return limit ? { limit } : { job };
  }

  private summary(): Omit<ConformReport, "verdict"> {
    const { against, size, cold } = this.plan;
    return {
      protocol: this.host.abilities.name,
      against,
      size,
      caches: cold ? "cold" : "warm",
      ...this.coverage.summary,
      warnings: [...this.host.warnings],
      ...this.engine.usage(),
    };
  }

  private incomplete(limit: Limit): ConformReport {
    return { verdict: "incomplete", limit, ...this.summary() };
  }

  /**
   * A batch shows only that a program fails, so that program is searched again alone to get a
   * trace.
   */
  private async failure({ candidate, workload }: CampaignJob): Promise<ConformReport> {
    const { states: allowed, limit } = await this.referenceOf(candidate);
    const { program, forbidden } = workload;
    // If the model's own search was cut short, only the protocol's own failures are certain.
    const trial = limit
      ? { ...workload, forbidden: [] }
      : { ...workload, ...goalOf(program, { allowed }), forbidden, against: this.plan.against };
    const { report, finalState } = await this.engine.runTrial(trial);
    if (report.verdict === "incomplete") return this.incomplete(report.limit);
    if (report.verdict === "pass" && limit) return this.incomplete(limit);
    if (report.verdict === "pass") throw new Error("a program fails in its batch, but not alone");
    const { failure, on, recording, detail } = report;
    return {
      verdict: "fail",
      ...this.summary(),
      program: culpritOf(candidate, finalState),
      on,
      failure,
      ...(recording && { recording }),
      ...(detail && { detail }),
    };
  }
}
