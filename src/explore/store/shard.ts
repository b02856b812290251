import type { Control } from "./control.js";
import { RECORDS_START } from "./exact-code.js";
import { LockedMemory } from "./locked-memory.js";

// The i32s of the header.
export const COUNT = 1;
export const SLOTS = 2;
export const SPILLED = 5;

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
export abstract class ShardMemory<Exports = unknown, Shape extends ShardShape = ShardShape>
  extends LockedMemory
  implements Shard
{
  protected readonly exports: Exports;

  constructor(
    protected readonly shape: Shape,
    memory: WebAssembly.Memory,
    control: Control,
  ) {
    super(memory, shape.maxPages, control);
    this.exports = new WebAssembly.Instance(shape.module, { env: { memory } }).exports as Exports;
  }

  abstract insert(records: Uint8Array): number;

  abstract read(start: number, end: number, target: Uint8Array, offset: number): void;

  get count(): number {
    return this.header[COUNT];
  }

  inserted(length: number): Uint32Array {
    return new Uint32Array(this.bytes.buffer, RECORDS_START, length / 4);
  }
}
