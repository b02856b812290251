// Between the interpreter's cells and the kernel's packed words, for traces and tests.

import {
  elementPlace,
  innerPlaces,
  isOccupied,
  placeOver,
  slotsOf,
} from "../core/interpreter/cells.js";
import type { Cells, Place } from "../core/interpreter/cells.js";
import { isSimple, type Type } from "../core/types.js";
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
