import {
  elementPlace,
  innerPlaces,
  setSlot,
  slotsOf,
  undefinedCells,
  writeCells,
} from "../../src/core/interpreter/cells.js";
import { isSimple, lowest, valueCount } from "../../src/core/types.js";

/** Sparse states have many ties, which is where a canonical form goes wrong. */
export function fillAtRandom(place, random, density, inElements = 80) {
  const { type } = place;
  if (isSimple(type)) {
    if (random.chance(density))
      writeCells(place, [lowest(type) + random.below(Math.min(6, valueCount(type)))]);
  } else if (type.kind === "multiset") {
    for (const slot of slotsOf(place).filter(() => random.chance(density))) {
      setSlot(place, slot, undefinedCells(type.element));
      fillAtRandom(elementPlace(place, slot), random, inElements, inElements);
    }
  } else for (const part of innerPlaces(place)) fillAtRandom(part, random, density, inElements);
}
