// The hash table of one shard, in WebAssembly.
//
// States lie one after another in an arena, in the order found. The table has 2^k slots of 32
// bits and probes linearly. A slot's low k bits are a state's index plus one; the rest are bits
// of its hash, which rule out most other states without a look at the arena.

import { RECORD_HEADER_BYTES } from "../kernel/interface.js";
import { i32, type Code } from "../kernel/wasm/code.js";
import { bind, block, countUp, jump, jumpIf, seq, variable } from "../kernel/wasm/control.js";
import { when, whileTrue, type Local } from "../kernel/wasm/control.js";
import { Address, at, int, intAt, type Cell } from "../kernel/wasm/memory.js";
import { ModuleBuilder } from "../kernel/wasm/module.js";
import { copyWords, wordsDiffer } from "../kernel/wasm/words.js";
import { xxh64 } from "../kernel/xxh64.js";

export const SHARD_HEADER_BYTES = 128;
/** Where loads that only warm the cache leave their result, so that they are not optimised away. */
const SINK = new Address(64);

export interface ShardExports {
  /**
   * Adds the new states among the records that follow the header, and gives the new count. Each
   * record's hash is replaced by its state's index.
   */
  insert(records: number, slots: number, count: number): number;
  /** Fills an empty table from the arena. */
  rebuild(slots: number, count: number): void;
}

/** Few enough that the cache lines touched for them are still there when they are used. */
const RECORDS_AT_ONCE = 128;

class Table {
  constructor(
    private readonly start: Address,
    private readonly stateBytes: number,
    readonly mask: Code,
    private readonly arena: Code,
  ) {}

  slot(position: Code): Cell {
    return intAt(this.start, position);
  }

  state(index: Code): Address {
    return at(this.arena.add(index.mul(this.stateBytes)));
  }

  indexIn(entry: Code): Code {
    return entry.and(this.mask).sub(1);
  }

  entryFor(hash: Code, index: Code): Code {
    return hash.and(this.mask.xor(-1)).or(index.add(1));
  }

  /** Runs `onMatch` at each entry whose hash bits match, and then `onEmpty` at the first free slot. */
  probe(hash: Code, onMatch: (entry: Code) => Code, onEmpty: (slot: Cell) => Code): Code {
    return variable(hash.and(this.mask), (position) => {
      const slot = this.slot(position);
      const visit = bind(slot, (entry) =>
        when(entry.xor(hash).above(this.mask).isZero(), onMatch(entry)),
      );
      return seq(
        whileTrue(slot, visit, position.set(position.add(1).and(this.mask))),
        onEmpty(slot),
      );
    });
  }
}

/** The table starts at `tableStart`, and the arena directly after it. */
export function compileShard(stateBytes: number, tableStart: number): WebAssembly.Module {
  const module = new ModuleBuilder();
  const withTable = (slots: Code, use: (table: Table) => Code): Code =>
    bind(slots.sub(1), (mask) =>
      bind(slots.shl(2).add(tableStart), (arena) =>
        use(new Table(new Address(tableStart), stateBytes, mask, arena)),
      ),
    );
  const insertSome = module.declare("insert", ["i32", "i32", "i32", "i32"], "i32");
  insertSome.define((from, to, slots, before) =>
    withTable(slots, (table) =>
      variable(before, (count) => insertRecords(table, stateBytes, from, to, count)),
    ),
  );
  const recordBytes = RECORD_HEADER_BYTES + stateBytes;
  const stride = RECORDS_AT_ONCE * recordBytes;
  module.export("insert", ["i32", "i32", "i32"], "i32").define((records, slots, before) =>
    bind(records.mul(recordBytes).add(SHARD_HEADER_BYTES), (end) =>
      variable(before, (count) => {
        const upTo = (from: Code): Code => when(end.sub(from).above(stride), from.add(stride), end);
        const step = (from: Code): Code =>
          count.set(insertSome.call(from, upTo(from), slots, count));
        return seq(countUp(SHARD_HEADER_BYTES, end, step, stride), count);
      }),
    ),
  );
  module.export("rebuild", ["i32", "i32"], "void").define((slots, count) =>
    withTable(slots, (table) =>
      countUp(0, count, (index) =>
        bind(xxh64(table.state(index), stateBytes / 8).narrow(), (hash) =>
          table.probe(
            hash,
            () => seq(),
            (slot) => slot.set(table.entryFor(hash, index)),
          ),
        ),
      ),
    ),
  );
  return module.compile("shared");
}

/**
 * Most of a look-up is waiting for memory, and WebAssembly cannot prefetch. So two passes of loads
 * that nothing waits for bring in the slots and then the states, with their misses overlapping.
 */
function insertRecords(table: Table, stateBytes: number, from: Code, to: Code, count: Local): Code {
  const words = stateBytes / 8;
  const eachRecord = (body: (hash: Code, record: Address) => Code): Code =>
    countUp(
      from,
      to,
      (pointer) => bind(int(at(pointer)), (hash) => body(hash, at(pointer))),
      RECORD_HEADER_BYTES + stateBytes,
    );

  const warmUp = variable(i32(0), (sink) => {
    const touchSlot = (hash: Code): Code => sink.increase(table.slot(hash.and(table.mask)));
    const touchState = (hash: Code): Code =>
      block((done) => {
        const touch = (entry: Code): Code =>
          seq(sink.increase(int(table.state(table.indexIn(entry)))), jump(done));
        return table.probe(hash, touch, () => seq());
      });
    return seq(eachRecord(touchSlot), eachRecord(touchState), int(SINK).set(sink));
  });

  const insert = (hash: Code, record: Address): Code =>
    block((done) => {
      const state = record.plus(RECORD_HEADER_BYTES);
      const compare = (entry: Code): Code =>
        bind(table.state(table.indexIn(entry)).pointer, (stored) =>
          seq(
            int(record).set(table.indexIn(entry)),
            jumpIf(wordsDiffer(at(stored), state, words).isZero(), done),
          ),
        );
      const append = (slot: Cell): Code =>
        seq(
          bind(table.state(count).pointer, (free) => copyWords(at(free), state, words)),
          slot.set(table.entryFor(hash, count)),
          int(record).set(count),
          count.increase(),
        );
      return table.probe(hash, compare, append);
    });

  return seq(warmUp, eachRecord(insert), count);
}
