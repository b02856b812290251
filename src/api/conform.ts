import { join } from "node:path";
import { interleavings } from "../conform/interleavings.js";
import { readProgram } from "../program/formats/index.js";
import { MEMORY_MODELS } from "../program/memory/index.js";
import { namedCells, type Forbidden, type Program } from "../program/program.js";
import type { FinalState } from "../program/specification.js";
import type { Host } from "../protocol/drive/host.js";
import { Unsupported } from "../protocol/drive/requests.js";
import { sizesOf, type Workload } from "../protocol/drive/workload.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import type { ConformReport, ConformResult } from "../result/on-protocol.js";
import type { MemoryModelName } from "../result/program.js";
import type { Limit } from "../result/result.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import type { Input } from "./input.js";
import { orInvalid } from "./invalid.js";
import type { Limits } from "./limits.js";
import { filesOf } from "./litmus.js";
import { LITMUS } from "./models.js";
import { BatchPool, wholeWorkload } from "./programs/batches.js";
import { generated, layoutsOf, Omissions, sizeOf, type Candidate } from "./programs/candidates.js";
import { Checker } from "./programs/checker.js";
import { loadProgram, programsIn } from "./programs/bundled.js";
import {
  goalOf,
  loadHost,
  outcomesOn,
  runTrial,
  type Extras,
  type Outcomes,
} from "./programs/on-protocol.js";
import { Searcher } from "./programs/searcher.js";

const DEFAULT_SIZE = 4;

export interface ConformOptions extends Limits, ConfigOptions, Extras {
  readonly against: MemoryModelName;
  /** Files or folders, in place of the bundled shapes. */
  readonly programs?: readonly Input[];
  /** The most instructions of a generated program. With `programs` it is 0 by default. */
  readonly size?: number;
  /** Starts from empty caches only. */
  readonly cold?: boolean;
}

/** Does the protocol give some program an outcome that the memory model forbids? */
export const conform = (protocol: Input, options: ConformOptions): Promise<ConformResult> =>
  orInvalid(() => new Campaign(loadHost(protocol, options), options).run());

/** A program in one layout. */
interface Job {
  readonly candidate: Candidate;
  readonly workload: Workload;
}

/** What ends the campaign early. */
type Upset = { readonly limit: Limit } | { readonly job: Job };

/** One search takes programs with about this many stops, which bounds its kernel and its memory. */
const STOPS_IN_BATCH = 5000;
/** Programs up to this size are too few to be worth kernels for each size. */
const TINY = 3;
const BATCHES_PER_THREAD = 8;

/** What a program can do under the memory model. */
interface Reference {
  readonly states: readonly FinalState[];
  /** The failed assertions and forbidden labels that it was not seen to reach. */
  readonly unreached: readonly Forbidden[];
  readonly limit?: Limit;
}

class Campaign {
  private readonly searcher: Searcher;
  private readonly omissions = new Omissions();
  private readonly covered = { files: 0, generated: 0, runs: 0 };
  private readonly properties = { checked: 0, skipped: 0 };
  private readonly passed = new Map<Candidate, number>();
  private readonly references = new WeakMap<Candidate, Reference>();
  /** The jobs that wait for a search, by the size of their chip. */
  private readonly batches = new Map<string, { jobs: Job[]; stops: number }>();
  private readonly full: Job[][] = [];
  private readonly pool: BatchPool;
  private readonly size: number;

  constructor(
    private readonly host: Host,
    private readonly options: ConformOptions,
  ) {
    this.searcher = new Searcher(options);
    this.pool = new BatchPool(host, this.searcher);
    this.size = options.size ?? (options.programs?.length ? 0 : DEFAULT_SIZE);
  }

  async run(): Promise<ConformReport> {
    const { host, omissions } = this;
    const upset = await this.runAll().finally(() => this.pool.close());
    if (upset) return "limit" in upset ? this.incomplete(upset.limit) : this.failure(upset.job);
    if (this.covered.runs > 0) return { verdict: "pass", ...this.summary() };
    const reasons = omissions.list().map(({ reason }) => reason);
    const message = `no program could be compared: ${reasons.join("; ")}`;
    throw new InputError(unplaced(message, host.spec.name.source.name));
  }

