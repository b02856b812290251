// Sorts states that did not come from this thread's kernel into bins, by their hash.

import type { OutboxShape } from "../../kernel/instance.js";
import { RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import type { Code } from "../../kernel/wasm/code.js";
import { bind, countUp, seq, when } from "../../kernel/wasm/control.js";
import { Address, at, int, intAt, PAGE_BYTES } from "../../kernel/wasm/memory.js";
import { ModuleBuilder } from "../../kernel/wasm/module.js";
import { copyWords } from "../../kernel/wasm/words.js";
import { xxh64 } from "../../kernel/xxh64.js";

export interface ScatterShape extends OutboxShape {
  readonly stateBytes: number;
  /** What comes in: records, or bare states. Records go out. */
  readonly input: "records" | "states";
  readonly by: "shard" | "rank";
}

const INPUT_BYTES = 32 << 10;
/** The top of a hash picks the rank, since no shard or table looks at it. */
const RANK_BITS = 22;

export class Scatter {
  /** The bytes in each bin. */
  readonly lengths: Int32Array;
  /** All the bins, in equal parts. */
  readonly bins: Uint8Array;
  private readonly input: Uint8Array;
  private readonly binBytes: number;
  private readonly stride: number;
  private readonly run: (items: number) => void;

  /** `onFull` must empty that bin at least. */
  constructor(
    private readonly shape: ScatterShape,
    onFull: (bin: number) => void,
  ) {
    const { stateBytes, count, capacity, input } = shape;
    this.stride = stateBytes + (input === "records" ? RECORD_HEADER_BYTES : 0);
    this.binBytes = capacity * (RECORD_HEADER_BYTES + stateBytes);
    const inputStart = 8 * count;
    const binsStart = inputStart + this.stride * Math.ceil(INPUT_BYTES / this.stride);
    const pages = Math.ceil((binsStart + count * this.binBytes) / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.lengths = new Int32Array(memory.buffer, 0, count);
    this.input = new Uint8Array(memory.buffer, inputStart, binsStart - inputStart);
    this.bins = new Uint8Array(memory.buffer, binsStart, count * this.binBytes);
    const { exports } = new WebAssembly.Instance(this.compile(), { env: { memory, onFull } });
    this.run = exports.run as (items: number) => void;
  }

  add(items: Uint8Array): void {
    for (let start = 0; start < items.length; start += this.input.length) {
      const part = items.subarray(start, start + this.input.length);
      this.input.set(part);
      this.run(part.length / this.stride);
    }
  }

  /** Empties a bin, and gives its records, which last until the next `add`. */
  take(bin: number): Uint8Array {
    const records = this.bins.subarray(bin * this.binBytes).subarray(0, this.lengths[bin]);
    this.lengths[bin] = 0;
    return records;
  }

  private binOf(hash: Code): Code {
    const { by, count } = this.shape;
    // Shards are picked as the kernel picks outboxes.
    if (by === "shard") {
      return hash
        .shr(32)
        .narrow()
        .and(count - 1);
    }
    return hash
      .shr(64 - RANK_BITS)
      .mul(count)
      .shr(RANK_BITS)
      .narrow();
  }

  private compile(): WebAssembly.Module {
    const { stride, binBytes } = this;
    const { stateBytes } = this.shape;
    const module = new ModuleBuilder();
    const onFull = module.declare("onFull", ["i32"]);
    const place = (item: Address, state: Address, hash: Code, bin: Code): Code => {
      const length = intAt(new Address(0), bin);
      const write = (record: Address): Code =>
        seq(
          int(record).set(hash.narrow()),
          int(record.plus(4)).set(stride > stateBytes ? int(item.plus(4)) : 0),
          copyWords(record.plus(RECORD_HEADER_BYTES), state, stateBytes / 8),
        );
      return seq(
        bind(bin.mul(binBytes).add(length).add(this.bins.byteOffset), (free) => write(at(free))),
        length.increase(RECORD_HEADER_BYTES + stateBytes),
        when(length.eq(binBytes), onFull.call(bin)),
      );
    };
    const scatter = (item: Address, state = item.plus(stride - stateBytes)): Code =>
      bind(xxh64(state, stateBytes / 8), (hash) =>
        bind(this.binOf(hash), (bin) => place(item, state, hash, bin)),
      );
    module
      .export("run", ["i32"], "void")
      .define((items) =>
        countUp(
          0,
          items.mul(stride),
          (offset) => scatter(new Address(this.input.byteOffset, offset)),
          stride,
        ),
      );
    return module.compile("private");
  }
}
