import type { SearchOptions } from "../explore/search.js";
import { LEAST_MEMORIES } from "../explore/system/fit.js";
import { THREAD_BYTES } from "../explore/system/plan.js";
import { addressSpaceLeft, memoryOverhead, THREAD_SPACE } from "../node/address-space.js";
import { isMemoryShort, usableCores, usableMemory } from "../node/machine.js";
import type { CheckOptions } from "./options.js";

/** What a search may use, and who watches it. None of it changes what a model means. */
export type Limits = Pick<
  CheckOptions,
  "threads" | "memory" | "maxStates" | "timeout" | "signal" | "onProgress"
> &
  Pick<SearchOptions, "addressSpace">;

export const MAX_THREADS = 256;

/** `began` is when the command did, on the clock of `performance.now`. */
export const deadlineOf = ({ timeout = Infinity }: Limits, began: number): number =>
  began + 1000 * timeout;

/** The most that threads may take of the memory, and of a limited address space. */
const THREADS_SHARE = { memory: 1 / 2, space: 1 / 4 };

/** How many of the threads that are asked for can be afforded. */
export function usableThreads(limits: Limits, memory = usableMemory(limits.memory)): number {
  const { threads = usableCores(), addressSpace = Infinity } = limits;
  if (threads === 1) return 1;
  const wanted = (threads * THREAD_SPACE) / THREADS_SHARE.space;
  const space = Math.min(addressSpace, addressSpaceLeft(wanted));
  const further = Math.min(
    (THREADS_SHARE.memory * memory) / THREAD_BYTES,
    (THREADS_SHARE.space * space) / THREAD_SPACE,
  );
  return Math.min(threads, 1 + Math.max(0, Math.floor(further)));
}

/** Of a lane's address space, for its searches. The rest is for its heap. */
const SHARE_OF_LANE = 3 / 4;

export interface Lanes {
  readonly count: number;
  /** What each may use. */
  readonly share: Required<Pick<Limits, "threads" | "memory" | "addressSpace">>;
}

/** Divides the machine among up to `most` threads that each run searches of their own. */
export function divideAmongLanes(limits: Limits, most: number): Lanes {
  const [memory, space] = [usableMemory(limits.memory), addressSpaceLeft()];
  const threads = usableThreads(limits, memory);
  const fitting = Math.floor(space / (2 * THREAD_SPACE + LEAST_MEMORIES * memoryOverhead()));
  const count = Math.max(1, Math.min(threads, most, fitting));
  const share = {
    threads: Math.floor(threads / count),
    memory: Math.floor((memory - (count - 1) * THREAD_BYTES) / count),
    addressSpace: count > 1 ? SHARE_OF_LANE * (space / count - THREAD_SPACE) : Infinity,
  };
  return { count, share };
}

export function searchOptions(limits: Limits, began: number): SearchOptions {
  const memory = usableMemory(limits.memory);
  return {
    threads: usableThreads(limits, memory),
    memory,
    addressSpace: limits.addressSpace,
    isMemoryShort,
    maxStates: limits.maxStates ?? Infinity,
    deadline: deadlineOf(limits, began),
    signal: limits.signal,
    onProgress: limits.onProgress,
  };
}

export const secondsSince = (began: number): number => Math.round(performance.now() - began) / 1000;
