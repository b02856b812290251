// Decides, between levels, in which form an exact store keeps its states, and converts it. States keep
// their shards and their numbers, so nothing else can tell.

import type { OutboxShape } from "../../kernel/instance.js";
import { tryToAllocate } from "./allocation.js";
import { Compressor, createCompression, Dictionaries } from "./compressed/compressor.js";
import type { Heap } from "./compressed/heap.js";
import { chooseSplit, hashOf, rootBytesOf, type Split } from "./compressed/split.js";
import type { Control } from "./control.js";
import type { Shard } from "./shard.js";
import { openExact, openHeap, reshape, type Store } from "./store.js";

/** Narrower states gain too little for the look-ups that their parts cost. */
export const LEAST_COMPRESSED_BYTES = 48;

/** A smaller search is over before compression would pay for its start. */
const FIRST_REVIEW_BYTES = 16 << 20;
const FIRST_REVIEW_SHARE = 1 / 16;
const LEAST_STATES = 1000;
/** So all the reviews together read each state less than twice. */
const GROWTH_BETWEEN_REVIEWS = 4;
/** A new form must bring the states and the dictionaries below this share of their size. */
const WORTHWHILE_SHARE = 0.7;
const SAMPLE_STATES = 4096;
const SAMPLE_BYTES = 8 << 20;

/** What is reviewed. No other thread may be at work on it. */
export interface Stored {
  readonly store: Store;
  readonly shards: readonly Shard[];
  readonly control: Control;
  readonly outboxes: OutboxShape;
  readonly stateBytes: number;
}

/** Work that yields wherever it can pause. */
type Work<Result> = Generator<void, Result>;

export class Reviewer {
  private nextAt?: number;

  /** If it `isEager`, it converts the store at every review, whatever that gains. For tests. */
  constructor(private readonly isEager = false) {}

  isDue({ store, control, stateBytes }: Stored): boolean {
    if (!store.heap) return false;
    const bytes = Math.min(FIRST_REVIEW_BYTES, FIRST_REVIEW_SHARE * control.budget.memory);
    this.nextAt ??= this.isEager ? 1 : Math.max(LEAST_STATES, bytes / stateBytes);
    return control.states >= this.nextAt;
  }

  /** Gives the store in a better form, if there is one. Its shards must then be opened again. */
  *review(stored: Stored): Work<Store | undefined> {
    const { store, control, stateBytes } = stored;
    this.nextAt = GROWTH_BETWEEN_REVIEWS * control.states;
    const heap = openHeap(store, control) as Heap;
    const roots = control.states * store.shape.stateBytes;
    const entries = store.compression ? new Dictionaries(store.compression, heap).bytes : 0;
    // The first states were a poor sample if the dictionaries have come to outweigh the roots.
    if (store.compression && entries < roots && !this.isEager) return undefined;

    const conversion = new Conversion(stored, heap);
    const goal = WORTHWHILE_SHARE * Math.min(roots + entries, control.states * stateBytes);
    const sample = yield* conversion.sample();
    if (sample.length === 0) return undefined;
    const split = chooseSplit(sample, stateBytes / 8);
    const compressed = yield* conversion.compress(split, this.isEager ? Infinity : goal);
    if (compressed || roots + entries <= control.states * stateBytes) return compressed;
    return yield* conversion.expand();
  }
}

class Conversion {
  constructor(
    private readonly stored: Stored,
    private readonly heap: Heap,
  ) {}

  /** It is chosen by the states' hashes, so neither threads nor timing change it. */
  *sample(): Work<Int32Array> {
    const { shards, control, stateBytes } = this.stored;
    const halves = stateBytes / 4;
    const wanted = Math.min(SAMPLE_STATES, Math.ceil(SAMPLE_BYTES / stateBytes));
    const bound = (2 ** 32 * wanted) / control.states;
    const chosen: Int32Array[] = [];
    for (const shard of shards) {
      yield* this.eachBatch(shard, ({ buffer, length }) => {
        const states = new Int32Array(buffer, 0, length / 4);
        for (let at = 0; at < states.length; at += halves) {
          if (hashOf(states, at, at + halves) >>> 0 >= bound) continue;
          chosen.push(states.slice(at, at + halves));
        }
        return true;
      });
    }
    const sample = new Int32Array(chosen.length * halves);
    chosen.forEach((state, at) => sample.set(state, at * halves));
    return sample;
  }

  /** Gives nothing, and leaves the store as it was, if that would take more than `goal` bytes. */
  *compress(split: Split, goal: number): Work<Store | undefined> {
    const { heap } = this;
    const { store, control, outboxes } = this.stored;
    const rootBytes = rootBytesOf(split);
    const allowance = goal - control.states * rootBytes;
    if (allowance <= 0) return undefined;
    const mark = heap.top;
    const compression = createCompression(split, heap, outboxes);
    let converted: Store | undefined;
    if (compression) {
      const dictionaries = new Dictionaries(compression, heap);
      const compressor = new Compressor(dictionaries, 0);
      converted = yield* this.convert(reshape(store, rootBytes, compression), (states) =>
        dictionaries.bytes > allowance ? undefined : compressor.compressStates(states),
      );
    }
    if (!converted) heap.rewind(mark);
    return converted;
  }

  expand(): Work<Store | undefined> {
    const { store, stateBytes } = this.stored;
    return this.convert(reshape(store, stateBytes), (states) => states);
  }

  /** All states are first written aside in their new form, so that it can give up until the end. */
  private *convert(
    target: Store,
    encode: (states: Uint8Array) => Uint8Array | undefined,
  ): Work<Store | undefined> {
    const { shards, control } = this.stored;
    const width = target.shape.stateBytes;
    const growth = Math.max(0, width - this.stored.store.shape.stateBytes);
    if (control.states * (width + growth) > control.bytesLeft) return undefined;
    const contents = tryToAllocate(() => shards.map(({ count }) => new Uint8Array(count * width)));
    if (!contents) return undefined;
    for (const [at, shard] of shards.entries()) {
      const isWhole = yield* this.eachBatch(shard, (states, first) => {
        const encoded = encode(states);
        if (encoded) contents[at].set(encoded, first * width);
        return encoded !== undefined;
      });
      if (!isWhole) return undefined;
    }
    const refilled = openExact(target, control);
    if (!refilled.every((shard) => shard.prepareRefill())) return undefined;
    for (const [at, shard] of refilled.entries()) {
      shard.refill(contents[at]);
      yield;
    }
    return target;
  }

  /** Says whether it got to the end. It stops if `visit` gives false, or if the search is halted. */
  private *eachBatch(
    shard: Shard,
    visit: (states: Uint8Array, first: number) => boolean,
  ): Work<boolean> {
    const { outboxes, stateBytes, control } = this.stored;
    const batch = new Uint8Array(outboxes.capacity * stateBytes);
    for (let first = 0; first < shard.count; first += outboxes.capacity) {
      const size = Math.min(outboxes.capacity, shard.count - first);
      shard.read(first, first + size, batch, 0);
      if (control.isHalted || !visit(batch.subarray(0, size * stateBytes), first)) return false;
      yield;
    }
    return true;
  }
}
