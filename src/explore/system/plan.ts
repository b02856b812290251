import { host } from "../../host/current.js";
import type { Team } from "../../host/ranks.js";
import type { KernelImage } from "../../kernel/compile.js";
import type { OutboxShape } from "../../kernel/instance.js";
import { MAX_OUTBOXES, RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import { PAGE_BYTES } from "../../kernel/wasm/memory.js";
import { MAX_PAGES } from "../../kernel/wasm/module.js";
import { Control, type Budget } from "../store/control.js";
import { LEAST_COMPRESSED_BYTES } from "../store/review.js";
import { createStore, type Store, type StoreKind } from "../store/store.js";

import { fit } from "./fit.js";

/** All that a thread needs to take part in a search. It can be posted to a worker. */
export interface Plan {
  readonly image: KernelImage;
  /** The most that may take part. */
  readonly threads: number;
  /** There is one outbox for each shard. */
  readonly outboxes: OutboxShape;
  /** It is replaced when its states change their form, between jobs. */
  store: Store;
  readonly budget: Budget;
  readonly control: ArrayBufferLike;
}

export interface PlanOptions extends Budget {
  readonly threads: number;
  /** Each of several ranks has one thread, and a budget of memory of its own. */
  readonly team?: Team;
  readonly store?: StoreKind;
  /** By default as many as suit the threads and the memory. */
  readonly shards?: number;
  /** Its share of a limited address space. By default, all that is left. */
  readonly addressSpace?: number;
  /** Compresses states of any width, from the first level on and anew at every review. For tests. */
  readonly eagerCompression?: boolean;
}

/** The memory of a thread that holds nothing yet: its own Node, and our code. */
export const THREAD_BYTES = 14 << 20;

const LEAST_SHARDS = 8;
const SHARDS_PER_THREAD = 4;
const BYTES_PER_SHARD = 3 * 2 ** 30;
/** While the visited set is small, a thread's outboxes together stay in its second-level cache. */
const OUTBOX_BYTES = 256 << 10;
/**
 * In a large one, finding a page costs as much as reading from it. A long run of look-ups in one
 * shard finds each page once, so the outboxes grow to this share of the set, up to a limit for all.
 */
const OUTBOX_SHARE = 1 / 32;
const GROWN_OUTBOX_BYTES = 48 << 20;
const MAX_OUTBOX_BYTES = 256 << 20;

export function makePlan(image: KernelImage, options: PlanOptions): Plan {
  const { store: kind = "exact", addressSpace } = options;
  const { map } = image;
  const { stateBytes } = map;
  const recordBytes = RECORD_HEADER_BYTES + stateBytes;
  const isWide = options.eagerCompression || stateBytes >= LEAST_COMPRESSED_BYTES;
  const capacityFor = (shards: number): number =>
    Math.ceil(Math.max(OUTBOX_BYTES / shards, 8 << 10) / recordBytes);
  const {
    threads,
    shards: count,
    memory,
    shardBytes,
    heapBytes,
  } = fit(
    {
      ...options,
      shards: shardCount(options, recordBytes),
      shardBytes: MAX_PAGES * PAGE_BYTES,
      heapBytes: kind === "exact" && isWide ? MAX_PAGES * PAGE_BYTES : 0,
    },
    {
      map,
      addressSpace,
      hasFixedShards: options.shards !== undefined,
      hasRanks: (options.team?.size ?? 1) > 1,
      outboxBytes: (shards) =>
        Math.max(shards * capacityFor(shards) * recordBytes, GROWN_OUTBOX_BYTES / options.threads),
    },
  );
  const budget = { memory, maxStates: options.maxStates };
  const capacity = capacityFor(count);
  const grown = Math.min(GROWN_OUTBOX_BYTES / threads, OUTBOX_SHARE * budget.memory) / count;
  const outboxes = { count, capacity, most: Math.max(capacity, Math.floor(grown / recordBytes)) };
  const store = createStore({ kind, map, outboxes, memory, shardBytes, heapBytes });
  return { image, threads, outboxes, store, budget, control: new Control(budget).buffer };
}

function shardCount({ shards, threads, memory }: PlanOptions, recordBytes: number): number {
  const wanted =
    shards ??
    Math.max(
      LEAST_SHARDS,
      SHARDS_PER_THREAD * threads,
      Math.min(memory, host().machine.totalMemory()) / BYTES_PER_SHARD,
    );
  const most = Math.min(MAX_OUTBOXES, MAX_OUTBOX_BYTES / recordBytes);
  return 2 ** Math.min(Math.ceil(Math.log2(wanted)), Math.floor(Math.log2(most)));
}

/** What a further thread takes of the memory, before its outboxes grow. */
export const bytesPerWorker = ({ image: { map }, outboxes }: Plan): number =>
  THREAD_BYTES +
  map.end +
  outboxes.count * outboxes.capacity * (RECORD_HEADER_BYTES + map.stateBytes);

/** How many records each outbox should hold, once the search has stored so many bytes. */
export function outboxCapacity({ outboxes, image }: Plan, stored: number): number {
  const { count, capacity, most = capacity } = outboxes;
  const wanted = (OUTBOX_SHARE * stored) / count / (RECORD_HEADER_BYTES + image.map.stateBytes);
  return Math.max(capacity, Math.min(most, Math.floor(wanted)));
}
