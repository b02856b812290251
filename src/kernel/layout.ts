// How values are packed into 64-bit words. Rules work on the packed form directly.
//
// A simple value is stored as its code: 0 if undefined, else its position plus one. A value of up
// to 64 bits never straddles two words, so one aligned load reads it. A larger one starts on a
// word boundary. Unused bits are zero, so equal values have equal words.

import { highest, lowest, perType } from "../core/types.js";
import type { ArrayType, MultisetType, RecordType, SimpleType, Type } from "../core/types.js";
import { valueCount } from "../core/types.js";

export const WORD_BITS = 64;

export const wordsFor = (bits: number): number => Math.ceil(bits / WORD_BITS);

export const bitsOf: (type: Type) => number = perType((type) => {
  switch (type.kind) {
    case "record":
      return recordLayout(type).bits;
    case "array":
      return elementOffset(type, valueCount(type.index) - 1) + itemBits(type);
    case "multiset": {
      const bits = elementOffset(type, type.capacity - 1) + itemBits(type);
      // Sorting rewrites a large multiset by whole words, so it shares none.
      return bits > WORD_BITS ? wordsFor(bits) * WORD_BITS : bits;
    }
    case "slot":
      return WORD_BITS;
    default:
      return highestCode(type).toString(2).length;
  }
});

const highestCode = (type: SimpleType): bigint => BigInt(highest(type)) - codeBias(type);

/** A defined value is its code plus this. */
export const codeBias = (type: SimpleType): bigint => BigInt(lowest(type)) - 1n;

export const isSmall = (type: Type): boolean => bitsOf(type) <= WORD_BITS;

export const maskOf = (bits: number): bigint => (1n << BigInt(bits)) - 1n;

type Row = ArrayType | MultisetType;

/** A multiset's slot is its element with one more bit on top, set if the slot is occupied. */
export const itemBits = (type: Row): number =>
  bitsOf(type.element) + (type.kind === "multiset" ? 1 : 0);

/** 0 where an item is larger than a word. */
export const itemsPerWord = (type: Row): number =>
  itemBits(type) === 0 ? Infinity : Math.floor(WORD_BITS / itemBits(type));

export function elementOffset(type: Row, position: number): number {
  const [bits, perWord] = [itemBits(type), itemsPerWord(type)];
  if (perWord === 0) return position * wordsFor(bits) * WORD_BITS;
  return Math.floor(position / perWord) * WORD_BITS + (position % perWord) * bits;
}

export const fieldOffset = (type: RecordType, index: number): number =>
  recordLayout(type).offsets[index];

/** Largest field first, each into the tightest gap that holds it. */
const recordLayout: (type: Type) => { offsets: number[]; bits: number } = perType((type) => {
  const sizes = (type as RecordType).fields.map((field) => bitsOf(field.type));
  const offsets = sizes.map(() => 0);
  const gapsBySize = Array.from({ length: WORD_BITS }, (): number[] => []);
  let [words, bits] = [0, 0];
  for (const index of [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a])) {
    const size = sizes[index];
    if (size === 0) break;
    const gap = gapsBySize.find((gaps, room) => room >= size && gaps.length > 0)?.pop();
    offsets[index] = gap ?? words * WORD_BITS;
    if (gap === undefined) words += wordsFor(size);
    const end = offsets[index] + size;
    if (end % WORD_BITS > 0) gapsBySize[WORD_BITS - (end % WORD_BITS)].push(end);
    bits = Math.max(bits, end);
  }
  return { offsets, bits };
});
