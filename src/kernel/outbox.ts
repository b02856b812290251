import { MAX_OUTBOXES, RECORD_HEADER_BYTES } from "./interface.js";
import { CanonicalForm } from "./symmetry/canonical.js";
import type { KernelUnit } from "./unit.js";
import { NOTHING, type Code } from "./wasm/code.js";
import { bind, seq, when } from "./wasm/control.js";
import { at, int, type Address, type MemoryCell } from "./wasm/memory.js";
import type { WasmFunction } from "./wasm/module.js";
import { copyWords } from "./wasm/words.js";
import { xxh64 } from "./xxh64.js";

/** Sends new states on their way: into canonical form, and by their hash to an outbox. */
export class Outbox {
  readonly mask: MemoryCell;
  readonly cursors: Address;
  readonly parentId: MemoryCell;
  /** Brings the working state, whose multisets must be sorted, to `representative`. */
  readonly canonicalize: Code;
  readonly representative: Address;
  /** See `MemoryMap.shifts`. */
  readonly shifts?: Address;
  readonly send: WasmFunction;

  constructor(unit: KernelUnit) {
    this.mask = unit.cell();
    this.parentId = unit.cell();
    this.cursors = unit.memory.take(8 * MAX_OUTBOXES);
    const form = unit.scalarsets.length > 0 ? new CanonicalForm(unit, unit.scalarsets) : undefined;
    this.canonicalize = form?.compute.call() ?? NOTHING;
    this.representative = form?.result ?? unit.state.address;
    this.shifts = form?.shifts;
    const drain = unit.module.declare("drain");
    this.send = unit.module.declare("send").define(() =>
      seq(
        this.canonicalize,
        bind(xxh64(this.representative, unit.words), (hash) =>
          this.append(hash, unit.words, drain),
        ),
      ),
    );
  }

  /** The high half of the hash picks the outbox; the low half is left for the table behind it. */
  private append(hash: Code, words: number, drain: WasmFunction): Code {
    return bind(hash.shr(32).narrow().and(this.mask).shl(3), (entry) => {
      const [cursor, limit] = [0, 4].map((offset) => int(this.cursors.plus(entry).plus(offset)));
      const write = (record: Code): Code =>
        seq(
          int(at(record)).set(hash.narrow()),
          int(at(record).plus(4)).set(this.parentId),
          copyWords(at(record).plus(RECORD_HEADER_BYTES), this.representative, words),
          cursor.set(record.add(RECORD_HEADER_BYTES + 8 * words)),
        );
      return seq(bind(cursor, write), when(cursor.eq(limit), drain.call()));
    });
  }
}
