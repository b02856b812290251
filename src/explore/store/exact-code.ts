// The visited set of one shard, in WebAssembly: a hash table, and behind it an arena in which the
// states lie in the order found.

import { RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import { i32, select, type Code } from "../../kernel/wasm/code.js";
import {
  bind,
  bindBoth,
  block,
  countUp,
  jumpIf,
  seq,
  sequence,
  variable,
  when,
  type Local,
} from "../../kernel/wasm/control.js";
import {
  Address,
  at,
  copyBytes,
  int,
  intAt,
  zeroBytes,
  type MemoryCell,
} from "../../kernel/wasm/memory.js";
import { ModuleBuilder } from "../../kernel/wasm/module.js";
import { copyWords, wordsDiffer } from "../../kernel/wasm/words.js";
import { xxh64 } from "../../kernel/xxh64.js";
import { sharing } from "./allocation.js";
import { HEADER_BYTES } from "./locked-memory.js";
import { Table } from "./table-code.js";

export interface ShardExports {
  /**
   * Adds the new states among the records at `RECORDS_START`, and gives the new count. Each
   * record's hash is replaced by its state's index.
   */
  insert(records: number, slots: number, count: number): number;
  /** Moves the arena behind a table of more slots, which it leaves empty. */
  makeRoom(count: number, slotsBefore: number, slots: number): void;
  /** Fills an empty table from the arena. */
  rebuild(count: number, slots: number): void;
}

const LINE_BYTES = 64;
const MAX_LINES_TOUCHED = 4;
/** Few enough that the cache lines touched for them are still there when they are used. */
const AT_ONCE = 256;

/** Where loads that only warm the cache leave their result, so that they are not optimised away. */
const SINK = new Address(HEADER_BYTES);
/** An i32 for each of the states being worked on. */
const NOTES = SINK.plus(LINE_BYTES);
export const RECORDS_START = NOTES.offset + 4 * AT_ONCE;

/** A table with its arena. */
class StateTable extends Table {
  constructor(
    start: Address,
    readonly stateBytes: number,
    mask: Code,
    private readonly arena: Code,
  ) {
    super(start, mask);
  }

  stateAddress(index: Code): Code {
    return this.arena.add(index.mul(this.stateBytes));
  }
}

/** The table starts at `tableStart`, and the arena directly after it. */
export function compileShard(stateBytes: number, tableStart: number): WebAssembly.Module {
  const module = new ModuleBuilder();
  /** V8 optimises a function only between calls, so each call takes few items. */
  const exportInParts = (
    name: string,
    work: (table: StateTable, from: Code, size: Code, count: Local) => Code,
  ): void => {
    const part = module.declare(name, ["i32", "i32", "i32", "i32"], "i32");
    part.define((from, size, slots, before) =>
      bindBoth(slots.sub(1), slots.shl(2).add(tableStart), (mask, arena) => {
        const table = new StateTable(new Address(tableStart), stateBytes, mask, arena);
        return variable(before, (count) => seq(work(table, from, size, count), count));
      }),
    );
    module.export(name, ["i32", "i32", "i32"], "i32").define((total, slots, before) =>
      variable(before, (count) => {
        const size = (from: Code): Code =>
          select(total.sub(from).below(AT_ONCE), total.sub(from), i32(AT_ONCE));
        return seq(
          countUp(
            0,
            total,
            (from) => count.set(part.call(from, size(from), slots, count)),
            AT_ONCE,
          ),
          count,
        );
      }),
    );
  };
  exportInParts("insert", insertRecords);
  exportInParts("rebuild", enterStates);
  module.export("makeRoom", ["i32", "i32", "i32"], "void").define((count, before, slots) => {
    const table = new Address(tableStart);
    const [from, to] = [before, slots].map((each) => table.plus(each.shl(2)));
    return seq(copyBytes(to, from, count.mul(stateBytes)), zeroBytes(table, slots.shl(2)));
  });
  return module.compile(sharing());
}

/**
 * Most of a look-up is waiting for memory, and WebAssembly cannot prefetch. But loads that nothing
 * waits for overlap, as many as fit in the processor's window, so this loop does nothing else.
 */
function touch(size: Code, cellsOf: (item: Code) => Code[]): Code {
  return variable(i32(0), (sink) =>
    seq(
      countUp(0, size, (item) => sequence(cellsOf(item).map((cell) => sink.increase(cell)))),
      int(SINK).set(sink),
    ),
  );
}

function insertRecords(table: StateTable, from: Code, size: Code, count: Local): Code {
  const { stateBytes } = table;
  const [words, recordBytes] = [stateBytes / 8, RECORD_HEADER_BYTES + stateBytes];
  const lines = Math.min(MAX_LINES_TOUCHED, Math.ceil(stateBytes / LINE_BYTES));
  const touched = [
    ...Array.from({ length: lines }, (_, line) => line * LINE_BYTES),
    stateBytes - 4,
  ];
  const guessFor = (item: Code): MemoryCell => intAt(NOTES, item);

  const insert = (record: Address, guess: Code): Code =>
    block((done) => {
      const state = record.plus(RECORD_HEADER_BYTES);
      const leaveIfSame = (index: Code): Code =>
        bind(table.stateAddress(index), (stored) =>
          seq(int(record).set(index), jumpIf(wordsDiffer(at(stored), state, words).isZero(), done)),
        );
      return bind(int(record), (hash) =>
        seq(
          when(guess, leaveIfSame(guess)),
          table.enter(hash, count, leaveIfSame),
          bind(table.stateAddress(count), (free) => copyWords(at(free), state, words)),
          int(record).set(count),
          count.increase(),
        ),
      );
    });

  return bind(from.mul(recordBytes), (first) => {
    const recordAt = (item: Code): Address =>
      new Address(RECORDS_START, first.add(item.mul(recordBytes)));
    return seq(
      touch(size, (item) => [table.slot(table.home(int(recordAt(item))))]),
      countUp(0, size, (item) =>
        guessFor(item).set(bind(int(recordAt(item)), (hash) => table.guess(hash))),
      ),
      touch(size, (item) =>
        touched.map((offset) => int(at(table.stateAddress(guessFor(item))).plus(offset))),
      ),
      countUp(0, size, (item) =>
        bindBoth(recordAt(item).pointer, guessFor(item), (record, guess) =>
          insert(at(record), guess),
        ),
      ),
    );
  });
}

function enterStates(table: StateTable, from: Code, size: Code): Code {
  const hashOf = (item: Code): MemoryCell => intAt(NOTES, item);
  const hash = (item: Code): Code =>
    bind(table.stateAddress(from.add(item)), (state) =>
      xxh64(at(state), table.stateBytes / 8).narrow(),
    );
  return seq(
    countUp(0, size, (item) => hashOf(item).set(hash(item))),
    touch(size, (item) => [table.slot(table.home(hashOf(item)))]),
    countUp(0, size, (item) => bind(hashOf(item), (known) => table.enter(known, from.add(item)))),
  );
}
