// Searches programs on the engine, and keeps count across the searches of one command.

import type { Model } from "../core/model.js";
import { search, type SearchResult } from "../explore/search.js";
import { host } from "../host/current.js";
import { compileKernel, type Kernel, type KernelImage } from "../kernel/compile.js";
import { KernelInstance } from "../kernel/instance.js";
import type { Limit, SearchSummary } from "../result/result.js";
import { deadlineOf, searchOptions, secondsSince, type Limits } from "./limits.js";
import { Stopped, untilStopped } from "./stops.js";

/** A search that was stopped before its kernel was compiled has no kernel. */
export type Searched = Pick<SearchResult, "ending" | "states" | "depth" | "firings" | "hits"> & {
  readonly kernel?: KernelInstance;
};

export class Searcher {
  searches = 0;
  states = 0;
  private threads = 1;
  memory = 0;
  readonly began = performance.now();

  constructor(readonly limits: Limits) {}

  get resources(): SearchSummary["resources"] {
    const { threads, memory, began } = this;
    return { seconds: secondsSince(began), threads, memory };
  }

  /**
   * `onState` is shown each stored state at the end, as some bytes and where it starts in them.
   * `mayStop` is told the number of states now and then, and can interrupt the search.
   */
  async search(
    model: Model,
    onState?: (bytes: Uint8Array, start: number) => void,
    mayStop?: (states: number) => boolean,
  ): Promise<Searched> {
    const options = searchOptions(this.limits, this.began);
    const compile = (): Kernel => compileKernel(model, { scalarsets: [], deadlock: "off" });
    let image: KernelImage;
    try {
      ({ image } = await untilStopped(options, compile));
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      const ending = { kind: "limit", limit: error.limit } as const;
      return { ending, states: 0, depth: 0, firings: [], hits: [] };
    }
    let isStopped = false;
    const result = await search(image, {
      ...options,
      signal: {
        get aborted() {
          return isStopped || (options.signal?.aborted ?? false);
        },
      },
      onProgress(progress) {
        options.onProgress?.(progress);
        isStopped ||= mayStop?.(progress.states) ?? false;
      },
      onStates:
        onState &&
        ((bytes) => {
          for (let start = 0; start < bytes.length; start += image.map.stateBytes) {
            onState(bytes, start);
          }
        }),
    });
    this.count(result);
    return result;
  }

  count({ states, threads, memory }: Pick<SearchResult, "states" | "threads" | "memory">): void {
    this.searches++;
    this.states += states;
    this.threads = Math.max(this.threads, threads);
    this.memory = Math.max(this.memory, memory);
  }

  /** Lets signals through, and says whether the command should end. */
  async limitReached(): Promise<Limit | undefined> {
    await host().clock.nextTurn();
    if (this.limits.signal?.aborted) return "interrupt";
    return performance.now() > deadlineOf(this.limits, this.began) ? "time" : undefined;
  }
}
