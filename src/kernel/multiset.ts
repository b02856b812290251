// Operations on a packed multiset. A slot is named by its offset in bits, which a count of
// trailing zeros gives directly.

import type { MultisetType } from "../core/types.js";
import { bitsOf, isSmall, itemBits, itemsPerWord, WORD_BITS, wordsFor } from "./layout.js";
import type { PackedPlace } from "./place.js";
import { i64, type Code, type Label } from "./wasm/code.js";
import { bind, block, jump, seq, times, variable, when, whileTrue } from "./wasm/control.js";
import { wordAt } from "./wasm/memory.js";

/** The word-sized pieces of a multiset that hold its "occupied" bits. */
interface FlagWords {
  readonly count: number;
  /** The flags of one piece, and no other bits. */
  flags(piece: Code): Code;
  /** Where that piece has flags at all. */
  mask(piece: Code): Code;
  /** The slot whose flag is the lowest set bit of `flags`. */
  slot(piece: Code, flags: Code): Code;
}

function flagWords(multiset: PackedPlace): FlagWords {
  const type = multiset.type as MultisetType;
  const [elementBits, stride] = [bitsOf(type.element), wordsFor(itemBits(type))];
  const perWord = Math.max(1, itemsPerWord(type));
  const count = Math.ceil(type.capacity / perWord);
  const maskFor = (slots: number): Code => {
    let mask = 0n;
    for (let slot = 0; slot < slots; slot++) {
      mask |= 1n << BigInt((slot * itemBits(type) + elementBits) % WORD_BITS);
    }
    return i64(mask);
  };
  const wordOf = (piece: Code): Code =>
    isSmall(type)
      ? multiset.load()
      : wordAt(multiset.address.plus(8 * (stride - 1)), piece.mul(stride));
  return {
    count,
    flags: (piece) => wordOf(piece).and(maskFor(perWord)),
    mask: (piece) =>
      when(piece.eq(count - 1), maskFor(type.capacity - (count - 1) * perWord), maskFor(perWord)),
    slot: (piece, flags) =>
      piece
        .mul(stride * WORD_BITS)
        .widen()
        .add(flags.trailingZeros())
        .sub(elementBits % WORD_BITS),
  };
}

/** Runs `body` on each slot that is occupied when its turn comes. */
export function eachSlot(multiset: PackedPlace, body: (slot: Code) => Code): Code {
  return times(flagWords(multiset).count, 1, (piece) => eachSlotIn(multiset, piece, body));
}

/** Likewise for the slots in one word, where slots fit a word. */
export function eachSlotIn(multiset: PackedPlace, piece: Code, body: (slot: Code) => Code): Code {
  const { flags, slot } = flagWords(multiset);
  return variable(flags(piece), (waiting) => {
    const aboveLowest = waiting.xor(i64(0).sub(waiting));
    const advance = waiting.set(flags(piece).and(aboveLowest));
    return whileTrue(waiting.ne(0), bind(slot(piece, waiting), body), advance);
  });
}

export function occupiedCount(multiset: PackedPlace): Code {
  const { count, flags } = flagWords(multiset);
  return variable(i64(0), (sum) =>
    seq(
      times(count, 8, (piece) => sum.increase(flags(piece).popcount())),
      sum,
    ),
  );
}

/** The flag of the slot that holds `element`. */
const flagOf = (element: PackedPlace): PackedPlace =>
  element.part(element.type, bitsOf(element.type));

export const isOccupied = (element: PackedPlace): Code => flagOf(element).load(1).narrow();

/** Copies `value` into the first free slot, or jumps to `full`. */
export function addElement(multiset: PackedPlace, value: PackedPlace, full: Label): Code {
  const { count, flags, mask, slot } = flagWords(multiset);
  const findFree = block((found) => {
    const look = (piece: Code): Code =>
      bind(flags(piece).xor(mask(piece)), (free) =>
        when(free.ne(0), jump(found, slot(piece, free))),
      );
    return seq(times(count, 2, look), jump(full));
  }, "i64");
  return multiset.slot(findFree, (element) => {
    const bits = bitsOf(element.type);
    if (bits < WORD_BITS) return element.store(value.load().or(1n << BigInt(bits)), bits + 1);
    return seq(element.copyFrom(value), flagOf(element).store(i64(1), 1));
  });
}

export function removeElement(element: PackedPlace): Code {
  const bits = bitsOf(element.type);
  if (bits < WORD_BITS) return element.store(i64(0), bits + 1);
  return seq(element.zero(), flagOf(element).store(i64(0), 1));
}
