import { compileKernel } from "../../kernel/compile.js";
import { KernelInstance } from "../../kernel/instance.js";
import { Outcome, RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import type { Abstraction } from "../abstraction/focus.js";
import type { CellLayout, Codes } from "./layout.js";

const OUTBOX = { count: 1, capacity: 64 };

/** Steps a small chip with the kernel, and hands each successor on. */
export class ChipStepper {
  private readonly kernel: KernelInstance;
  private readonly memory: DataView;
  private readonly successor: Codes;
  private readonly offsets: Int32Array;
  private readonly masks: Int32Array;

  constructor(
    { model }: Abstraction,
    cells: readonly CellLayout[],
    private readonly receive: (successor: Codes) => void,
  ) {
    const { image } = compileKernel(model, { scalarsets: [], deadlock: "off" });
    // A code is read as 32 bits, which may pass the end of the last record, so there is room to spare.
    this.kernel = new KernelInstance(image, { ...OUTBOX, capacity: OUTBOX.capacity + 1 }, () =>
      this.drain(),
    );
    this.kernel.resize(OUTBOX.capacity);
    this.memory = new DataView(this.kernel.bytes.buffer);
    this.successor = new Uint16Array(cells.length);
    this.offsets = Int32Array.from(cells, ({ offset }) => offset);
    this.masks = Int32Array.from(cells, ({ bits }) => (1 << bits) - 1);
  }

  /** Each of these says whether nothing failed. */
  start(): boolean {
    const outcome = this.kernel.exports.start();
    this.drain();
    return outcome === Outcome.none;
  }

  step(chip: Codes): boolean {
    const { kernel, memory, offsets } = this;
    const { inbox } = kernel.map;
    kernel.inboxState(0).fill(0);
    for (let at = 0; at < offsets.length; at++) {
      if (chip[at] === 0) continue;
      const address = inbox + (offsets[at] >> 3);
      memory.setInt32(
        address,
        memory.getInt32(address, true) | (chip[at] << (offsets[at] & 7)),
        true,
      );
    }
    kernel.exports.expand(0, 1, 0, 0);
    this.drain();
    return kernel.outcome === Outcome.none;
  }

  private drain(): void {
    const { kernel, memory, offsets, masks, successor } = this;
    const records = kernel.waiting(0);
    if (!records) return;
    const end = records.byteOffset + records.length;
    for (
      let state = records.byteOffset + RECORD_HEADER_BYTES;
      state < end;
      state += kernel.recordBytes
    ) {
      for (let at = 0; at < offsets.length; at++) {
        const word = memory.getInt32(state + (offsets[at] >> 3), true);
        successor[at] = (word >> (offsets[at] & 7)) & masks[at];
      }
      this.receive(successor);
    }
    kernel.empty(0);
  }
}
