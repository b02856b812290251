// Searches batches of programs on further threads, since compiling their kernels is much of the work.

import { divideAmongLanes, type Lanes, type Limits } from "../check/limits.js";
import { Searcher } from "../check/searcher.js";
import { Stopped } from "../check/stops.js";
import { wholeWorkload } from "../conform/campaign/candidates.js";
import type { HostProtocol } from "../conform/drive/host.js";
import type { Task, Workload } from "../conform/drive/workload.js";
import { outcomesOn, type Outcomes } from "../conform/outcomes.js";
import { readProgram } from "../program/formats/index.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import { InputError } from "../source/diagnostic.js";
import { Source } from "../source/source.js";
import { loadHost } from "./inputs/on-protocol.js";
import { CommandPool } from "./threads.js";

type Text = Pick<Source, "name" | "text">;

interface Parcel {
  readonly protocol: Text;
  /** When the time is up, on the clock of `Date.now`, since a parcel may wait for its thread. */
  readonly endsAt: number;
  readonly programs: readonly (Text &
    Pick<Task, "layout" | "warm"> & { readonly forbidden: readonly number[] })[];
}

/** Gives nothing for bad input or an interrupt, which the main thread then meets and reports itself. */
export async function searchParcel(
  { protocol, endsAt, programs }: Parcel,
  options: Limits & ConfigOptions = {},
): Promise<{ outcomes: Outcomes; states: number; memory: number } | undefined> {
  if (options.signal?.aborted) return undefined;
  try {
    const searcher = new Searcher({ ...options, timeout: (endsAt - Date.now()) / 1000 });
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
  private pool?: CommandPool;

  constructor(
    private readonly host: HostProtocol,
    private readonly searcher: Searcher,
  ) {
    this.size = divideAmongLanes(searcher.limits, Infinity).count;
  }

  /** A batch that has no outcomes here is left to the caller. */
  start(batches: readonly (readonly Workload[])[]): Promise<Outcomes | undefined>[] {
    const { count, share } = divideAmongLanes(this.searcher.limits, this.size);
    const busy = Math.min(count, batches.length);
    if (busy < 2) return [];
    this.used = Math.max(this.used, busy);
    const pool = (this.pool ??= new CommandPool(count));
    const results = batches.map((batch) => this.search(pool, batch, share));
    // A campaign that ends early never looks at the later ones, which closing the pool rejects.
    for (const result of results) result.catch(() => {});
    return results;
  }

  private async search(
    pool: CommandPool,
    batch: readonly Workload[],
    share: Lanes["share"],
  ): Promise<Outcomes | undefined> {
    const { host, searcher } = this;
    const { maxStates, timeout = Infinity, signal } = searcher.limits;
    const endsAt = Date.now() + 1000 * (timeout - searcher.resources.seconds);
    const programs = batch.map(({ program, layout, warm, forbidden }) => ({
      ...textOf(program.source),
      layout,
      warm,
      forbidden: forbidden.map((each) => program.forbidden.indexOf(each)),
    }));
    const parcel = { protocol: textOf(host.spec.name.source), endsAt, programs };
    const options = { ...host.options, ...share, threads: 1, maxStates, signal };
    const found = await pool.run(["searchParcel", searchParcel], parcel, options).catch((error) => {
      if (error instanceof Stopped) return undefined;
      throw error;
    });
    searcher.states += found?.states ?? 0;
    searcher.memory = Math.max(searcher.memory, found?.memory ?? 0);
    // With all the memory to itself, the batch may yet fit.
    return found?.outcomes.limit === "memory" ? undefined : found?.outcomes;
  }

  /** Gives up what is under way. */
  async close(): Promise<void> {
    await this.pool?.close();
  }
}
