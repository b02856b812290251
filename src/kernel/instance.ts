import type { Cells } from "../core/interpreter/cells.js";
import type { Type } from "../core/types.js";
import { pack } from "./codec.js";
import type { KernelImage } from "./compile.js";
import {
  RECORD_HEADER_BYTES,
  type KernelExports,
  type KernelImports,
  type MemoryMap,
} from "./interface.js";
import { PAGE_BYTES } from "./wasm/memory.js";

export interface OutboxShape {
  /** A power of two. */
  readonly count: number;
  /** Records in each. */
  readonly capacity: number;
  /** The most to which `resize` can raise that. */
  readonly most?: number;
}

/** What the kernel has counted. */
export interface Tally {
  /** By rule. */
  readonly firings: number[];
  /** By property, and then by cover statement. */
  readonly hits: boolean[];
}

/** A kernel with its own memory, for one thread. */
export class KernelInstance {
  readonly map: MemoryMap;
  readonly exports: KernelExports;
  /** `resize` may replace these. */
  bytes: Uint8Array;
  ints: Uint32Array;
  readonly recordBytes: number;
  private readonly memory: WebAssembly.Memory;
  private outboxBytes = 0;

  constructor(
    { module, map }: KernelImage,
    private readonly outboxes: OutboxShape,
    drain: () => void,
    noteFiring: KernelImports["noteFiring"] = () => {},
  ) {
    this.map = map;
    this.recordBytes = RECORD_HEADER_BYTES + map.stateBytes;
    const [initial, maximum] = [outboxes.capacity, outboxes.most ?? outboxes.capacity].map(
      (capacity) => this.pagesFor(capacity),
    );
    const memory = (this.memory = new WebAssembly.Memory({ initial, maximum }));
    const env = { memory, drain, noteFiring } satisfies KernelImports;
    this.exports = new WebAssembly.Instance(module, { env }).exports as unknown as KernelExports;
    this.bytes = new Uint8Array(memory.buffer);
    this.ints = new Uint32Array(memory.buffer);
    this.ints[map.outboxMask / 4] = outboxes.count - 1;
    this.resize(outboxes.capacity);
  }

  /** Empties the outboxes, and gives each room for so many records. */
  resize(capacity: number): void {
    const missing = this.pagesFor(capacity) - this.bytes.length / PAGE_BYTES;
    if (missing > 0) {
      this.memory.grow(missing);
      this.bytes = new Uint8Array(this.memory.buffer);
      this.ints = new Uint32Array(this.memory.buffer);
    }
    this.outboxBytes = capacity * this.recordBytes;
    for (let box = 0; box < this.outboxes.count; box++) {
      this.empty(box);
      this.ints[this.map.outboxes / 4 + 2 * box + 1] = this.outboxStart(box + 1);
    }
  }

  private pagesFor(capacity: number): number {
    const end = this.map.end + this.outboxes.count * capacity * this.recordBytes;
    return Math.ceil(end / PAGE_BYTES);
  }

  private outboxStart(box: number): number {
    return this.map.end + box * this.outboxBytes;
  }

  /** The records waiting in an outbox, if any. */
  waiting(box: number): Uint8Array | undefined {
    const [start, end] = [this.outboxStart(box), this.ints[this.map.outboxes / 4 + 2 * box]];
    return end > start ? this.bytes.subarray(start, end) : undefined;
  }

  empty(box: number): void {
    this.ints[this.map.outboxes / 4 + 2 * box] = this.outboxStart(box);
  }

  get outcome(): number {
    return this.ints[this.map.outcome / 4];
  }

  get exhaustedAt(): number {
    return this.ints[this.map.exhaustedAt / 4];
  }

  inboxState(position: number): Uint8Array {
    const start = this.map.inbox + position * this.map.stateBytes;
    return this.bytes.subarray(start, start + this.map.stateBytes);
  }

  /** The packed representative of one of the interpreter's states. */
  representative(type: Type, cells: Cells): Uint8Array {
    const { state, stateBytes } = this.map;
    pack(type, cells, new BigUint64Array(this.bytes.buffer, state, stateBytes / 8));
    const address = this.exports.normalize();
    return this.bytes.slice(address, address + stateBytes);
  }

  /** The outbox that a state is sent to, and the half of its hash that its record holds. */
  route(state: Uint8Array): { box: number; hash: number } {
    this.bytes.set(state, this.map.state);
    const hash = BigInt.asUintN(64, this.exports.hash(this.map.state));
    return {
      box: Number(hash >> 32n) & (this.outboxes.count - 1),
      hash: Number(hash & 0xffffffffn),
    };
  }

  /** What was counted since the last call. */
  takeTally(): Tally {
    const { firings, ruleCount, hits, hitCount } = this.map;
    const counters = new BigUint64Array(this.bytes.buffer, firings, ruleCount);
    const flags = this.bytes.subarray(hits, hits + hitCount);
    const tally = { firings: Array.from(counters, Number), hits: Array.from(flags, Boolean) };
    counters.fill(0n);
    flags.fill(0);
    return tally;
  }
}
