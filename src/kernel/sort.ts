// Sorts multisets, so that states which differ only in the order of elements have equal words.

import { holdsMultiset, perType, valueCount, type MultisetType } from "../core/types.js";
import { bitsOf, isSmall, itemBits, itemsPerWord, maskOf, WORD_BITS, wordsFor } from "./layout.js";
import { eachSlot, isOccupied, removeElement } from "./multiset.js";
import { PackedPlace } from "./place.js";
import { sortedDownwards } from "./sorting-network.js";
import { i32, i64, NOTHING, type Code } from "./wasm/code.js";
import { bind, block, countUp, jumpIf, seq, sequence, times, variable } from "./wasm/control.js";
import { bindAll, leave, when, whileTrue } from "./wasm/control.js";
import { at, wordAt, type Address, type Allocator } from "./wasm/memory.js";
import type { ModuleBuilder, WasmFunction } from "./wasm/module.js";
import { copyWords, wordsAbove } from "./wasm/words.js";

const UNROLLED_WORDS = 16;
const NETWORK_SIZES = [4, 8];

/** Most multisets are nearly empty. A small network sorts those faster than a loop can branch. */
function networkSizes(type: MultisetType): number[] {
  if (itemsPerWord(type) === 0) return [];
  // A network for one more slot costs less than the branch that would avoid it.
  return [
    ...new Set(NETWORK_SIZES.map((size) => (type.capacity <= size + 1 ? type.capacity : size))),
  ];
}

export class Sorter {
  private readonly functionFor = perType((type) => this.compile(type as MultisetType));

  constructor(
    private readonly module: ModuleBuilder,
    private readonly memory: Allocator,
  ) {}

  /**
   * Sorts all the multisets in a place. A step changes few of them, so one is skipped if it equals
   * its twin in a sorted copy of the state, which lies `sortedCopy` bytes further on.
   */
  sortWithin(place: PackedPlace, sortedCopy?: number, depth = 0): Code {
    const { type } = place;
    const sortPart = (part: PackedPlace): Code => this.sortWithin(part, sortedCopy, depth + 1);
    if (!holdsMultiset(type)) return NOTHING;
    if (type.kind === "record") {
      return sequence(type.fields.map((_, i) => sortPart(place.field(i))));
    }
    if (type.kind === "array") {
      const count = valueCount(type.index);
      return times(count, depth <= 1 ? 8 : 1, (index) => place.element(index.widen(), sortPart));
    }
    const sort = this.functionFor(type).call(place.address.pointer, place.lowestBit);
    return sortedCopy === undefined
      ? sort
      : when(place.differsFrom(place.inCopyAt(sortedCopy)), sort);
  }

  /** Sorts downwards, which puts the occupied slots first. */
  private compile(type: MultisetType): WasmFunction {
    return this.module.declare("sort", ["i32", "i64"]).define((pointer, shift) => {
      const multiset = new PackedPlace(type, at(pointer), 0, isSmall(type) ? shift : i64(0));
      const sortInner = (slot: Code): Code =>
        multiset.slot(slot, (element) => this.sortWithin(element, undefined, 2));
      return seq(
        holdsMultiset(type.element) ? eachSlot(multiset, sortInner) : NOTHING,
        ...networkSizes(type).map((slots) => this.sortIfWithin(multiset, slots)),
        itemsPerWord(type) > 0 ? this.sortSmallSlots(multiset) : this.sortLargeSlots(multiset),
      );
    });
  }

  /** Sorts by a network and returns, if all but the first so many slots are blank. */
  private sortIfWithin(multiset: PackedPlace, slots: number): Code {
    const type = multiset.type as MultisetType;
    const [bits, perWord] = [itemBits(type), itemsPerWord(type)];
    const width = Math.min(WORD_BITS, bitsOf(type));
    const wordOf = (index: number): PackedPlace => multiset.part(type, index * WORD_BITS);
    const used = Math.ceil(slots / perWord);
    const slotsIn = (index: number): number => Math.min(perWord, slots - index * perWord);
    const sort = (words: Code[]): Code => {
      const items = Array.from({ length: slots }, (_, at) =>
        bind(words[Math.floor(at / perWord)].shr((at % perWord) * bits).and(maskOf(bits)), (item) =>
          // An alias can still write to an element that has been removed.
          item.and(i64(0).sub(item.shr(bits - 1))),
        ),
      );
      const pack = (sorted: Code[], index: number): Code =>
        sorted
          .slice(index * perWord, (index + 1) * perWord)
          .reduce((all, item, at) => all.or(item.shl(at * bits)));
      return bindAll(items, (row) =>
        sortedDownwards(row, (sorted) =>
          sequence(words.map((_, index) => wordOf(index).store(pack(sorted, index), width))),
        ),
      );
    };
    const loads = Array.from({ length: used }, (_, index) => wordOf(index).load(width));
    return bindAll(loads, (words) =>
      variable(words[used - 1].and(~maskOf(slotsIn(used - 1) * bits)), (rest) =>
        seq(
          times(wordsFor(bitsOf(type)) - used, UNROLLED_WORDS, (at) =>
            rest.set(rest.or(wordAt(multiset.address.plus(8 * used), at))),
          ),
          when(rest.isZero(), seq(sort(words), leave())),
        ),
      ),
    );
  }

  private sortSmallSlots(multiset: PackedPlace): Code {
    const type = multiset.type as MultisetType;
    const bits = itemBits(type);
    const sorted = this.memory.take(8 * type.capacity);
    const insert = (count: Code, item: Code): Code =>
      variable(count, (gap) => {
        const before = wordAt(sorted, gap.sub(1));
        const makeRoom = block((done) =>
          whileTrue(
            gap,
            jumpIf(before.below(item).isZero(), done),
            wordAt(sorted, gap).set(before),
            gap.increase(-1),
          ),
        );
        return seq(makeRoom, wordAt(sorted, gap).set(item));
      });
    return variable(i32(0), (count) =>
      seq(
        eachSlot(multiset, (slot) =>
          multiset.slot(slot, (element) =>
            seq(
              bind(element.load(bits), (item) => insert(count, item)),
              count.increase(),
            ),
          ),
        ),
        multiset.zero(),
        countUp(0, count, (index) =>
          multiset.element(index.widen(), (element) => element.store(wordAt(sorted, index), bits)),
        ),
      ),
    );
  }

  private sortLargeSlots(multiset: PackedPlace): Code {
    const type = multiset.type as MultisetType;
    const words = wordsFor(itemBits(type));
    const held = this.memory.take(8 * words);
    const slotAt = (index: Code): Address => multiset.address.plus(index.mul(8 * words));
    const insert = (index: Code): Code =>
      variable(index, (gap) => {
        const before = slotAt(gap.sub(1));
        const makeRoom = block((done) =>
          whileTrue(
            gap,
            jumpIf(wordsAbove(held, before, words).isZero(), done),
            copyWords(slotAt(gap), before, words),
            gap.increase(-1),
          ),
        );
        return seq(
          copyWords(held, slotAt(gap), words),
          makeRoom,
          copyWords(slotAt(gap), held, words),
        );
      });
    // An alias can still write to an element that has been removed, so empty slots are wiped.
    return countUp(0, type.capacity, (index) =>
      multiset.element(index.widen(), (element) =>
        when(isOccupied(element), insert(index), removeElement(element)),
      ),
    );
  }
}