  private files(): Candidate[] {
    const { programs = [] } = this.options;
    const origin = programs.length > 0 ? "given" : "bundled";
    const files =
      origin === "given" ? programs.flatMap(filesOf) : programsIn(join(LITMUS, "shapes"));
    return files
      .map((file) => readProgram(loadProgram(file)))
      .map((program) => ({ program, origin, layouts: layoutsOf(program) }));
  }

  private async runAll(): Promise<Upset | undefined> {
    const { host, options, omissions } = this;
    const files = this.files();
    const largest = Math.max(this.size, ...files.map(({ program }) => sizeOf(program)));
    for (let size = 0; size <= largest; size++) {
      const isGenerated = size > 0 && size <= this.size;
      const lists = [
        files.filter(({ program }) => sizeOf(program) === size),
        isGenerated ? generated(size, host.abilities, options.against, omissions) : [],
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

  private async take(candidate: Candidate): Promise<Upset | undefined> {
    const limit = await this.searcher.limitReached();
    if (limit) return { limit };
    for (const workload of await this.workloadsOf(candidate)) {
      // Values that a program does not use add no states, so they need not be alike.
      const key = JSON.stringify({ ...sizesOf(workload), VALUES: 0 });
      const batch = this.batches.get(key) ?? { jobs: [], stops: 0 };
      batch.jobs.push({ candidate, workload });
      batch.stops += workload.stops.flat().length;
      this.batches.set(key, batch);
      if (batch.stops < STOPS_IN_BATCH) continue;
      this.batches.delete(key);
      this.full.push(batch.jobs);
    }
    return this.full.length >= BATCHES_PER_THREAD * this.pool.size ? this.flush() : undefined;
  }

  /** Runs the jobs that wait. Once one has failed, only smaller ones are of interest. */
  private async flush(): Promise<Upset | undefined> {
    const batches = [...this.full.splice(0), ...[...this.batches.values()].map(({ jobs }) => jobs)];
    this.batches.clear();
    const started = this.pool.start(batches.map((jobs) => jobs.map(({ workload }) => workload)));
    const sizeOfJob = ({ candidate }: Job): number => sizeOf(candidate.program);
    let failed: Job | undefined;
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

  private async workloadsOf(candidate: Candidate): Promise<Workload[]> {
    const { program, layouts, origin } = candidate;
    try {
      const warm = !this.options.cold;
      const workloads = layouts.map((layout) =>
        wholeWorkload({ program, layout, warm, forbidden: [] }, this.host),
      );
      if (origin === "generated") return workloads;
      const { unreached } = await this.referenceOf(candidate);
      return workloads.map((workload) => ({ ...workload, forbidden: unreached }));
    } catch (error) {
      if (!(error instanceof InputError) || origin === "given") throw error;
      this.leaveOut(candidate, error instanceof Unsupported ? error.reason : error.message);
      return [];
    }
  }

  private async referenceOf(candidate: Candidate): Promise<Reference> {
    const { program } = candidate;
    const known = this.references.get(candidate);
    if (known) return known;
    const checker = new Checker(program, MEMORY_MODELS[this.options.against], this.searcher);
    const { states, limit } = await checker.finalStates(namedCells(program.cells));
    const { unreached, limit: later } = await unreachedStates(checker);
    const reference = { states, unreached, limit: limit ?? later };
    this.references.set(candidate, reference);
    return reference;
  }

  private leaveOut({ program, origin }: Candidate, reason: string): void {
    this.omissions.add(reason, origin === "generated" ? undefined : program.source.name);
  }

  private async runBatch(jobs: readonly Job[], known?: Outcomes): Promise<Upset | undefined> {
    const workloads = jobs.map(({ workload }) => workload);
    const { states, fails, limit } =
      known ?? (await outcomesOn(this.host, workloads, this.searcher));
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
      if (!limit) this.count(job, states[at]);
    }
    return limit && { limit };
  }

  private async judge(job: Job, outcomes: readonly FinalState[]): Promise<Upset | undefined> {
    const { program, origin } = job.candidate;
    const cells = namedCells(program.cells);
    const keyOf = (state: FinalState): string => cells.map((cell) => state.get(cell)).join();
    const areAmong = (allowed: readonly FinalState[]): boolean => {
      const keys = new Set(allowed.map(keyOf));
      return outcomes.every((state) => keys.has(keyOf(state)));
    };
    if (origin === "generated" && areAmong(interleavings(program))) return undefined;
    const { states, limit } = await this.referenceOf(job.candidate);
    if (areAmong(states)) return undefined;
    return limit ? { limit } : { job };
  }

  private count({ candidate, workload }: Job, outcomes: readonly FinalState[]): void {
    const { covered, passed } = this;
    const layouts = (passed.get(candidate) ?? 0) + 1;
    passed.set(candidate, layouts);
    if (layouts < candidate.layouts.length) return;
    passed.delete(candidate);
    const checked = workload.forbidden.length;
    if (outcomes.length === 0 && checked === 0) {
      const reason =
        "there is no final state on the protocol, and no property that the model keeps";
      return this.leaveOut(candidate, reason);
    }
    this.properties.checked += checked;
    this.properties.skipped += candidate.program.forbidden.length - checked;
    covered[candidate.origin === "generated" ? "generated" : "files"]++;
    covered.runs += layouts;
  }

  private summary(): Omit<ConformReport, "verdict"> {
    const { host, options, size, covered, properties, omissions, searcher } = this;
    const { states } = searcher;
    const threads = Math.max(searcher.resources.threads, this.pool.used);
    const resources = { ...searcher.resources, threads };
    const [protocol, { against }] = [host.abilities.name, options];
    const leftOut = omissions.list();
    const caches = options.cold ? "cold" : "warm";
    return {
      protocol,
      against,
      size,
      covered,
      caches,
      properties,
      leftOut,
      warnings: [],
      states,
      resources,
    };
  }

  private incomplete(limit: Limit): ConformReport {
    return { verdict: "incomplete", limit, ...this.summary() };
  }

  /** The batch says only that there is a failure, so the program is run again alone for its trace. */
  private async failure({ candidate, workload }: Job): Promise<ConformReport> {
    const { host, options } = this;
    const { states: allowed, limit } = await this.referenceOf(candidate);
    const { program, forbidden } = workload;
    // If the model's own search was cut short, only the protocol's own failures are certain.
    const trial = limit
      ? { ...workload, forbidden: [] }
      : { ...workload, ...goalOf(program, { allowed }), forbidden, against: options.against };
    const unlimited = new Searcher({ ...options, timeout: undefined });
    const { report, finalState } = await runTrial(host, trial, unlimited, options);
    if (report.verdict === "incomplete") return this.incomplete(report.limit);
    if (report.verdict === "pass" && limit) return this.incomplete(limit);
    if (report.verdict === "pass") throw new Error("a program fails in its batch, but not alone");
    const { failure, on, recording, detail } = report;
    const isGenerated = candidate.origin === "generated";
    const { text, name: file } = program.source;
    return {
      verdict: "fail",
      ...this.summary(),
      program: {
        name: program.name,
        ...(isGenerated ? { text: forbidding(program, finalState) } : { file, text }),
        instructions: sizeOf(program),
      },
      on,
      failure,
      ...(recording && { recording }),
      ...(detail && { detail }),
    };
  }
}

/** Each search under the model finds one more of the states that the program forbids, or none. */
async function unreachedStates(checker: Checker): Promise<Omit<Reference, "states">> {
  let unreached = checker.program.forbidden;
  while (unreached.length > 0) {
    const program = { ...checker.program, final: undefined, forbidden: unreached };
    const { execution, limit } = await checker.reach({}, program);
    if (!execution) return { unreached, limit };
    unreached = unreached.filter((each) => each !== execution.forbidden);
  }
  return { unreached };
}

/** The text of a generated program that forbids an outcome. Its registers' names all differ. */
function forbidding({ source, cells }: Program, outcome: FinalState = new Map()): string {
  const shown = namedCells(cells).filter((cell) => outcome.has(cell));
  const tests = shown.map((cell) => `${cells[cell].name} = ${outcome.get(cell)}`);
  return `${source.text}forbidden final ${tests.join(" && ") || "false"}\n`;
}
