import { PAGE_BYTES } from "../../kernel/wasm/memory.js";
import type { Control } from "./control.js";
import { RECORDS_START, SHARD_HEADER_BYTES } from "./exact-code.js";

// The i32s of the header.
const LOCK = 0;
export const COUNT = 1;
export const SLOTS = 2;
const PAGES = 3;
const KIBIBYTES = 4;
export const SPILLED = 5;

const SPINS_BEFORE_SLEEP = 2000;

/** One thread's handle on a part of the visited set. States are numbered in the order found. */
export interface Shard {
  readonly count: number;
  tryLock(): boolean;
  lock(): void;
  unlock(): void;
  /** Adds the new states among the records and says how many, or -1 if there is no room. Needs the lock. */
  insert(records: Uint8Array): number;
  /** The records just inserted, each now starting with its state's number. Needs the lock. */
  inserted(length: number): Uint32Array;
  /** Copies out the states from `start` to `end`. */
  read(start: number, end: number, target: Uint8Array, offset: number): void;
}

export interface ShardShape {
  readonly module: WebAssembly.Module;
  readonly stateBytes: number;
  readonly tableStart: number;
  readonly maxPages: number;
}

/**
 * Each shard has a WebAssembly memory of its own, so together they can pass 4 GiB, and one grows
 * while the others stay in use. A shard takes whole batches under a lock, so its table needs no
 * atomic operations.
 */
export abstract class ShardMemory<
  Exports = unknown,
  Shape extends ShardShape = ShardShape,
> implements Shard {
  protected readonly exports: Exports;
  /** Growing a memory that is not shared replaces its buffer, and so these two. */
  protected header: Int32Array;
  protected bytes: Uint8Array;

  constructor(
    protected readonly shape: Shape,
    private readonly memory: WebAssembly.Memory,
    protected readonly control: Control,
  ) {
    this.exports = new WebAssembly.Instance(shape.module, { env: { memory } }).exports as Exports;
    this.header = new Int32Array(memory.buffer, 0, SHARD_HEADER_BYTES / 4);
    this.bytes = new Uint8Array(memory.buffer);
  }

  abstract insert(records: Uint8Array): number;

  abstract read(start: number, end: number, target: Uint8Array, offset: number): void;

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

  inserted(length: number): Uint32Array {
    return new Uint32Array(this.bytes.buffer, RECORDS_START, length / 4);
  }

  /** Whether the shard may use `used` bytes in all, which reach up to the address `end`. */
  protected claim(used: number, end: number): boolean {
    const owed = Math.ceil(used / 1024) - this.header[KIBIBYTES];
    if (owed > 0) {
      if (!this.control.charge(owed)) return false;
      this.header[KIBIBYTES] += owed;
    }
    return end <= this.bytes.length || this.grow(end) || this.control.runOutOfMemory();
  }

  /** Pages cost nothing until they are touched, so it grows in large steps. */
  private grow(bytes: number): boolean {
    const pages = Math.min(this.shape.maxPages, Math.ceil((1.5 * bytes) / PAGE_BYTES));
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
    this.header = new Int32Array(this.memory.buffer, 0, SHARD_HEADER_BYTES / 4);
    this.bytes = new Uint8Array(this.memory.buffer);
  }
}
