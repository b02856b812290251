import { totalmem } from "node:os";
import type { KernelImage } from "../kernel/compile.js";
import type { OutboxShape } from "../kernel/instance.js";
import { MAX_OUTBOXES, RECORD_HEADER_BYTES } from "../kernel/interface.js";
import { PAGE_BYTES } from "../kernel/wasm/memory.js";
import { MAX_PAGES } from "../kernel/wasm/module.js";
import { Control, type Budget } from "./control.js";
import { openSpillFiles, shapeFingerprints } from "./fingerprint/plan.js";
import { compileShard, RECORDS_START } from "./shard-code.js";
import type { ShardShape } from "./shard-memory.js";

/** All that a thread needs to take part in a search. It can be posted to a worker. */
export interface Plan {
  readonly image: KernelImage;
  readonly settings: readonly boolean[];
  /** There is one outbox for each shard. */
  readonly outboxes: OutboxShape;
  readonly shard: ShardShape;
  readonly memories: readonly WebAssembly.Memory[];
  /** With fingerprints, each shard's open file of states. */
  readonly files?: readonly number[];
  readonly budget: Budget;
  readonly control: SharedArrayBuffer;
}

export interface PlanOptions extends Budget {
  readonly threads: number;
  readonly settings?: readonly boolean[];
  readonly store?: "exact" | "fingerprint";
  /** By default as many as suit the threads and the memory. */
  readonly shards?: number;
}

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
  const { threads, settings = [], store } = options;
  const budget = { memory: options.memory, maxStates: options.maxStates };
  const { stateBytes } = image.map;
  const recordBytes = RECORD_HEADER_BYTES + stateBytes;
  const wanted =
    options.shards ??
    Math.max(
      LEAST_SHARDS,
      SHARDS_PER_THREAD * threads,
      Math.min(budget.memory, totalmem()) / BYTES_PER_SHARD,
    );
  const most = Math.min(MAX_OUTBOXES, MAX_OUTBOX_BYTES / recordBytes);
  const count = 2 ** Math.min(Math.ceil(Math.log2(wanted)), Math.floor(Math.log2(most)));
  const capacity = Math.ceil(Math.max(OUTBOX_BYTES / count, 8 << 10) / recordBytes);
  const grown = Math.min(GROWN_OUTBOX_BYTES / threads, OUTBOX_SHARE * budget.memory) / count;
  const outboxes = { count, capacity, most: Math.max(capacity, Math.floor(grown / recordBytes)) };
  const recordsEnd = 64 * Math.ceil((RECORDS_START + capacity * recordBytes) / 64);
  const shard =
    store === "fingerprint"
      ? shapeFingerprints(image.map, outboxes, recordsEnd, budget.memory)
      : { module: compileShard(stateBytes, recordsEnd), stateBytes, tableStart: recordsEnd };
  const limits = {
    initial: Math.ceil(shard.tableStart / PAGE_BYTES),
    maximum: MAX_PAGES,
    shared: true,
  };
  return {
    image,
    settings,
    outboxes,
    shard,
    memories: Array.from({ length: count }, () => new WebAssembly.Memory(limits)),
    files: store === "fingerprint" ? openSpillFiles(count) : undefined,
    budget,
    control: new Control(budget).buffer,
  };
}

/** How many records each outbox should hold, once the search has stored so many bytes. */
export function outboxCapacity({ outboxes, image }: Plan, stored: number): number {
  const { count, capacity, most = capacity } = outboxes;
  const wanted = (OUTBOX_SHARE * stored) / count / (RECORD_HEADER_BYTES + image.map.stateBytes);
  return Math.max(capacity, Math.min(most, Math.floor(wanted)));
}
