// The visited set, which is split by hash into shards. This is the only file that knows its kinds.

import { host } from "../../host/current.js";
import type { OutboxShape } from "../../kernel/instance.js";
import { RECORD_HEADER_BYTES, type MemoryMap } from "../../kernel/interface.js";
import { PAGE_BYTES } from "../../kernel/wasm/memory.js";
import { MAX_PAGES } from "../../kernel/wasm/module.js";
import { sharing } from "./allocation.js";
import { Compressor, Dictionaries, type Compression } from "./compressed/compressor.js";
import { Heap } from "./compressed/heap.js";
import { CompressedShard } from "./compressed/shard.js";
import { Control } from "./control.js";
import { compileShard, RECORDS_START } from "./exact-code.js";
import { ExactShard } from "./exact.js";
import { shapeFingerprints } from "./fingerprint-shape.js";
import { FingerprintShard, spillDisk, type FingerprintShape } from "./fingerprint.js";
import type { Shard, ShardShape } from "./shard.js";

/** `fingerprint` keeps 64-bit hashes in memory and the states on disk, and may miss states. */
export type StoreKind = "exact" | "fingerprint";

export interface StoreDemand {
  readonly kind: StoreKind;
  readonly map: MemoryMap;
  /** There is one shard for each outbox. */
  readonly outboxes: OutboxShape;
  /** The budget of the whole search, and the most that one shard may grow to. */
  readonly memory: number;
  readonly shardBytes: number;
  /** The most that the dictionaries may grow to. It is 0 if states are not to be compressed. */
  readonly heapBytes: number;
}

/** An allocated store. It can be posted to a worker, which then opens it. */
export interface Store {
  readonly kind: StoreKind;
  readonly shape: ShardShape;
  readonly memories: readonly WebAssembly.Memory[];
  /** With fingerprints, each shard's open file of states. */
  readonly files: readonly number[];
  /** Only a store that may be compressed has this. */
  readonly heap?: { readonly memory: WebAssembly.Memory; readonly maxPages: number };
  /** With this, the shards hold roots, and `shape` is that of those. */
  readonly compression?: Compression;
  /** How often the states have changed their form. */
  readonly conversions: number;
}

export function createStore(demand: StoreDemand): Store {
  const { kind, map, outboxes, memory, shardBytes, heapBytes } = demand;
  const { count, capacity } = outboxes;
  const { stateBytes } = map;
  const recordBytes = RECORD_HEADER_BYTES + stateBytes;
  const recordsEnd = 64 * Math.ceil((RECORDS_START + capacity * recordBytes) / 64);
  const shape =
    kind === "fingerprint"
      ? shapeFingerprints(map, outboxes, recordsEnd, memory)
      : { module: compileShard(stateBytes, recordsEnd), stateBytes, tableStart: recordsEnd };
  const initial = Math.ceil(shape.tableStart / PAGE_BYTES);
  const maxPages = pagesFor(initial, shardBytes);
  const heapPages = pagesFor(1, heapBytes);
  return {
    kind,
    shape: { ...shape, maxPages },
    memories: Array.from({ length: count }, () => newMemory(initial, maxPages)),
    files: kind === "fingerprint" ? spillDisk().open(count) : [],
    heap: heapBytes > 0 ? { memory: newMemory(1, heapPages), maxPages: heapPages } : undefined,
    conversions: 0,
  };
}

/** The last page stays unused, so that no address reaches 2^32. */
const pagesFor = (initial: number, bytes: number): number =>
  Math.min(MAX_PAGES - 1, initial + Math.ceil(bytes / PAGE_BYTES));

const newMemory = (initial: number, maximum: number): WebAssembly.Memory =>
  new WebAssembly.Memory({ initial, maximum, shared: sharing() === "shared" });

/** The same memories, for states in another form. The shards have yet to be refilled. */
export function reshape(store: Store, stateBytes: number, compression?: Compression): Store {
  const module = compileShard(stateBytes, store.shape.tableStart);
  const shape = { ...store.shape, module, stateBytes };
  return { ...store, compression, shape, conversions: store.conversions + 1 };
}

export const openHeap = ({ heap }: Store, control: Control): Heap | undefined =>
  heap && new Heap(heap.memory, heap.maxPages, control);

/** Gives the present thread its handles on the shards. */
export function openStore(store: Store, control: Control): Shard[] {
  const { kind, shape, memories, files } = store;
  if (kind === "exact") return openExact(store, control);
  return memories.map(
    (memory, at) => new FingerprintShard(shape as FingerprintShape, memory, control, files[at]),
  );
}

export function openExact(store: Store, control: Control): ExactShard[] {
  const { shape, memories, compression } = store;
  if (!compression) return memories.map((memory) => new ExactShard(shape, memory, control));
  const dictionaries = new Dictionaries(compression, openHeap(store, control) as Heap);
  return memories.map(
    (memory, at) => new CompressedShard(shape, memory, control, new Compressor(dictionaries, at)),
  );
}

export async function askForHugePages({ memories, shape, heap }: Store): Promise<void> {
  const { machine } = host();
  for (const memory of memories) {
    await machine.adviseHugePages?.(memory, shape.maxPages * PAGE_BYTES);
  }
  if (heap) await machine.adviseHugePages?.(heap.memory, heap.maxPages * PAGE_BYTES);
}

export const closeStore = ({ files }: Store): void =>
  files.forEach((file) => spillDisk().close(file));

/** Shows the first `counts[shard]` packed states of each shard, some at a time. */
export function showStates(
  shards: readonly Shard[],
  counts: readonly number[],
  { stateBytes, batchSize }: MemoryMap,
  show: (packed: Uint8Array) => void,
): void {
  const batch = new Uint8Array(batchSize * stateBytes);
  for (const [at, shard] of shards.entries()) {
    for (let start = 0; start < counts[at]; start += batchSize) {
      const end = Math.min(counts[at], start + batchSize);
      shard.read(start, end, batch, 0);
      show(batch.subarray(0, (end - start) * stateBytes));
    }
  }
}
