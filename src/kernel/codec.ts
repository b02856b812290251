// Between the interpreter's cells and the kernel's packed words, for traces and tests.

import {
  elementPlace,
  innerPlaces,
  isOccupied,
  placeOver,
  setSlot,
  slotsOf,
  undefinedCells,
} from "../core/interpreter/cells.js";
import type { Cells, Place } from "../core/interpreter/cells.js";
import { isSimple, type RecordType, type SimpleType, type Type } from "../core/types.js";
import { bitsOf, codeBias, elementOffset, fieldOffset, WORD_BITS } from "./layout.js";

export function pack(type: Type, cells: Cells, words: BigUint64Array): void {
  const put = (offset: number, code: bigint): void => {
    words[Math.floor(offset / WORD_BITS)] |= code << BigInt(offset % WORD_BITS);
  };
  words.fill(0n);
  walk(placeOver(type, cells), 0, {
    value(simple, cell, offset) {
      const value = cells[cell];
      if (value !== undefined) put(offset, BigInt(value) - codeBias(simple));
    },
    slot(multiset, slot, flagOffset) {
      if (isOccupied(multiset, slot)) put(flagOffset, 1n);
    },
  });
}

export function unpack(type: Type, packed: Uint8Array): Cells {
  const words = new BigUint64Array(Uint8Array.from(packed).buffer);
  const get = (offset: number, bits: number): bigint =>
    BigInt.asUintN(bits, words[Math.floor(offset / WORD_BITS)] >> BigInt(offset % WORD_BITS));
  const cells = undefinedCells(type);
  walk(placeOver(type, cells), 0, {
    value(simple, cell, offset) {
      const code = get(offset, bitsOf(simple));
      if (code !== 0n) cells[cell] = Number(code + codeBias(simple));
    },
    slot(multiset, slot, flagOffset) {
      if (get(flagOffset, 1) === 1n) setSlot(multiset, slot, []);
    },
  });
  return cells;
}

/** Is told at which bit each part of a value is packed. */
interface Visitor {
  value(type: SimpleType, cell: number, offset: number): void;
  /** The slot's element is visited next if the slot is occupied by then. */
  slot(multiset: Place, slot: number, flagOffset: number): void;
}

function walk(place: Place, offset: number, visitor: Visitor): void {
  const { type } = place;
  if (isSimple(type)) {
    visitor.value(type, place.start, offset);
  } else if (type.kind === "record") {
    innerPlaces(place).forEach((field, at) => walk(field, offset + fieldOffset(type, at), visitor));
  } else if (type.kind === "array") {
    innerPlaces(place).forEach((item, at) => walk(item, offset + elementOffset(type, at), visitor));
  } else if (type.kind === "multiset") {
    for (const slot of slotsOf(place)) {
      const start = offset + elementOffset(type, slot);
      visitor.slot(place, slot, start + bitsOf(type.element));
      if (isOccupied(place, slot)) walk(elementPlace(place, slot), start, visitor);
    }
  }
}

/** Reads a simple field of up to 32 bits from the packed record that starts at a given byte. */
export function fieldReader(
  record: RecordType,
  index: number,
): (bytes: Uint8Array, start: number) => number | undefined {
  const type = record.fields[index].type as SimpleType;
  const [offset, bits, bias] = [fieldOffset(record, index), bitsOf(type), Number(codeBias(type))];
  const [first, last] = [offset >> 3, (offset + bits - 1) >> 3];
  return (bytes, start) => {
    let covering = 0;
    for (let at = last; at >= first; at--) covering = 256 * covering + bytes[start + at];
    const code = Math.floor(covering / 2 ** (offset % 8)) % 2 ** bits;
    return code === 0 ? undefined : code + bias;
  };
}
