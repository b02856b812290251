// Makes small edits to a protocol, one at a time, and finds those that no property notices.

import { orInvalid } from "../check/invalid.js";
import { divideAmongLanes, secondsSince } from "../check/limits.js";
import { Stopped } from "../check/stops.js";
import { Random } from "../core/random.js";
import type { Site } from "../mutate/edit.js";
import type { Baseline } from "../mutate/judge.js";
import { DEFAULT_CONFIG } from "../protocol/spec/specification.js";
import type { MutantOutcome, MutantResult, MutateResult } from "../result/mutate.js";
import type { Mutation, MutationConclusion } from "../result/mutate.js";
import type { Limit } from "../result/result.js";
import { InputError } from "../source/diagnostic.js";
import { isSlicc } from "./inputs/slicc.js";
import { loadSource, type Input } from "./inputs/source.js";
import type { ModelOptions } from "./languages/options.js";
import { loadMutable, type Mutable } from "./mutants.js";
import { judgeSite, resultOf, searchOriginal, type Configured } from "./mutate-tasks.js";
import { refuseCall } from "./options/table.js";
import { protocolChecks } from "./testing/protocol.js";
import { CommandPool } from "./threads.js";

export interface MutateOptions extends ModelOptions {
  readonly allConfigs?: boolean;
  readonly deep?: boolean;
  readonly own?: boolean;
  readonly sample?: number;
  readonly seed?: number;
  readonly minScore?: number;
}

/** Bad input is a result too; only our own fault is thrown. */
export function mutate(input: Input, options: MutateOptions = {}): Promise<MutateResult> {
  return orInvalid(() => new MutationRun(loadMutable(input, options.own), options).run());
}

function configurationsOf({ model }: Mutable, options: MutateOptions): Configured[] {
  const { config, allConfigs, deep } = options;
  const source = loadSource(model);
  if (config !== undefined && (allConfigs || deep)) {
    refuseCall("--config names one configuration, so it does not go with --all-configs or --deep");
  }
  const chosen = [{ name: config ?? DEFAULT_CONFIG, config }];
  if (isSlicc(source) || !(allConfigs || deep)) return chosen;
  // Random walks decide nothing, and a configuration that is meant to fail catches every mutant.
  const searched = protocolChecks(source)
    .filter(({ task, isDeep }) => !task.simulation && !task.failing && (deep || !isDeep))
    .map(({ name }) => ({ name, config: name }));
  return searched.length > 0 ? searched : chosen;
}

function sampleOf(sites: readonly Site[], { sample, seed = 1 }: MutateOptions): readonly Site[] {
  if (sample === undefined) return sites;
  const random = new Random(seed);
  let wanted = sample;
  return sites.filter((_, at) => random.below(sites.length - at) < wanted && wanted-- > 0);
}

class MutationRun {
  private readonly began = performance.now();
  private readonly endsAt: number;
  private readonly sites: readonly Site[];
  private readonly lanes: ReturnType<typeof divideAmongLanes>;
  private readonly pool: CommandPool;
  private readonly baselines: (Configured & Baseline)[] = [];
  /** By site. A site that has no mutant stays empty. */
  private readonly results: (MutantResult | undefined)[] = [];
  private done = 0;

  constructor(
    private readonly mutable: Mutable,
    private readonly options: MutateOptions,
  ) {
    this.endsAt = Date.now() + 1000 * (options.timeout ?? Infinity);
    this.sites = sampleOf(mutable.sites, options);
    this.lanes = divideAmongLanes(options, this.sites.length);
    this.pool = new CommandPool(this.lanes.count);
  }

  async run(): Promise<Mutation> {
    try {
      return this.summarize((await this.searchOriginals()) ?? (await this.judgeSites()));
    } finally {
      await this.pool.close();
    }
  }

