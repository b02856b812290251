// The table of one shard of fingerprints, in WebAssembly.
//
// A slot holds a state's whole 64-bit hash, or 0. The table has any number of slots and is probed
// linearly. A hash's home rises with its low half, so the table can grow in place, by small steps.

import { RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import { i32, select, type Code } from "../../kernel/wasm/code.js";
import {
  bind,
  block,
  countUp,
  jumpIf,
  seq,
  variable,
  when,
  whileTrue,
  type Local,
} from "../../kernel/wasm/control.js";
import { Address, at, int, word, wordAt } from "../../kernel/wasm/memory.js";
import { ModuleBuilder } from "../../kernel/wasm/module.js";
import { copyWords } from "../../kernel/wasm/words.js";
import { xxh64 } from "../../kernel/xxh64.js";
import { sharing } from "./allocation.js";
import { RECORDS_START } from "./exact-code.js";

export interface FingerprintExports {
  /**
   * Adds the new states among the records from `first` on, `AT_ONCE` at most, and gives the new
   * count. Their words go to the tail, which starts with the state numbered `spilled`.
   */
  insert(first: number, size: number, slots: number, count: number, spilled: number): number;
  /** Empties `size` slots that lie at `source` into the table, the last one first. */
  move(source: number, size: number, slots: number): void;
}

export interface FingerprintLayout {
  readonly stateBytes: number;
  /** 8, or 12 where liveness needs each state's number after its hash. */
  readonly slotBytes: number;
  /** Room for `AT_ONCE` hashes and one more word. */
  readonly notesStart: number;
  readonly tailStart: number;
  readonly tableStart: number;
}

/** Few enough that the cache lines touched for them are still there when they are used. */
export const AT_ONCE = 256;

class Table {
  readonly isNumbered: boolean;

  constructor(
    readonly layout: FingerprintLayout,
    private readonly slots: Code,
  ) {
    this.isNumbered = layout.slotBytes > 8;
  }

  home(hash: Code): Code {
    return this.pointerTo(hash.narrow().widen().mul(this.slots.widen()).shr(32).narrow());
  }

  private pointerTo(position: Code): Code {
    return position.mul(this.layout.slotBytes).add(this.layout.tableStart);
  }

  /** Finds the slot that holds the hash, or else the empty one where it belongs. */
  probe(hash: Code, use: (slot: Address) => Code): Code {
    const { slotBytes, tableStart } = this.layout;
    return bind(this.pointerTo(this.slots), (end) =>
      variable(this.home(hash), (slot) =>
        seq(
          block((found) =>
            whileTrue(
              word(at(slot)).ne(hash),
              jumpIf(word(at(slot)).isZero(), found),
              slot.increase(slotBytes),
              when(slot.eq(end), slot.set(tableStart)),
            ),
          ),
          use(at(slot)),
        ),
      ),
    );
  }

  fill(slot: Address, hash: Code, index: Code): Code {
    return seq(word(slot).set(hash), this.isNumbered ? int(slot.plus(8)).set(index) : seq());
  }
}

export function compileFingerprints(layout: FingerprintLayout): WebAssembly.Module {
  const module = new ModuleBuilder();
  module
    .export("insert", ["i32", "i32", "i32", "i32", "i32"], "i32")
    .define((first, size, slots, before, spilled) =>
      variable(before, (count) =>
        seq(insertRecords(new Table(layout, slots), first, size, count, spilled), count),
      ),
    );
  module
    .export("move", ["i32", "i32", "i32"], "void")
    .define((source, size, slots) => moveSlots(new Table(layout, slots), source, size));
  return module.compile(sharing());
}

function insertRecords(table: Table, first: Code, size: Code, count: Local, spilled: Code): Code {
  const { stateBytes, notesStart, tailStart } = table.layout;
  const [words, notes] = [stateBytes / 8, new Address(notesStart)];
  const eachRecord = (visit: (record: Address, item: Code) => Code): Code =>
    countUp(0, size, (item) =>
      bind(first.add(item).mul(RECORD_HEADER_BYTES + stateBytes), (offset) =>
        visit(new Address(RECORDS_START, offset), item),
      ),
    );
  const noteHash = (record: Address, item: Code): Code =>
    bind(xxh64(record.plus(RECORD_HEADER_BYTES), words), (hash) =>
      wordAt(notes, item).set(select(hash.isZero(), hash.add(1), hash)),
    );
  // Loads that nothing waits for overlap, which brings the slots into the cache.
  const warm = variable(i32(0), (sink) =>
    seq(
      countUp(0, size, (item) => sink.increase(int(at(table.home(wordAt(notes, item)))))),
      int(notes.plus(8 * AT_ONCE)).set(sink),
    ),
  );
  const add = (record: Address, slot: Address, hash: Code): Code =>
    seq(
      table.fill(slot, hash, count),
      bind(count.sub(spilled).mul(stateBytes), (offset) =>
        copyWords(new Address(tailStart, offset), record.plus(RECORD_HEADER_BYTES), words),
      ),
      count.increase(),
    );
  const insert = (record: Address, item: Code): Code =>
    bind(wordAt(notes, item), (hash) =>
      table.probe(hash, (slot) =>
        seq(
          when(word(slot).isZero(), add(record, slot, hash)),
          table.isNumbered ? int(record).set(int(slot.plus(8))) : seq(),
        ),
      ),
    );
  return seq(eachRecord(noteHash), warm, eachRecord(insert));
}

function moveSlots(table: Table, source: Code, size: Code): Code {
  const move = (old: Address): Code =>
    bind(word(old), (hash) =>
      when(
        hash.ne(0),
        seq(
          word(old).set(0),
          table.probe(hash, (slot) => table.fill(slot, hash, int(old.plus(8)))),
        ),
      ),
    );
  return countUp(0, size, (done) =>
    bind(source.add(size.sub(done).sub(1).mul(table.layout.slotBytes)), (old) => move(at(old))),
  );
}
