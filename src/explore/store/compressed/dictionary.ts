import { CHUNKS, FIRST_CHUNK, type DictionaryExports } from "./code.js";
import type { Heap } from "./heap.js";

// The i32s of a dictionary's header, which lies in the heap. The list of chunks follows them.
const COUNT = 0;
const SLOTS = 1;
const TABLE = 2;
const CAPACITY = 3;
const FIELDS = 4;

export const DICTIONARY_HEADER_BYTES = 4 * (FIELDS + CHUNKS);

const FIRST_SLOTS = 2 * FIRST_CHUNK;
const MAX_LOAD = 0.5;
/** The slots that an entry has in the present table and in those that it replaced, on average. */
const TABLE_BYTES_PER_ENTRY = 24;
/** V8 optimises a function only between calls. */
const ENTRIES_PER_CALL = 4096;

/** Where a batch has one field of each item. */
export interface Column {
  readonly address: number;
  readonly stride: number;
}

/**
 * One thread's handle on a dictionary. It looks values up without the lock, among the entries that
 * there were when it last held the lock. So a table that has been replaced stays where it is.
 */
export class Dictionary {
  private table = 0;
  private mask = 0;
  private count = 0;
  private readonly chunks: number;

  constructor(
    private readonly heap: Heap,
    private readonly address: number,
    private readonly words: number,
    private readonly code: DictionaryExports,
  ) {
    this.chunks = address + 4 * FIELDS;
  }

  /** About what its entries take. */
  get bytes(): number {
    return this.header[COUNT] * (8 * this.words + TABLE_BYTES_PER_ENTRY);
  }

  /** Writes the number of each value, and says whether there was room for the new ones. */
  number(values: Column, numbers: Column, items: number): boolean {
    if (this.table === 0 && !this.withLock(() => this.reserve(1))) return false;
    const run = (work: DictionaryExports["find"]): number =>
      work(
        values.address,
        values.stride,
        numbers.address,
        numbers.stride,
        items,
        this.chunks,
        this.table,
        this.mask,
        this.count,
      );
    const misses = run(this.code.find);
    if (misses === 0) return true;
    return this.withLock(() => {
      if (!this.reserve(misses)) return false;
      this.header[COUNT] = this.count = run(this.code.add);
      return true;
    });
  }

  expand(values: Column, numbers: Column, items: number): void {
    const { address, stride } = values;
    this.code.expand(address, stride, numbers.address, numbers.stride, items, this.chunks);
  }

  private get header(): Uint32Array {
    return this.heap.intsAt(this.address, FIELDS + CHUNKS);
  }

  private withLock(work: () => boolean): boolean {
    this.heap.lock();
    try {
      return work();
    } finally {
      this.heap.unlock();
    }
  }

  /** Makes room for more entries, and catches up with the other threads. */
  private reserve(more: number): boolean {
    let { header } = this;
    const needed = header[COUNT] + more;
    for (; needed > header[CAPACITY]; header = this.header) if (!this.addChunk()) return false;
    if (needed > MAX_LOAD * header[SLOTS]) {
      if (!this.replaceTable(needed)) return false;
      header = this.header;
    }
    [this.table, this.mask, this.count] = [header[TABLE], header[SLOTS] - 1, header[COUNT]];
    return true;
  }

  private addChunk(): boolean {
    const first = this.header[CAPACITY];
    const size = first + FIRST_CHUNK;
    const chunk = this.heap.allocate(8 * this.words * size);
    if (chunk === undefined) return false;
    this.header[FIELDS + Math.clz32(size)] = chunk - 8 * this.words * first;
    this.header[CAPACITY] += size;
    return true;
  }

  private replaceTable(entries: number): boolean {
    let slots = FIRST_SLOTS;
    while (entries > MAX_LOAD * slots) slots *= 2;
    const table = this.heap.allocate(4 * slots);
    if (table === undefined) return false;
    const { header } = this;
    for (let from = 0; from < header[COUNT]; from += ENTRIES_PER_CALL) {
      const to = Math.min(header[COUNT], from + ENTRIES_PER_CALL);
      this.code.rebuild(this.chunks, table, slots - 1, from, to);
    }
    [header[TABLE], header[SLOTS]] = [table, slots];
    return true;
  }
}
