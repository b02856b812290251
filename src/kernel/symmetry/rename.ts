// Applies the members' shifts to a state, and sorts the multisets that this disturbs. A word is
// renamed in a local and without branches, since those could not be predicted.

import { componentsOf, holdsMultiset, perType, range, valueCount } from "../../core/types.js";
import type { ArrayType, MultisetType, Type } from "../../core/types.js";
import { bitsOf, elementOffset, fieldOffset, isSmall, itemsPerWord } from "../layout.js";
import { maskOf, wordsFor } from "../layout.js";
import { eachSlot, isOccupied } from "../multiset.js";
import { PackedPlace } from "../place.js";
import type { Sorter } from "../sort.js";
import { i64, NOTHING, type Code } from "../wasm/code.js";
import { bind, block, countUp, jumpIf, seq, sequence, times, when } from "../wasm/control.js";
import { word, type Allocator } from "../wasm/memory.js";
import { unrollLimit, type Members } from "./members.js";
import { eachRun } from "./pieces.js";
import { Relabeller } from "./relabel.js";

interface MovingPart {
  type: Type;
  from: number;
  to: Code;
}

const UNROLLED_WORDS = 4;

export class Renamer {
  private readonly relabeller: Relabeller;

  constructor(
    private readonly members: Members,
    private readonly sorter: Sorter,
    memory: Allocator,
  ) {
    this.relabeller = new Relabeller(members, memory);
  }

  /** `to` starts as a copy of `from`, whose multisets are sorted. */
  renameState(from: PackedPlace, to: PackedPlace): Code {
    const renameAll = this.rename(from, to, 1);
    return when(this.members.anyMoves(), seq(this.relabeller.prepare(), renameAll));
  }

  /** `copies` says how many unrolled copies of this code there are. */
  private rename(from: PackedPlace, to: PackedPlace, copies: number): Code {
    const { type } = from;
    if (!this.members.affects(type)) return NOTHING;
    if (isSmall(type)) return seq(to.store(this.renamed(type, from.load())), this.resort(to));
    if (type.kind === "record") {
      return sequence(
        type.fields.map((_, at) => this.rename(from.field(at), to.field(at), copies)),
      );
    }
    return type.kind === "array"
      ? this.renameArray(from, to, copies)
      : seq(this.renameSlots(from, to, copies), this.resort(to));
  }

  private resort(place: PackedPlace): Code {
    const { type } = place;
    if (!this.members.affects(type)) return NOTHING;
    if (type.kind === "record") {
      return sequence(type.fields.map((_, at) => this.resort(place.field(at))));
    }
    const sort = this.sorter.sortWithin(place);
    if (type.kind !== "multiset" || holdsMultiset(type.element)) return sort;
    return type.capacity > 1 ? when(place.element(i64(1), isOccupied), sort) : NOTHING;
  }

  private renameSlots(from: PackedPlace, to: PackedPlace, copies: number): Code {
    const type = from.type as MultisetType;
    if (itemsPerWord(type) === 0) {
      return eachSlot(from, (slot) =>
        from.slot(slot, (source) => to.slot(slot, (target) => this.rename(source, target, copies))),
      );
    }
    const oneWord: MultisetType = { ...type, capacity: itemsPerWord(type) };
    const renameWord = (at: Code): Code => {
      const [source, target] = [from, to].map(({ address }) => word(address.plus(at.mul(8))));
      return target.set(this.renamed(oneWord, source));
    };
    return block((done) =>
      countUp(0, wordsFor(bitsOf(type)), (at) =>
        seq(jumpIf(word(from.address.plus(at.mul(8))).isZero(), done), renameWord(at)),
      ),
    );
  }

  private renameArray(from: PackedPlace, to: PackedPlace, copies: number): Code {
    const { members } = this;
    const type = from.type as ArrayType;
    const { index, element } = type;
    const moves = members.affects(index);
    if (!moves && isSmall(element)) return this.renameWords(from, to);
    const [count, limit] = [valueCount(index), unrollLimit(copies)];
    const renameElement = (source: PackedPlace, target: PackedPlace): Code =>
      seq(
        moves && !(isSmall(element) && members.affects(element))
          ? target.copyFrom(source)
          : NOTHING,
        this.rename(source, target, count <= limit ? copies * count : copies),
      );
    return times(count, limit, (at) =>
      from.element(at.widen(), (source) =>
        to.element(this.newPosition(type, at.widen()), (target) => renameElement(source, target)),
      ),
    );
  }

  /** A word of zeros names no member, and most of a long queue is empty. */
  private renameWords(from: PackedPlace, to: PackedPlace): Code {
    const type = from.type as ArrayType;
    return eachRun(type, UNROLLED_WORDS, ({ count, pieceOf }) => {
      const run: ArrayType = { ...type, index: range(1, count) };
      const [source, target] = [from, to].map(
        (array) => new PackedPlace(run, pieceOf(array).address),
      );
      return when(source.load().ne(0), this.rename(source, target, 1));
    });
  }

  private newPosition({ index }: ArrayType, position: Code): Code {
    const { members } = this;
    if (!members.affects(index)) return position;
    return position.add(members.shiftOf(members.at(index, position)));
  }

  private renamed(type: Type, bits: Code): Code {
    return this.moved(type, this.relabeller.relabelled(type, bits));
  }

  private readonly hasMovingParts: (type: Type) => boolean = perType(
    (type) =>
      bitsOf(type) > 0 &&
      ((type.kind === "array" && this.members.affects(type.index)) ||
        componentsOf(type).some(this.hasMovingParts)),
  );

  /** A small value with the elements of its arrays in their new positions. */
  private moved(type: Type, value: Code): Code {
    if (!this.hasMovingParts(type)) return value;
    const parts = this.movingParts(type);
    const mask = parts.reduce(
      (all, part) => all | (maskOf(bitsOf(part.type)) << BigInt(part.from)),
      0n,
    );
    return bind(value, (bits) =>
      parts.reduce(
        (whole, { type: inner, from, to }) =>
          whole.or(this.moved(inner, bits.shr(from).and(maskOf(bitsOf(inner)))).shl(to)),
        type.kind === "array" ? i64(0) : bits.and(~mask),
      ),
    );
  }

  /** With their offsets in bits, before and after. */
  private movingParts(type: Type): MovingPart[] {
    const staying = (inner: Type, from: number): MovingPart => ({
      type: inner,
      from,
      to: i64(from),
    });
    if (type.kind === "record") {
      return type.fields
        .map((field, at) => staying(field.type, fieldOffset(type, at)))
        .filter((part) => this.hasMovingParts(part.type));
    }
    const row = type as ArrayType | MultisetType;
    const length = row.kind === "array" ? valueCount(row.index) : row.capacity;
    return Array.from({ length }, (_, at) => {
      const part = staying(row.element, elementOffset(row, at));
      if (row.kind === "multiset") return part;
      return { ...part, to: this.newPosition(row, i64(at)).mul(bitsOf(row.element)) };
    });
  }
}
