import { host, required } from "../../host/current.js";
import type { SpillDisk } from "../../host/files.js";
import { RECORD_HEADER_BYTES } from "../../kernel/interface.js";

import type { Control } from "./control.js";
import { RECORDS_START } from "./exact-code.js";
import { AT_ONCE, type FingerprintExports, type FingerprintLayout } from "./fingerprint-code.js";
import { COUNT, ShardMemory, SLOTS, SPILLED, type ShardShape } from "./shard.js";

export type FingerprintShape = ShardShape & FingerprintLayout;

export const spillDisk = (): SpillDisk => required(host().spillDisk, "--store fingerprint");

/** Between these loads, 8 bytes a slot are 9.4 to 11.8 bytes a state. */
const LEAST_LOAD = 0.68;
const MAX_LOAD = 0.85;
/**
 * Beyond this many slots, a hash's new home is above its old slot. An exception would take a run
 * of 13,000 full slots, and could only make a state count twice.
 */
const HEAD_SLOTS = 1 << 16;

/**
 * A shard that keeps only hashes in memory. The states themselves are needed just to be expanded
 * and for traces, so they pass through a short tail into a file, in the order found.
 */
export class FingerprintShard extends ShardMemory<FingerprintExports, FingerprintShape> {
  constructor(
    shape: FingerprintShape,
    memory: WebAssembly.Memory,
    control: Control,
    private readonly file: number,
  ) {
    super(shape, memory, control);
  }

  insert(records: Uint8Array): number {
    const incoming = records.length / (RECORD_HEADER_BYTES + this.shape.stateBytes);
    const before = this.count;
    if (this.tailAddress(before + incoming) > this.shape.tableStart && !this.spill()) return -1;
    if (!this.reserve(before + incoming)) return -1;
    const { header, exports } = this;
    this.bytes.set(records, RECORDS_START);
    for (let first = 0; first < incoming; first += AT_ONCE) {
      const size = Math.min(AT_ONCE, incoming - first);
      header[COUNT] = exports.insert(first, size, header[SLOTS], this.count, header[SPILLED]);
    }
    return this.count - before;
  }

  read(start: number, end: number, target: Uint8Array, offset: number): void {
    const { stateBytes } = this.shape;
    this.lock();
    const split = Math.min(end, Math.max(start, this.header[SPILLED]));
    const middle = offset + (split - start) * stateBytes;
    if (split < end) {
      target.set(this.bytes.subarray(this.tailAddress(split), this.tailAddress(end)), middle);
    }
    this.unlock();
    if (!spillDisk().read(this.file, target.subarray(offset, middle), start * stateBytes)) {
      throw new Error("a file of spilled states has been cut short");
    }
  }

  private tailAddress(index: number): number {
    return this.shape.tailStart + (index - this.header[SPILLED]) * this.shape.stateBytes;
  }

  private spill(): boolean {
    const tail = this.bytes.subarray(this.shape.tailStart, this.tailAddress(this.count));
    const position = this.header[SPILLED] * this.shape.stateBytes;
    const failure = spillDisk().write(this.file, tail, position);
    if (failure !== 0) return this.control.runOutOfDisk(failure);
    this.header[SPILLED] = this.count;
    return true;
  }

  private reserve(states: number): boolean {
    const { stateBytes, slotBytes, tailStart, tableStart } = this.shape;
    const before = this.header[SLOTS];
    const slots = states > MAX_LOAD * before ? Math.ceil(states / LEAST_LOAD) : before;
    const tail = Math.min(tableStart - tailStart, states * stateBytes);
    if (!this.claim(tail + slots * slotBytes, tableStart + slots * slotBytes)) return false;
    if (slots > before) this.enlargeTable(before, slots);
    return true;
  }

  /** From the top down, hashes move into room that is already clear. The lowest wait outside. */
  private enlargeTable(before: number, slots: number): void {
    const { slotBytes, tableStart, notesStart } = this.shape;
    const headSlots = Math.min(before, HEAD_SLOTS);
    const head = this.bytes.slice(tableStart, tableStart + headSlots * slotBytes);
    this.bytes.fill(0, tableStart, tableStart + head.length);
    for (let end = before; end > headSlots; end -= HEAD_SLOTS) {
      const start = Math.max(headSlots, end - HEAD_SLOTS);
      this.exports.move(tableStart + start * slotBytes, end - start, slots);
    }
    const step = slotBytes * Math.floor((notesStart - RECORDS_START) / slotBytes);
    for (let at = 0; at < head.length; at += step) {
      const part = head.subarray(at, at + step);
      this.bytes.set(part, RECORDS_START);
      this.exports.move(RECORDS_START, part.length / slotBytes, slots);
    }
    this.header[SLOTS] = slots;
  }
}
