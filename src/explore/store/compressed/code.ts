// The dictionaries' code, in WebAssembly. A dictionary numbers the distinct values of a run of words.
//
// Each function works through a batch, in which the values and their numbers each lie a fixed stride
// apart. Entries lie in chunks that double in size, so that they never move.

import { RECORD_HEADER_BYTES } from "../../../kernel/interface.js";
import { i32, i64, type Code, type Label } from "../../../kernel/wasm/code.js";
import { bind, block, countUp, jump, seq, sequence } from "../../../kernel/wasm/control.js";
import { times, variable, when } from "../../../kernel/wasm/control.js";
import {
  at,
  int,
  intAt,
  wordAt,
  type Address,
  type MemoryCell,
} from "../../../kernel/wasm/memory.js";
import { ModuleBuilder } from "../../../kernel/wasm/module.js";
import { copyWords, wordsDiffer } from "../../../kernel/wasm/words.js";
import { PRIME_1, xxh64 } from "../../../kernel/xxh64.js";
import { sharing } from "../allocation.js";
import { Table } from "../table-code.js";

/** Where a batch's values and numbers lie, how many there are, and where the list of chunks is. */
export type Batch = [
  values: number,
  valueStride: number,
  numbers: number,
  numberStride: number,
  items: number,
  chunks: number,
];
/** A table, its slots less one, and the count of its entries. */
export type Index = [table: number, mask: number, count: number];

export interface DictionaryExports {
  /** Writes the numbers that are below the index's count, and says how many values have none. */
  find(...operands: [...Batch, ...Index]): number;
  /** Numbers the values that `find` left, and gives the new count. */
  add(...operands: [...Batch, ...Index]): number;
  /** Writes the values. */
  expand(...operands: Batch): void;
  /** Enters the entries from `from` to `to` into a table. */
  rebuild(chunks: number, table: number, mask: number, from: number, to: number): void;
}

export interface RootExports {
  /** Copies the kept words into the roots. If items have a header, it gets the root's hash. */
  complete(states: number, roots: number, items: number, header: number): void;
  /** Copies them back. */
  restore(states: number, roots: number, items: number): void;
}

interface RootShape {
  readonly widths: { readonly states: number; readonly roots: number };
  readonly kept: readonly number[];
}

export const FIRST_CHUNK = 64;
/** An entry's chunk is the count of leading zeros in its number plus `FIRST_CHUNK`. */
export const CHUNKS = 32;
const MISSING = -1;
const UNROLLED_WORDS = 32;

/** Exports `NAME/WORDS` for each of the dictionaries' widths, and the `RootExports`. */
export function compileDictionaries(widths: number[], shape: RootShape): WebAssembly.Module {
  const module = new ModuleBuilder();
  for (const words of new Set(widths)) new Builder(module, words).exportAll();
  exportRoots(module, shape);
  return module.compile(sharing());
}

function exportRoots(module: ModuleBuilder, { widths, kept }: RootShape): void {
  const eachPair = (
    [states, roots, items]: Code[],
    header: Code,
    visit: (state: Address, root: Address) => Code,
  ): Code =>
    eachItem(
      [states, header.add(widths.states), roots, header.add(widths.roots), items],
      (state, { address }) => visit(state, address),
    );
  const keep = (state: Address, root: Address): Code =>
    sequence(kept.map((word, at) => wordAt(root, at).set(wordAt(state, word))));
  const sign = (record: Address): Code =>
    int(record).set(xxh64(record.plus(RECORD_HEADER_BYTES), widths.roots / 8).narrow());
  module.export("complete", ints(4), "void").define((...all) => {
    const header = all[3];
    return eachPair(all, header, (state, root) =>
      seq(keep(state.plus(header), root.plus(header)), when(header, sign(root))),
    );
  });
  module
    .export("restore", ints(3), "void")
    .define((...all) =>
      eachPair(all, i32(0), (state, root) =>
        sequence(kept.map((word, at) => wordAt(state, word).set(wordAt(root, at)))),
      ),
    );
}

export function exportsFor({ exports }: WebAssembly.Instance, words: number): DictionaryExports {
  const [find, add, expand, rebuild] = ["find", "add", "expand", "rebuild"].map(
    (name) => exports[`${name}/${words}`],
  );
  return { find, add, expand, rebuild } as DictionaryExports;
}

