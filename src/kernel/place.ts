import type { ArrayType, MultisetType, RecordType, Type } from "../core/types.js";
import { bitsOf, elementOffset, fieldOffset, isSmall, itemBits, itemsPerWord } from "./layout.js";
import { maskOf, WORD_BITS, wordsFor } from "./layout.js";
import { i64, NOTHING, type Code } from "./wasm/code.js";
import { bind, seq, type Local } from "./wasm/control.js";
import { Address, word, type MemoryCell } from "./wasm/memory.js";
import { copyWords, wordsDiffer, zeroWords } from "./wasm/words.js";

/** Code that uses a place. It is handed the place, since finding one may take locals. */
export type PlaceUser = (place: PackedPlace) => Code;

/** Where a packed value lies: in memory, or in an i64 if it is small. */
export class PackedPlace {
  constructor(
    readonly type: Type,
    private readonly holder: Address | Code,
    /** Bits from the holder's start, as far as known at compile time. */
    private readonly offset = 0,
    /** Further bits, as an i64, that stay within the same word. */
    private readonly shift: Code = i64(0),
  ) {}

  get isInMemory(): boolean {
    return this.holder instanceof Address;
  }

  /** The word in which it starts. */
  get address(): Address {
    if (!(this.holder instanceof Address)) throw new Error("a value in a local has no address");
    return this.holder.plus(8 * Math.floor(this.offset / WORD_BITS));
  }

  /** Its lowest bit within that word. */
  get lowestBit(): Code {
    return this.shift.add(this.offset % WORD_BITS);
  }

  /** The same place in a copy of the whole that lies `bytes` further on. */
  inCopyAt(bytes: number): PackedPlace {
    return new PackedPlace(
      this.type,
      (this.holder as Address).plus(bytes),
      this.offset,
      this.shift,
    );
  }

  part(type: Type, offset: number): PackedPlace {
    return new PackedPlace(type, this.holder, this.offset + offset, this.shift);
  }

  field(index: number): PackedPlace {
    const type = this.type as RecordType;
    return this.part(type.fields[index].type, fieldOffset(type, index));
  }

  /** An element of an array or multiset by its position, an i64 that must be in range. */
  element(position: Code, use: PlaceUser): Code {
    const type = this.type as ArrayType | MultisetType;
    if (position.constant !== undefined) {
      return use(this.part(type.element, elementOffset(type, Number(position.constant))));
    }
    const [bits, perWord] = [itemBits(type), itemsPerWord(type)];
    if (isSmall(type)) return this.moved(type.element, i64(0), position.mul(bits), use);
    if (perWord <= 1) return this.moved(type.element, position.mul(wordsFor(bits)), i64(0), use);
    return bind(position, (index) =>
      bind(index.narrow().divUnsigned(perWord).widen(), (words) =>
        this.moved(type.element, words, index.sub(words.mul(perWord)).mul(bits), use),
      ),
    );
  }

  /** A multiset's element by its slot, which is its offset in bits. */
  slot(slot: Code, use: PlaceUser): Code {
    const { element } = this.type as MultisetType;
    if (isSmall(this.type)) return this.moved(element, i64(0), slot, use);
    return bind(slot, (offset) => {
      const shift = itemsPerWord(this.type as MultisetType) <= 1 ? i64(0) : offset.and(63);
      return this.moved(element, offset.shr(6), shift, use);
    });
  }

  private moved(type: Type, words: Code, bits: Code, use: PlaceUser): Code {
    const shifted = (holder: Address | Code): Code =>
      bind(this.shift.add(bits), (shift) => use(new PackedPlace(type, holder, this.offset, shift)));
    if (words.constant === 0n) return shifted(this.holder);
    const { offset, base } = (this.holder as Address).plus(words.narrow().shl(3));
    return base
      ? bind(base, (bound) => shifted(new Address(offset, bound)))
      : shifted(new Address(offset));
  }

  private get word(): Code {
    return this.holder instanceof Address ? word(this.address) : this.holder;
  }

  /** A small value, or else `bits` bits that lie within one word. */
  load(bits = bitsOf(this.type)): Code {
    return bits === 0 ? i64(0) : this.word.shr(this.lowestBit).and(maskOf(bits));
  }

  /** The counterpart of `load`. The value must fit. */
  store(value: Code, bits = bitsOf(this.type)): Code {
    if (bits === 0) return value.drop();
    const target = this.word as Local | MemoryCell;
    if (bits === WORD_BITS) return target.set(value);
    const others = i64(maskOf(bits)).shl(this.lowestBit).xor(-1);
    // The value comes first, as it may call a routine that writes this very word.
    return target.set(value.shl(this.lowestBit).or(target.and(others)));
  }

  copyFrom(source: PackedPlace): Code {
    if (isSmall(this.type)) return this.store(source.load());
    const { words, rest } = this.wholeWords();
    const tail = rest === 0 ? NOTHING : this.tail().store(source.tail().load(rest), rest);
    return seq(copyWords(this.address, source.address, words), tail);
  }

  zero(): Code {
    if (isSmall(this.type)) return this.store(i64(0));
    const { words, rest } = this.wholeWords();
    return seq(
      zeroWords(this.address, words),
      rest === 0 ? NOTHING : this.tail().store(i64(0), rest),
    );
  }

  differsFrom(other: PackedPlace): Code {
    if (isSmall(this.type)) return this.load().ne(other.load());
    const { words, rest } = this.wholeWords();
    const tailDiffers = this.tail().load(rest).ne(other.tail().load(rest));
    return wordsDiffer(this.address, other.address, words).or(tailDiffers);
  }

  /** The last word of a large value may be shared with its neighbours. */
  wholeWords(): { words: number; rest: number } {
    const bits = bitsOf(this.type);
    return { words: Math.floor(bits / WORD_BITS), rest: bits % WORD_BITS };
  }

  tail(): PackedPlace {
    return this.part(this.type, this.wholeWords().words * WORD_BITS);
  }
}
