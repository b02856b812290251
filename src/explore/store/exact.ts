import { host } from "../../host/current.js";
import { RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import { RECORDS_START, type ShardExports } from "./exact-code.js";
import { COUNT, ShardMemory, SLOTS } from "./shard.js";

const FIRST_SLOTS = 16;
const MAX_LOAD = 0.75;

/** A shard that keeps whole states, in an arena behind its table. */
export class ExactShard extends ShardMemory<ShardExports> {
  protected readonly copyBytes = host().machine.copyBytes;

  insert(records: Uint8Array): number {
    const incoming = records.length / (RECORD_HEADER_BYTES + this.shape.stateBytes);
    const before = this.count;
    if (!this.reserve(before + incoming)) return -1;
    this.copyBytes(records, this.bytes, RECORDS_START);
    this.header[COUNT] = this.exports.insert(incoming, this.header[SLOTS], before);
    return this.count - before;
  }

  read(start: number, end: number, target: Uint8Array, offset: number): void {
    this.lock();
    this.copyOut(start, end, target, offset);
    this.unlock();
  }

  /** Whether `refill` will find room for as many states as there are, in this shard's own width. */
  prepareRefill(): boolean {
    const end = this.stateAddress(this.count);
    return this.claim(end - this.shape.tableStart, end);
  }

  /** Replaces the states by their equals in this shard's own width. They keep their numbers. */
  refill(states: Uint8Array): void {
    const slots = this.header[SLOTS];
    this.exports.makeRoom(0, slots, slots);
    this.copyBytes(states, this.bytes, this.stateAddress(0));
    this.exports.rebuild(this.count, slots);
  }

  /** Needs the lock. */
  protected copyOut(start: number, end: number, target: Uint8Array, offset: number): void {
    const states = this.bytes.subarray(this.stateAddress(start), this.stateAddress(end));
    this.copyBytes(states, target, offset);
  }

  private stateAddress(index: number, slots = this.header[SLOTS]): number {
    return this.shape.tableStart + 4 * slots + index * this.shape.stateBytes;
  }

  private reserve(states: number): boolean {
    let slots = Math.max(FIRST_SLOTS, this.header[SLOTS]);
    while (states > MAX_LOAD * slots) slots *= 2;
    const end = this.stateAddress(states, slots);
    if (!this.claim(end - this.shape.tableStart, end)) return false;
    if (slots > this.header[SLOTS]) this.enlargeTable(slots);
    return true;
  }

  /** The arena moves up to make room, since an old table left behind could never be freed. */
  private enlargeTable(slots: number): void {
    this.exports.makeRoom(this.count, this.header[SLOTS], slots);
    this.header[SLOTS] = slots;
    this.exports.rebuild(this.count, slots);
  }
}
