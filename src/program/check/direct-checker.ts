// Asks one question of a program by the direct search, with one set of fences after another. Where a
// store buffer fills, bugs are sought with ever larger bounds, and a proof with ever finer summaries.

import { searchOptions, secondsSince } from "../../check/limits.js";
import { isAllocationFailure } from "../../explore/store/allocation.js";
import type { Limit } from "../../result/result.js";
import type { BufferView } from "../direct/rules.js";
import { DirectSearch, type DirectAnswer, type DirectProgress } from "../direct/search.js";
import type { Fence } from "../fences.js";
import { MAX_BUFFER } from "../memory/memory-model.js";
import type { Program } from "../program.js";
import type { Specification } from "../specification.js";
import type { Answer, CheckSetting } from "./answer.js";

/** A larger search that has filled a buffer is put off, since a summary may settle the question. */
const STATES_BEFORE_A_SUMMARY = 50_000;
const MAX_WINDOW = 8;
/** The states for each further bound or window; and the same once all those have been in vain. */
const EFFORT = { first: 1_000_000, later: 50_000 };
/** Rows are found by 32-bit indices. */
const MAX_BYTES = 2 ** 33;
const PROGRESS_MILLISECONDS = 200;

/** A search that a `limit` has ended says nothing but how far it got. */
type Outcome = DirectAnswer & { readonly limit?: Limit };

const isStop = (limit?: Limit): boolean => limit === "time" || limit === "interrupt";

export class DirectChecker {
  private readonly search: DirectSearch;
  private effort = EFFORT.first;
  private memory?: number;
  private shownAt = performance.now();

  constructor(
    program: Program,
    private readonly setting: CheckSetting,
    specification: Specification,
  ) {
    const isSymmetric = setting.symmetry !== "off";
    this.search = new DirectSearch(program, setting.model, specification, { isSymmetric });
  }

  get hasLikeThreads(): boolean {
    return this.search.hasLikeThreads;
  }

  /** Gives nothing if the program is beyond the direct search. */
  async reach(fences: readonly Fence[] = []): Promise<Answer | undefined> {
    const { buffer: bound = 0, isBounded } = this.setting;
    const mayPutOff = (now: DirectProgress): boolean =>
      !isBounded && now.isFull && now.states > STATES_BEFORE_A_SUMMARY;
    const first = await this.run(fences, { bound }, Infinity, mayPutOff);
    if (!first) return undefined;
    if (first.limit === "buffer") return this.beyondBound(fences, bound);
    const answer = answerOf(first);
    return answer.limit === "buffer" && !isBounded
      ? this.beyondBound(fences, bound, answer)
      : answer;
  }

  /** One search of at most so many states, with the first bound. */
  async glance(fences: readonly Fence[], most: number): Promise<Answer | undefined> {
    const outcome = await this.run(fences, { bound: this.setting.buffer ?? 0 }, most);
    return outcome && answerOf(outcome);
  }

  /** Looks for a failure or a full buffer without a pause, while another search is under way. */
  probe(most: number): Answer | undefined {
    const batches = this.search.reach([], { bound: this.setting.buffer ?? 0 }, this.room(most));
    for (let next = batches.next(); ; next = batches.next()) {
      if (next.done) return next.value && answerOf(next.value);
    }
  }

  /**
   * For a program that fills a buffer of this bound. `sofar` is the answer of a search that has met
   * nothing else, if there has been one. Without it, nothing is given where that search is too hard.
   */
  async beyondBound(
    fences: readonly Fence[],
    bound: number,
    sofar?: Answer,
  ): Promise<Answer | undefined> {
    let [window, mayGrow] = [1, true];
    while (mayGrow || window <= MAX_WINDOW) {
      if (window <= MAX_WINDOW) {
        const proof = await this.run(fences, { window }, window === 1 ? Infinity : this.effort);
        if (proof && (isStop(proof.limit) || isSafe(proof))) return answerOf(proof);
        window = proof?.execution ? 2 * window : Infinity;
      }
      mayGrow &&= !sofar || bound < MAX_BUFFER;
      if (!mayGrow) continue;
      if (sofar) bound = Math.min(2 * bound, MAX_BUFFER);
      const outcome = await this.run(fences, { bound }, sofar ? this.effort : Infinity);
      const answer = outcome && { ...answerOf(outcome), buffer: bound };
      if (answer?.limit === "buffer") sofar = answer;
      else if (!sofar || (answer && (!answer.limit || isStop(answer.limit)))) return answer;
      else mayGrow = false;
    }
    this.effort = EFFORT.later;
    return sofar;
  }

  private room(most: number): number {
    const { maxStates = Infinity, memory = Infinity } = this.setting.searcher.limits;
    return Math.min(most, maxStates, Math.min(memory, MAX_BYTES) / this.search.stateBytes);
  }

  private async run(
    fences: readonly Fence[],
    view: BufferView,
    most: number,
    mayPutOff?: (now: DirectProgress) => boolean,
  ): Promise<Outcome | undefined> {
    const { searcher } = this.setting;
    const room = this.room(most);
    const batches = this.search.reach(fences, view, room);
    let [outcome, last]: (Outcome | undefined)[] = [];
    try {
      while (!outcome) {
        const next = batches.next();
        if (!(last = next.value)) return undefined;
        const limit = next.done
          ? undefined
          : ((await this.limitOn(last)) ?? (mayPutOff?.(last) ? "buffer" : undefined));
        if (next.done || limit) outcome = { ...last, limit };
      }
    } catch (error) {
      if (!isAllocationFailure(error)) throw error;
      if (!last) return undefined;
      outcome = { ...last, limit: "memory" };
    }
    searcher.count({ states: outcome.states, threads: 1, memory: outcome.bytes });
    const isCounted = room === Math.min(most, searcher.limits.maxStates ?? Infinity);
    return outcome.isCut ? { ...outcome, limit: isCounted ? "states" : "memory" } : outcome;
  }

  private async limitOn({ states, bytes, depth }: DirectProgress): Promise<Limit | undefined> {
    const { searcher } = this.setting;
    const { limits, began } = searcher;
    if (limits.onProgress && performance.now() > this.shownAt + PROGRESS_MILLISECONDS) {
      limits.onProgress({ states, depth, memory: bytes, seconds: secondsSince(began) });
      this.shownAt = performance.now();
    }
    // A table that grows needs room for its old and its new arrays.
    this.memory ??= limits.memory ? Infinity : searchOptions(limits, began).memory;
    return 3 * bytes > this.memory ? "memory" : searcher.limitReached();
  }
}

const isSafe = ({ execution, limit }: Outcome): boolean => !execution && !limit;

function answerOf(outcome: Outcome): Answer {
  const { states, transitions, depth, execution, ends, isFull, limit } = outcome;
  const counts = { states, transitions, depth };
  if (execution) return { counts, execution: execution() };
  return { counts, ends, limit: limit ?? (isFull ? "buffer" : undefined) };
}
