import type { SearchOptions } from "../explore/search.js";
import { LEAST_MEMORIES } from "../explore/system/fit.js";
import { THREAD_BYTES } from "../explore/system/plan.js";
import { host } from "../host/current.js";
import type { Progress } from "../result/result.js";

/** What a search may use, and who watches it. None of it changes what a model means. */
export interface Limits {
  readonly threads?: number;
  /** Bytes that the search may store. */
  readonly memory?: number;
  readonly maxStates?: number;
  /** Seconds. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Its share of a limited address space. By default, all that is left. */
  readonly addressSpace?: number;
}

export const MAX_THREADS = 256;

/** `began` is when the command began, on the clock of `performance.now`. */
export const deadlineOf = ({ timeout = Infinity }: Limits, began: number): number =>
  began + 1000 * timeout;

/** The most that threads may take of the memory, and of a limited address space. */
const THREADS_SHARE = { memory: 1 / 2, space: 1 / 4 };

const usableMemory = ({ memory }: Limits): number => host().machine.usableMemory(memory);

/** How many of the threads that are asked for can be afforded. */
export function usableThreads(limits: Limits, memory = usableMemory(limits)): number {
  if (!host().threads) return 1;
  const { usableCores, addressSpace } = host().machine;
  const { threads = usableCores() } = limits;
  if (threads === 1) return 1;
  let further = (THREADS_SHARE.memory * memory) / THREAD_BYTES;
  if (addressSpace) {
    const spaceForEach = addressSpace.threadBytes / THREADS_SHARE.space;
    const left = addressSpace.left(threads * spaceForEach);
    further = Math.min(further, Math.min(limits.addressSpace ?? Infinity, left) / spaceForEach);
  }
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
  const { addressSpace } = host().machine;
  const [memory, space] = [usableMemory(limits), addressSpace?.left() ?? Infinity];
  const threads = usableThreads(limits, memory);
  const threadBytes = addressSpace?.threadBytes ?? 0;
  const leastSpace = 2 * threadBytes + LEAST_MEMORIES * (addressSpace?.memoryOverhead() ?? 0);
  const fitting = Math.floor(space / leastSpace);
  const count = Math.max(1, Math.min(threads, most, fitting));
  const share = {
    threads: Math.floor(threads / count),
    memory: Math.floor((memory - (count - 1) * THREAD_BYTES) / count),
    addressSpace: count > 1 ? SHARE_OF_LANE * (space / count - threadBytes) : Infinity,
  };
  return { count, share };
}

export function searchOptions(limits: Limits, began: number): SearchOptions {
  const memory = usableMemory(limits);
  return {
    threads: usableThreads(limits, memory),
    memory,
    addressSpace: limits.addressSpace,
    isMemoryShort: host().machine.isMemoryShort,
    maxStates: limits.maxStates ?? Infinity,
    deadline: deadlineOf(limits, began),
    signal: limits.signal,
    onProgress: limits.onProgress,
  };
}

export const secondsSince = (began: number): number => Math.round(performance.now() - began) / 1000;
