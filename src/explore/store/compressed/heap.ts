import { PAGE_BYTES } from "../../../kernel/wasm/memory.js";
import { HEADER_BYTES, LockedMemory } from "../locked-memory.js";

/** The i32 of the header that counts the lines handed out. */
const LINES = 1;
const LINE_BYTES = 64;

/** The memory of the dictionaries. Nothing in it moves or is freed while threads are at work. */
export class Heap extends LockedMemory {
  /** The first address that has not been handed out. */
  get top(): number {
    return HEADER_BYTES + LINE_BYTES * this.header[LINES];
  }

  get room(): number {
    return Math.min(this.maxPages * PAGE_BYTES - this.top, this.control.bytesLeft);
  }

  /** Gives the address of so many zeros, or nothing if there is no room. Needs the lock. */
  allocate(bytes: number): number | undefined {
    const [start, lines] = [this.top, Math.ceil(bytes / LINE_BYTES)];
    const end = start + LINE_BYTES * lines;
    if (end - start > this.room || !this.claim(end, end)) return undefined;
    this.header[LINES] += lines;
    return start;
  }

  /** Takes back all that was handed out since the top was `mark`. */
  rewind(mark: number): void {
    this.bytes.fill(0, mark, this.top);
    this.header[LINES] = (mark - HEADER_BYTES) / LINE_BYTES;
  }

  intsAt(address: number, count: number): Uint32Array {
    return new Uint32Array(this.bytes.buffer, address, count);
  }
}
