// Values as a protocol writes them.

import { innerPlaces, type Place } from "../../core/interpreter/cells.js";
import { selector } from "../../core/interpreter/format.js";
import { describeValue, isSimple, lowest, type Type } from "../../core/types.js";
import type { Spelling } from "../../trace/changes.js";
import { LINES } from "../chip/controller.js";
import { indexOf, isSet } from "../chip/values.js";

export const NONE = "none";

export function spellValue(place: Place): string {
  const { type } = place;
  if (isSimple(type)) {
    return place.cells[place.start] === undefined
      ? NONE
      : describeValue(type, place.cells[place.start]);
  }
  const parts = innerPlaces(place).map(spellValue);
  if (isSet(type)) {
    const index = indexOf(type);
    return `{${parts.flatMap((part, at) => (part === NONE ? [] : [describeValue(index, lowest(index) + at)])).join(", ")}}`;
  }
  if (type.kind === "record") {
    return `(${parts.map((part, at) => `${type.fields[at].name}: ${part}`).join(", ")})`;
  }
  return isBlock(type) && (parts.length === 1 || parts.every((part) => part === NONE))
    ? parts[0]
    : `[${parts.join(", ")}]`;
}

const isBlock = (type: Type): boolean => type.name === "Block";

export const SPELLING: Spelling = {
  isAtom: (type) => isSimple(type) || isSet(type) || isBlock(type),
  value: spellValue,
  selector: (type, position) => selector(type, position).replace(`.${LINES}`, ""),
};
