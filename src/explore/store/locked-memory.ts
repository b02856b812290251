import { PAGE_BYTES } from "../../kernel/wasm/memory.js";
import type { Control } from "./control.js";

export const HEADER_BYTES = 64;

// The i32s of the header. The others are for subclasses.
const LOCK = 0;
const PAGES = 3;
const KIBIBYTES = 4;

const SPINS_BEFORE_SLEEP = 2000;

interface Views {
  readonly header: Int32Array;
  readonly bytes: Uint8Array;
}

const viewsOf = ({ buffer }: WebAssembly.Memory): Views => ({
  header: new Int32Array(buffer, 0, HEADER_BYTES / 4),
  bytes: new Uint8Array(buffer),
});

/** One thread's handle on a memory that all threads share, and that grows under a lock. */
export class LockedMemory {
  private views: Views;

  constructor(
    readonly memory: WebAssembly.Memory,
    protected readonly maxPages: number,
    protected readonly control: Control,
  ) {
    this.views = viewsOf(memory);
  }

  get bytes(): Uint8Array {
    return this.liveViews.bytes;
  }

  protected get header(): Int32Array {
    return this.liveViews.header;
  }

  /** Growing a memory that is not shared empties its views, also those of another handle. */
  private get liveViews(): Views {
    if (this.views.header.length === 0) this.views = viewsOf(this.memory);
    return this.views;
  }

  tryLock(): boolean {
    if (Atomics.compareExchange(this.header, LOCK, 0, 1) !== 0) return false;
    this.catchUp();
    return true;
  }

  /** Lets this thread see the pages that others have added. */
  catchUp(): void {
    if (this.header[PAGES] * PAGE_BYTES > this.bytes.length) this.refresh(0);
  }

  /** A batch is over in microseconds, so only a memory that is growing is worth sleeping for. */
  lock(): void {
    for (let spins = 0; !this.tryLock(); spins++) {
      if (spins > SPINS_BEFORE_SLEEP) Atomics.wait(this.header, LOCK, 1, 0.1);
    }
  }

  unlock(): void {
    Atomics.store(this.header, LOCK, 0);
  }

  /** Whether it may use `used` bytes in all, which reach up to the address `end`. */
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
    const pages = Math.min(this.maxPages, Math.ceil((1.5 * bytes) / PAGE_BYTES));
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
    this.views = viewsOf(this.memory);
  }
}
