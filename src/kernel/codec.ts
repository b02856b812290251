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
  words.fill(0n);
  packPlace(placeOver(type, cells), 0, (offset, code) => {
    words[Math.floor(offset / WORD_BITS)] |= code << BigInt(offset % WORD_BITS);
  });
}

function packPlace(
  place: Place,
  offset: number,
  put: (offset: number, code: bigint) => void,
): void {
  const { type } = place;
  if (isSimple(type)) {
    const value = place.cells[place.start];
    if (value !== undefined) put(offset, BigInt(value) - codeBias(type));
  } else if (type.kind === "record") {
    innerPlaces(place).forEach((field, at) =>
      packPlace(field, offset + fieldOffset(type, at), put),
    );
  } else if (type.kind === "array") {
    innerPlaces(place).forEach((item, at) =>
      packPlace(item, offset + elementOffset(type, at), put),
    );
  } else if (type.kind === "multiset") {
    for (const slot of slotsOf(place).filter((each) => isOccupied(place, each))) {
      const start = offset + elementOffset(type, slot);
      packPlace(elementPlace(place, slot), start, put);
      put(start + bitsOf(type.element), 1n);
    }
  }
}

export function unpack(type: Type, packed: Uint8Array): Cells {
  const words = new BigUint64Array(Uint8Array.from(packed).buffer);
  const cells = undefinedCells(type);
  unpackPlace(placeOver(type, cells), 0, (offset, bits) =>
    BigInt.asUintN(bits, words[Math.floor(offset / WORD_BITS)] >> BigInt(offset % WORD_BITS)),
  );
  return cells;
}

function unpackPlace(
  place: Place,
  offset: number,
  get: (offset: number, bits: number) => bigint,
): void {
  const { type } = place;
  if (isSimple(type)) {
    const code = get(offset, bitsOf(type));
    if (code !== 0n) place.cells[place.start] = Number(code + codeBias(type));
  } else if (type.kind === "multiset") {
    for (const slot of slotsOf(place)) {
      const start = offset + elementOffset(type, slot);
      if (get(start + bitsOf(type.element), 1) === 0n) continue;
      setSlot(place, slot, []);
      unpackPlace(elementPlace(place, slot), start, get);
    }
  } else if (type.kind === "record") {
    innerPlaces(place).forEach((field, at) =>
      unpackPlace(field, offset + fieldOffset(type, at), get),
    );
  } else if (type.kind === "array") {
    innerPlaces(place).forEach((item, at) =>
      unpackPlace(item, offset + elementOffset(type, at), get),
    );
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
