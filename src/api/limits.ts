import { availableParallelism } from "node:os";
import type { SearchOptions } from "../explore/search.js";
import { isMemoryShort, usableMemory } from "./machine.js";
import type { CheckOptions } from "./options.js";

/** What a search may use, and who watches it. None of it changes what a model means. */
export type Limits = Pick<
  CheckOptions,
  "threads" | "memory" | "maxStates" | "timeout" | "signal" | "onProgress"
>;

export const MAX_THREADS = 256;

/** `began` is when the command did, on the clock of `performance.now`. */
export const deadlineOf = ({ timeout = Infinity }: Limits, began: number): number =>
  began + 1000 * timeout;

export const searchOptions = (limits: Limits, began: number): SearchOptions => ({
  threads: limits.threads ?? availableParallelism(),
  memory: usableMemory(limits.memory),
  isMemoryShort,
  maxStates: limits.maxStates ?? Infinity,
  deadline: deadlineOf(limits, began),
  signal: limits.signal,
  onProgress: limits.onProgress,
});

export const secondsSince = (began: number): number => Math.round(performance.now() - began) / 1000;
