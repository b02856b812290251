// Searches batches of programs on further threads, since compiling their kernels is much of the work.

import { divideAmongLanes, type Lanes, type Limits } from "../check/limits.js";
import { Searcher } from "../check/searcher.js";
import { Thread } from "../check/threads.js";
import { wholeWorkload } from "../conform/campaign/candidates.js";
import type { Host } from "../conform/drive/host.js";
import type { Task, Workload } from "../conform/drive/workload.js";
import { outcomesOn, type Outcomes } from "../conform/outcomes.js";
import { loadHost } from "../conform/run-trial.js";
import { readProgram } from "../program/formats/index.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import { InputError } from "../source/diagnostic.js";
import { Source } from "../source/source.js";

type Text = Pick<Source, "name" | "text">;

interface Parcel {
  readonly protocol: Text;
  readonly programs: readonly (Text &
    Pick<Task, "layout" | "warm"> & { readonly forbidden: readonly number[] })[];
}

/** Gives nothing for bad input, which the main thread then meets and reports itself. */
export async function searchParcel(
  { protocol, programs }: Parcel,
  options: Limits & ConfigOptions = {},
): Promise<{ outcomes: Outcomes; states: number; memory: number } | undefined> {
  try {
    const searcher = new Searcher(options);
    const host = loadHost(protocol, options);
    const workloads = programs.map(({ name, text, forbidden, ...task }) => {
      const program = readProgram(new Source(name, text));
      const rows = forbidden.map((at) => program.forbidden[at]);
      return wholeWorkload({ ...task, program, forbidden: rows }, host);
    });
    const outcomes = await outcomesOn(host, workloads, searcher);
    return { outcomes, states: searcher.states, memory: searcher.memory };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const textOf = ({ name, text }: Source): Text => ({ name, text });

export class BatchPool {
  /** The most threads that have been at work together. */
  used = 0;
  readonly size: number;
  private readonly threads: Thread[] = [];
  private readonly stopper = new AbortController();
  private working: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly host: Host,
    private readonly searcher: Searcher,
  ) {
    this.size = divideAmongLanes(searcher.limits, Infinity).count;
    const { signal } = searcher.limits;
    signal?.addEventListener("abort", () => this.stopper.abort(), { signal: this.stopper.signal });
  }

  /** A batch that has no outcomes here is left to the caller. */
  start(batches: readonly (readonly Workload[])[]): Promise<Outcomes | undefined>[] {
    const { count, share } = divideAmongLanes(
      this.searcher.limits,
      Math.min(this.size, batches.length),
    );
    if (count < 2) return [];
    this.used = Math.max(this.used, count);
    while (this.threads.length < count) this.threads.push(new Thread());
    const free = this.threads.slice(0, count);
    const waiting: ((thread: Thread) => void)[] = [];
    const results = batches.map(async (batch) => {
      const thread = free.pop() ?? (await new Promise<Thread>((take) => waiting.push(take)));
      try {
        return this.stopper.signal.aborted ? undefined : await this.search(thread, batch, share);
      } finally {
        waiting.shift()?.(thread);
      }
    });
    this.working = Promise.allSettled(results);
    return results;
  }

  private async search(
    thread: Thread,
    batch: readonly Workload[],
    share: Lanes["share"],
  ): Promise<Outcomes | undefined> {
    const { host, searcher } = this;
    const { maxStates, timeout } = searcher.limits;
    const programs = batch.map(({ program, layout, warm, forbidden }) => ({
      ...textOf(program.source),
      layout,
      warm,
      forbidden: forbidden.map((each) => program.forbidden.indexOf(each)),
    }));
    const found = await thread.run(
      "searchParcel",
      { protocol: textOf(host.spec.name.source), programs },
      {
        ...host.options,
        ...share,
        threads: 1,
        maxStates,
        timeout: timeout && timeout - searcher.resources.seconds,
        signal: this.stopper.signal,
      },
    );
    searcher.states += found?.states ?? 0;
    searcher.memory = Math.max(searcher.memory, found?.memory ?? 0);
    // With all the memory to itself, the batch may yet fit.
    return found?.outcomes.limit === "memory" ? undefined : found?.outcomes;
  }

  /** Gives up what is under way. */
  async close(): Promise<void> {
    this.stopper.abort();
    await this.working;
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}