const ints = (count: number): "i32"[] => new Array<"i32">(count).fill("i32");

class Builder {
  constructor(
    private readonly module: ModuleBuilder,
    private readonly words: number,
  ) {}

  exportAll(): void {
    const { module, words } = this;
    module.export(`find/${words}`, ints(9), "i32").define((...all) => this.find(all));
    module.export(`add/${words}`, ints(9), "i32").define((...all) => this.add(all));
    module
      .export(`expand/${words}`, ints(6), "void")
      .define((...all) =>
        eachItem(all, (value, number) =>
          this.entry(all[5], number, (entry) => copyWords(value, entry, words)),
        ),
      );
    module
      .export(`rebuild/${words}`, ints(5), "void")
      .define((chunks, table, mask, from, to) =>
        countUp(from, to, (index) =>
          this.entry(chunks, index, (entry) =>
            bind(this.hash(entry), (hash) => new Table(at(table), mask).enter(hash, index)),
          ),
        ),
      );
  }

  /** It takes no lock. An entry that is newer than the count may be half written, and is passed over. */
  private find(operands: Code[]): Code {
    const [chunks, table, mask, count] = operands.slice(5);
    return variable(i32(0), (misses) => {
      const findOne = (value: Address, number: MemoryCell, done: Label): Code =>
        seq(
          bind(this.hash(value), (hash) =>
            new Table(at(table), mask).look(hash, (index) =>
              when(index.below(count), this.leaveIfSame(chunks, index, value, number, done)),
            ),
          ),
          number.set(MISSING),
          misses.increase(),
        );
      return seq(
        eachItem(operands, (value, number) => block((done) => findOne(value, number, done))),
        misses,
      );
    });
  }

  private add(operands: Code[]): Code {
    const [chunks, table, mask, before] = operands.slice(5);
    return variable(before, (count) => {
      const addOne = (value: Address, number: MemoryCell, done: Label): Code =>
        seq(
          bind(this.hash(value), (hash) =>
            new Table(at(table), mask).enter(hash, count, (index) =>
              this.leaveIfSame(chunks, index, value, number, done),
            ),
          ),
          this.entry(chunks, count, (entry) => copyWords(entry, value, this.words)),
          number.set(count),
          count.increase(),
        );
      return seq(
        eachItem(operands, (value, number) =>
          when(
            number.eq(MISSING),
            block((done) => addOne(value, number, done)),
          ),
        ),
        count,
      );
    });
  }

  private leaveIfSame(
    chunks: Code,
    index: Code,
    value: Address,
    number: MemoryCell,
    done: Label,
  ): Code {
    return this.entry(chunks, index, (entry) =>
      when(wordsDiffer(entry, value, this.words).isZero(), seq(number.set(index), jump(done))),
    );
  }

  /** The list of chunks says where entry 0 would lie if the chunk reached back so far. */
  private entry(chunks: Code, index: Code, use: (entry: Address) => Code): Code {
    const base = intAt(at(chunks), index.add(FIRST_CHUNK).leadingZeros());
    return bind(base.add(index.mul(8 * this.words)), (entry) => use(at(entry)));
  }

  /** The words' products do not wait for each other. Entries are compared in full, so it may be weak. */
  private hash(value: Address): Code {
    const scramble = (word: Code): Code => word.xor(word.shr(32)).mul(PRIME_1);
    return variable(i64(0), (sum) =>
      seq(
        times(this.words, UNROLLED_WORDS, (at) =>
          sum.set(sum.rotl(23).add(bind(wordAt(value, at), scramble))),
        ),
        (this.words > 1 ? scramble(sum) : sum).shr(32).narrow(),
      ),
    );
  }
}

function eachItem(
  [values, valueStride, numbers, numberStride, items]: Code[],
  visit: (value: Address, number: MemoryCell) => Code,
): Code {
  return variable(values, (value) =>
    variable(numbers, (number) =>
      countUp(0, items, () =>
        seq(
          visit(at(value), int(at(number))),
          value.increase(valueStride),
          number.increase(numberStride),
        ),
      ),
    ),
  );
}
