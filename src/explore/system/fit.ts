// Fits a search into a limited address space. None of it changes what the search finds.

import { host } from "../../host/current.js";
import type { MemoryMap } from "../../kernel/interface.js";

export interface Demand {
  readonly threads: number;
  readonly shards: number;
  /** The budget for storage. */
  readonly memory: number;
  /** The most that one shard's memory may grow to. */
  readonly shardBytes: number;
  /** Likewise for the dictionaries of a compressed store, or 0 for none. */
  readonly heapBytes: number;
}

export interface Constraints {
  readonly map: MemoryMap;
  readonly hasFixedShards: boolean;
  /** Whether ranks share the search. They alone keep edges to judge liveness goals. */
  readonly hasRanks: boolean;
  /** This search's share, where several run side by side. */
  readonly addressSpace?: number;
  /** The size of one thread's outboxes at their largest, with so many shards. */
  outboxBytes(shards: number): number;
}

/** Besides its shards and each thread's kernel: for checkpoints, ranks and fair cycles. */
const OTHER_MEMORIES = 2;
/** With guard regions, what a search needs at least: one shard, one kernel and the others. */
export const LEAST_MEMORIES = 2 + OTHER_MEMORIES;
const LEAST_STORAGE = 16 << 20;
/** Shards do not fill quite evenly. */
const SLACK = 1.125;
const HEAP_SHARE = 1 / 8;
/** The graphs for liveness lie outside the shards, so those must leave room for them. */
const SHARDS_BESIDE_GRAPHS = 0.4;
/** So do the marks of liveness goals, which are mostly two bits for each state. */
const SHARDS_BESIDE_MARKS = 0.9;

/** Lowers the demand until it fits. Throws an `InputError` if not even one thread does. */
export function fit(demand: Demand, constraints: Constraints): Demand {
  const limit = host().machine.addressSpace;
  if (!limit) return demand;
  const { map, hasFixedShards, hasRanks, addressSpace = Infinity, outboxBytes } = constraints;
  const overhead = limit.memoryOverhead();
  const fixedCost = (threads: number, shards: number): number =>
    (threads - 1) * limit.threadBytes +
    (threads + 1) * (map.end + outboxBytes(shards)) +
    (threads + shards + OTHER_MEMORIES) * overhead;
  const hasGraphs = map.responseCount > 0 || (map.goalCount > 0 && hasRanks);
  // Twice the budget is room for the graphs too, and for shards that fill very unevenly.
  const wanted = Math.max(LEAST_STORAGE, 2 * SLACK * demand.memory);

  let { threads, shards } = demand;
  // What earlier searches still hold must not count against the shares of others.
  if (addressSpace < Infinity) limit.release();
  const space = Math.min(addressSpace, limit.left(fixedCost(threads, shards) + wanted));
  const isOver = (): boolean => fixedCost(threads, shards) + LEAST_STORAGE > space;
  const canHalve = (): boolean => !hasFixedShards && shards > threads && overhead > 0;
  while (isOver() && (canHalve() || threads > 1)) {
    if (canHalve()) shards /= 2;
    else threads--;
  }
  if (isOver()) limit.require(fixedCost(threads, shards) + LEAST_STORAGE);
  limit.noteReservation();

  const spare = space - fixedCost(threads, shards);
  let storage = Math.max(LEAST_STORAGE, Math.min(wanted, spare));
  // A memory with guard regions has reserved all that it can grow to.
  if (overhead > 0) {
    const memory = hasGraphs ? Math.min(demand.memory, storage) : demand.memory;
    const heapBytes = spare - storage >= overhead ? demand.heapBytes : 0;
    return { ...demand, threads, shards, memory, heapBytes };
  }
  const heapBytes = Math.min(demand.heapBytes, HEAP_SHARE * storage);
  storage -= heapBytes;
  const besideMarks = map.goalCount > 0 ? SHARDS_BESIDE_MARKS * storage : storage;
  const inShards = hasGraphs ? splitWithGraphs(storage, demand.memory) : besideMarks;
  return {
    threads,
    shards,
    memory: Math.min(demand.memory, hasGraphs ? storage - inShards : inShards / SLACK),
    shardBytes: Math.min(demand.shardBytes, inShards / shards),
    heapBytes,
  };
}

/** The shards' part of `storage`: more than their usual share if the budget leaves that over. */
const splitWithGraphs = (storage: number, budget: number): number =>
  Math.max(SHARDS_BESIDE_GRAPHS * storage, storage - budget);
