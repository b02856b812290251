import { totalmem } from "node:os";
import type { KernelImage } from "../kernel/compile.js";
import type { OutboxShape } from "../kernel/instance.js";
import { MAX_OUTBOXES, RECORD_HEADER_BYTES } from "../kernel/interface.js";
import { PAGE_BYTES } from "../kernel/wasm/memory.js";
import { MAX_PAGES } from "../kernel/wasm/module.js";
import { Control, type Budget } from "./control.js";
import { compileShard, RECORDS_START } from "./shard-code.js";
import type { ShardShape } from "./shard.js";

/** All that a thread needs to take part in a search. It can be posted to a worker. */
export interface Plan {
  readonly image: KernelImage;
  readonly settings: readonly boolean[];
  /** There is one outbox for each shard. */
  readonly outboxes: OutboxShape;
  readonly shard: ShardShape;
  readonly memories: readonly WebAssembly.Memory[];
  readonly budget: Budget;
  readonly control: SharedArrayBuffer;
}

const LEAST_SHARDS = 8;
const SHARDS_PER_THREAD = 4;
const BYTES_PER_SHARD = 3 * 2 ** 30;
/** All of a thread's outboxes together should stay in its second-level cache. */
const OUTBOX_BYTES = 256 << 10;
const MOST_OUTBOX_BYTES = 256 << 20;

export function makePlan(
  image: KernelImage,
  budget: Budget,
  threads: number,
  settings: readonly boolean[] = [],
): Plan {
  const { stateBytes } = image.map;
  const recordBytes = RECORD_HEADER_BYTES + stateBytes;
  const wanted = Math.max(
    LEAST_SHARDS,
    SHARDS_PER_THREAD * threads,
    Math.min(budget.memory, totalmem()) / BYTES_PER_SHARD,
  );
  const most = Math.min(MAX_OUTBOXES, MOST_OUTBOX_BYTES / recordBytes);
  const count = 2 ** Math.min(Math.ceil(Math.log2(wanted)), Math.floor(Math.log2(most)));
  const capacity = Math.ceil(Math.max(OUTBOX_BYTES / count, 8 << 10) / recordBytes);
  const tableStart = 64 * Math.ceil((RECORDS_START + capacity * recordBytes) / 64);
  const limits = { initial: Math.ceil(tableStart / PAGE_BYTES), maximum: MAX_PAGES, shared: true };
  return {
    image,
    settings,
    outboxes: { count, capacity },
    shard: { module: compileShard(stateBytes, tableStart), stateBytes, tableStart },
    memories: Array.from({ length: count }, () => new WebAssembly.Memory(limits)),
    budget,
    control: new Control(budget).buffer,
  };
}
