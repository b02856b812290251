import { RECORD_HEADER_BYTES } from "../../../kernel/interface.js";
import type { Control } from "../control.js";
import { ExactShard } from "../exact.js";
import type { ShardShape } from "../shard.js";
import type { Compressor } from "./compressor.js";

/** An exact shard of roots. Two states are equal just if their roots are. */
export class CompressedShard extends ExactShard {
  private rootsLength = 0;

  constructor(
    shape: ShardShape,
    memory: WebAssembly.Memory,
    control: Control,
    private readonly compressor: Compressor,
  ) {
    super(shape, memory, control);
  }

  override insert(records: Uint8Array): number {
    const roots = this.compressor.compressRecords(records);
    if (!roots) {
      this.control.runOutOfMemory();
      return -1;
    }
    this.rootsLength = roots.length;
    return super.insert(roots);
  }

  override inserted(length: number): Uint32Array {
    const [roots, records] = [super.inserted(this.rootsLength), this.compressor.records(length)];
    const rootStride = (RECORD_HEADER_BYTES + this.shape.stateBytes) / 4;
    const stride = (rootStride * records.length) / roots.length;
    for (let from = 0, to = 0; from < roots.length; from += rootStride, to += stride) {
      records[to] = roots[from];
    }
    return records;
  }

  protected override copyOut(start: number, end: number, target: Uint8Array, offset: number): void {
    const { compressor } = this;
    for (let from = start; from < end; from += compressor.capacity) {
      const to = Math.min(end, from + compressor.capacity);
      const states = compressor.expand(to - from, (roots, at) =>
        super.copyOut(from, to, roots, at),
      );
      this.copyBytes(states, target, offset);
      offset += states.length;
    }
  }
}