  /** Gives a conclusion only if there is no point in making mutants. */
  private async searchOriginals(): Promise<MutationConclusion | undefined> {
    const task = { model: this.mutable.model, endsAt: this.endsAt };
    for (const configured of configurationsOf(this.mutable, this.options)) {
      const options = { ...this.options, detail: false, config: configured.config };
      const found = await this.pool
        .run(["searchOriginal", searchOriginal], task, options)
        .catch((error: unknown) => ({ limit: limitOf(error) }));
      if ("errors" in found) throw new InputError(found.errors[0], found.errors.slice(1));
      if ("limit" in found) return { verdict: "incomplete", limit: found.limit };
      this.baselines.push({ ...configured, ...found });
      const { result } = found;
      if (result.verdict === "fail") return { verdict: "fail", failure: result.failure };
    }
    return undefined;
  }

  private async judgeSites(): Promise<MutationConclusion> {
    // Most mutants are caught in any configuration, so the smallest comes first.
    const baselines = this.baselines.toSorted((a, b) => a.result.states - b.result.states);
    const { model, mistakes } = this.mutable;
    const { endsAt, lanes } = this;
    const options = { ...this.options, ...lanes.share, detail: false, onProgress: undefined };
    const queue = this.sites.entries();
    const runLane = async (): Promise<void> => {
      for (const [at, site] of queue) {
        const undecided = (limit: Limit): MutantResult =>
          resultOf(site[0], { outcome: "undecided", limit });
        const task = { model, mistakes, site, baselines, endsAt };
        const stop = this.stop();
        this.results[at] = stop
          ? undecided(stop)
          : await this.pool
              .run(["judgeSite", judgeSite], task, options)
              .catch((error: unknown) => undecided(limitOf(error)));
        this.done++;
        if (!stop) this.showProgress();
      }
    };
    await Promise.all(Array.from({ length: lanes.count }, runLane));
    return this.conclude();
  }

  private stop(): Limit | undefined {
    if (this.options.signal?.aborted) return "interrupt";
    return Date.now() > this.endsAt ? "time" : undefined;
  }

  private get mutants(): MutantResult[] {
    return this.results.filter((each) => each !== undefined);
  }

  private showProgress(): void {
    const { survived } = countsOf(this.mutants);
    const mutants = { done: this.done, total: this.sites.length, survived };
    const seconds = secondsSince(this.began);
    this.options.onProgress?.({ states: 0, depth: 0, memory: 0, seconds, mutants });
  }

  private conclude(): MutationConclusion {
    const { caught, undecided, ...others } = countsOf(this.mutants);
    // The score is too low for certain only if it would be so with every undecided mutant caught.
    const best = scoreOf({ ...others, caught: caught + undecided, undecided: 0 }) ?? 100;
    if (best < (this.options.minScore ?? 0)) return { verdict: "fail" };
    const limits = [...this.baselines.map(({ result }) => result), ...this.mutants].flatMap(
      (each) => ("limit" in each && each.limit ? [each.limit] : []),
    );
    if (limits.length === 0) return { verdict: "pass" };
    return { verdict: "incomplete", limit: this.stop() ?? limits[0] };
  }

  private summarize(conclusion: MutationConclusion): Mutation {
    const { mutants, baselines, lanes } = this;
    const { name: file, text, editedImports } = this.mutable.model;
    const { minScore, detail } = this.options;
    const counts = countsOf(mutants);
    const warnings = baselines.flatMap(({ result }) => result.warnings);
    return {
      ...conclusion,
      file,
      warnings: [...new Map(warnings.map((each) => [JSON.stringify(each), each])).values()],
      configurations: baselines.map(({ name, result }) => ({
        name,
        states: result.states,
        ...(result.verdict === "incomplete" && { limit: result.limit }),
      })),
      ...{ counts, score: scoreOf(counts), minScore, mutants },
      resources: { seconds: secondsSince(this.began), threads: lanes.count * lanes.share.threads },
      ...(detail && { detail: { [file]: text, ...editedImports } }),
    };
  }
}

function limitOf(error: unknown): Limit {
  if (error instanceof Stopped) return error.limit;
  throw error;
}

function countsOf(mutants: readonly MutantResult[]): Record<MutantOutcome, number> {
  const counts = { caught: 0, survived: 0, equivalent: 0, undecided: 0 };
  for (const { outcome } of mutants) counts[outcome]++;
  return counts;
}

function scoreOf({ caught, survived, undecided }: Mutation["counts"]): number | null {
  const changed = caught + survived + undecided;
  return changed === 0 ? null : Math.floor((100 * caught) / changed);
}
