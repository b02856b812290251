// The visited set, which is split by hash into shards. This is the only file that knows its kinds.

import type { OutboxShape } from "../../kernel/instance.js";
import { RECORD_HEADER_BYTES, type MemoryMap } from "../../kernel/interface.js";
import { PAGE_BYTES } from "../../kernel/wasm/memory.js";
import { MAX_PAGES } from "../../kernel/wasm/module.js";
import { sharing } from "./allocation.js";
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
}

/** An allocated store. It can be posted to a worker, which then opens it. */
export interface Store {
  readonly kind: StoreKind;
  readonly shape: ShardShape;
  readonly memories: readonly WebAssembly.Memory[];
  /** With fingerprints, each shard's open file of states. */
  readonly files: readonly number[];
}

export function createStore({ kind, map, outboxes, memory, shardBytes }: StoreDemand): Store {
  const { count, capacity } = outboxes;
  const { stateBytes } = map;
  const recordBytes = RECORD_HEADER_BYTES + stateBytes;
  const recordsEnd = 64 * Math.ceil((RECORDS_START + capacity * recordBytes) / 64);
  const shape =
    kind === "fingerprint"
      ? shapeFingerprints(map, outboxes, recordsEnd, memory)
      : { module: compileShard(stateBytes, recordsEnd), stateBytes, tableStart: recordsEnd };
  const initial = Math.ceil(shape.tableStart / PAGE_BYTES);
  // The last page stays unused, so that no address reaches 2^32.
  const maxPages = Math.min(MAX_PAGES - 1, initial + Math.ceil(shardBytes / PAGE_BYTES));
  const limits = { initial, maximum: maxPages, shared: sharing() === "shared" };
  return {
    kind,
    shape: { ...shape, maxPages },
    memories: Array.from({ length: count }, () => new WebAssembly.Memory(limits)),
    files: kind === "fingerprint" ? spillDisk().open(count) : [],
  };
}

/** Gives the present thread its handles on the shards. */
export const openStore = ({ kind, shape, memories, files }: Store, control: Control): Shard[] =>
  memories.map((memory, at) =>
    kind === "fingerprint"
      ? new FingerprintShard(shape as FingerprintShape, memory, control, files[at])
      : new ExactShard(shape, memory, control),
  );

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
