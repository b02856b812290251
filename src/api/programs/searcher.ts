// Searches programs on the engine, and keeps count across the searches of one command.

import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Model } from "../../core/model.js";
import { search, type SearchResult } from "../../explore/search.js";
import { compileKernel } from "../../kernel/compile.js";
import type { Limit, SearchSummary } from "../../result/result.js";
import type { Limits } from "../limits.js";
import { defaultMemory } from "../machine.js";

export class Searcher {
  searches = 0;
  states = 0;
  private threads = 1;
  memory = 0;
  readonly began = performance.now();
  private readonly deadline: number;

  constructor(readonly limits: Limits) {
    this.deadline = this.began + 1000 * (limits.timeout ?? Infinity);
  }

  get resources(): SearchSummary["resources"] {
    const { threads, memory, began } = this;
    return { seconds: Math.round(performance.now() - began) / 1000, threads, memory };
  }

  /** `onState` is shown each stored state at the end, as some bytes and where it starts in them. */
  async search(
    model: Model,
    onState?: (bytes: Uint8Array, start: number) => void,
  ): Promise<SearchResult> {
    const { limits, deadline } = this;
    const { image } = compileKernel(model, { scalarsets: [], deadlock: "off" });
    const result = await search(image, {
      threads: limits.threads ?? availableParallelism(),
      memory: limits.memory ?? defaultMemory(),
      maxStates: limits.maxStates ?? Infinity,
      deadline,
      signal: limits.signal,
      onProgress: limits.onProgress,
      onStates:
        onState &&
        ((bytes) => {
          for (let start = 0; start < bytes.length; start += image.map.stateBytes) {
            onState(bytes, start);
          }
        }),
    });
    this.searches++;
    this.states += result.states;
    this.threads = Math.max(this.threads, result.threads);
    this.memory = Math.max(this.memory, result.memory);
    return result;
  }

  /** Lets signals through, and says whether the command should end. */
  async limitReached(): Promise<Limit | undefined> {
    await nextTurn();
    if (this.limits.signal?.aborted) return "interrupt";
    return performance.now() > this.deadline ? "time" : undefined;
  }
}
