import { RECORD_HEADER_BYTES } from "../kernel/interface.js";
import { PAGE_BYTES } from "../kernel/wasm/memory.js";
import { MAX_PAGES } from "../kernel/wasm/module.js";
import type { Control } from "./control.js";
import { RECORDS_START, SHARD_HEADER_BYTES, type ShardExports } from "./shard-code.js";

// The i32s of the header.
const LOCK = 0;
const COUNT = 1;
const SLOTS = 2;
const PAGES = 3;
const KIBIBYTES = 4;

const FIRST_SLOTS = 16;
const MOST_LOAD = 0.75;
const SPINS_BEFORE_SLEEP = 2000;

export interface ShardShape {
  readonly module: WebAssembly.Module;
  readonly stateBytes: number;
  readonly tableStart: number;
}

/**
 * One thread's handle on a part of the visited set. Each shard has a shared WebAssembly memory of
 * its own, so together they can pass 4 GiB, and one grows while the others stay in use. A shard
 * takes whole batches under a lock, so its table needs no atomic operations.
 */
export class Shard {
  private readonly exports: ShardExports;
  private readonly header: Int32Array;
  private bytes: Uint8Array;

  constructor(
    private readonly shape: ShardShape,
    private readonly memory: WebAssembly.Memory,
    private readonly control: Control,
  ) {
    const instance = new WebAssembly.Instance(shape.module, { env: { memory } });
    this.exports = instance.exports as unknown as ShardExports;
    this.header = new Int32Array(memory.buffer, 0, SHARD_HEADER_BYTES / 4);
    this.bytes = new Uint8Array(memory.buffer);
  }

  get count(): number {
    return this.header[COUNT];
  }

  tryLock(): boolean {
    if (Atomics.compareExchange(this.header, LOCK, 0, 1) !== 0) return false;
    if (this.header[PAGES] * PAGE_BYTES > this.bytes.length) this.refresh(0);
    return true;
  }

  /** A batch is over in microseconds, so only a shard that is growing is worth sleeping for. */
  lock(): void {
    for (let spins = 0; !this.tryLock(); spins++) {
      if (spins > SPINS_BEFORE_SLEEP) Atomics.wait(this.header, LOCK, 1, 0.1);
    }
  }

  unlock(): void {
    Atomics.store(this.header, LOCK, 0);
  }

  /** Adds the new states among the records and says how many, or -1 if memory ran out. Needs the lock. */
  insert(records: Uint8Array): number {
    const incoming = records.length / (RECORD_HEADER_BYTES + this.shape.stateBytes);
    const before = this.count;
    if (!this.reserve(before + incoming)) return -1;
    this.bytes.set(records, RECORDS_START);
    this.header[COUNT] = this.exports.insert(incoming, this.header[SLOTS], before);
    return this.count - before;
  }

  /** The records just inserted, each now starting with its state's index. Needs the lock. */
  inserted(length: number): Uint32Array {
    return new Uint32Array(this.bytes.buffer, RECORDS_START, length / 4);
  }

  /** Copies out the states from `start` to `end`. */
  read(start: number, end: number, target: Uint8Array, offset: number): void {
    this.lock();
    target.set(this.bytes.subarray(this.stateAddress(start), this.stateAddress(end)), offset);
    this.unlock();
  }

  private stateAddress(index: number, slots = this.header[SLOTS]): number {
    return this.shape.tableStart + 4 * slots + index * this.shape.stateBytes;
  }

  private reserve(states: number): boolean {
    let slots = Math.max(FIRST_SLOTS, this.header[SLOTS]);
    while (states > MOST_LOAD * slots) slots *= 2;
    const end = this.stateAddress(states, slots);
    const owed = Math.ceil((end - this.shape.tableStart) / 1024) - this.header[KIBIBYTES];
    if (owed > 0) {
      if (!this.control.charge(owed)) return false;
      this.header[KIBIBYTES] += owed;
    }
    if (end > this.bytes.length && !this.grow(end)) return this.control.runOutOfMemory();
    if (slots > this.header[SLOTS]) this.enlargeTable(slots);
    return true;
  }

  /** Pages cost nothing until they are touched, so it grows in large steps. */
  private grow(bytes: number): boolean {
    const pages = Math.min(MAX_PAGES - 1, Math.ceil((1.5 * bytes) / PAGE_BYTES));
    if (pages * PAGE_BYTES < bytes) return false;
    try {
      this.refresh(pages - this.bytes.length / PAGE_BYTES);
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
    this.header[PAGES] = pages;
    return true;
  }

  /** Growing by nothing makes this thread see what another has added. */
  private refresh(morePages: number): void {
    this.memory.grow(morePages);
    this.bytes = new Uint8Array(this.memory.buffer);
  }

  /** The arena moves up to make room, since an old table left behind could never be freed. */
  private enlargeTable(slots: number): void {
    const arena = this.stateAddress(0, slots);
    this.bytes.copyWithin(arena, this.stateAddress(0), this.stateAddress(this.count));
    this.bytes.fill(0, this.shape.tableStart, arena);
    this.header[SLOTS] = slots;
    this.exports.rebuild(this.count, slots);
  }
}
