// Searches programs on the engine, and keeps count across the searches of one command.

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Model } from "../core/model.js";
import { search, type SearchResult } from "../explore/search.js";
import { compileKernel } from "../kernel/compile.js";
import type { Limit, SearchSummary } from "../result/result.js";
import { deadlineOf, searchOptions, secondsSince, type Limits } from "./limits.js";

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

  /** `onState` is shown each stored state at the end, as some bytes and where it starts in them. */
  async search(
    model: Model,
    onState?: (bytes: Uint8Array, start: number) => void,
  ): Promise<SearchResult> {
    const { image } = compileKernel(model, { scalarsets: [], deadlock: "off" });
    const result = await search(image, {
      ...searchOptions(this.limits, this.began),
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
    await nextTurn();
    if (this.limits.signal?.aborted) return "interrupt";
    return performance.now() > deadlineOf(this.limits, this.began) ? "time" : undefined;
  }
}
