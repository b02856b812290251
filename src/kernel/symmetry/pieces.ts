// Cuts a packed value into pieces of at most one word, which is what a `Memo` can look up.

import { valueCount, type ArrayType, type RecordType } from "../../core/types.js";
import { bitsOf, fieldOffset, isSmall, itemsPerWord, maskOf, WORD_BITS } from "../layout.js";
import type { PackedPlace } from "../place.js";
import { i32, NOTHING, type Code } from "../wasm/code.js";
import { seq, times } from "../wasm/control.js";
import { word, type Address } from "../wasm/memory.js";

/** A wider group of fields would take too many values for its entries to be found again. */
const MAX_GROUP_BITS = 32;

/** Some of the bits of one word, left where they are. */
export class Piece {
  constructor(
    readonly address: Address,
    private readonly mask: bigint,
  ) {}

  load(): Code {
    return word(this.address).and(this.mask);
  }
}

export interface FieldGroup {
  readonly fields: number[];
  /** Within a record that starts a word. */
  pieceOf(record: PackedPlace): Piece;
}

/** The small fields that are wanted, in groups that each lie within one word. */
export function groupFields(type: RecordType, wanted: readonly number[]): FieldGroup[] {
  const groups: { word: number; bits: number; mask: bigint; fields: number[] }[] = [];
  const byOffset = wanted.toSorted((a, b) => fieldOffset(type, a) - fieldOffset(type, b));
  for (const at of byOffset.filter((each) => isSmall(type.fields[each].type))) {
    const [offset, bits] = [fieldOffset(type, at), bitsOf(type.fields[at].type)];
    const word = Math.floor(offset / WORD_BITS);
    let last = groups.at(-1);
    if (last?.word !== word || last.bits + bits > MAX_GROUP_BITS) {
      groups.push((last = { word, bits: 0, mask: 0n, fields: [] }));
    }
    last.bits += bits;
    last.mask |= maskOf(bits) << BigInt(offset % WORD_BITS);
    last.fields.push(at);
  }
  return groups.map(({ word, mask, fields }) => ({
    fields,
    pieceOf: ({ address }) => new Piece(address.plus(8 * word), mask),
  }));
}

/** The elements of an array that lie in one word: `count` of them, from position `first` on. */
export interface Run {
  readonly first: Code;
  readonly count: number;
  pieceOf(array: PackedPlace): Piece;
}

/** Visits each word of a large array of small elements. */
export function eachRun(type: ArrayType, unrollUpTo: number, visit: (run: Run) => Code): Code {
  const [total, perWord] = [valueCount(type.index), itemsPerWord(type)];
  const visitWord = (at: Code, count: number): Code =>
    visit({
      first: at.mul(perWord),
      count,
      pieceOf: ({ address }) =>
        new Piece(address.plus(at.mul(8)), maskOf(count * bitsOf(type.element))),
    });
  const [whole, rest] = [Math.floor(total / perWord), total % perWord];
  return seq(
    times(whole, unrollUpTo, (at) => visitWord(at, perWord)),
    rest > 0 ? visitWord(i32(whole), rest) : NOTHING,
  );
}
