import { describeValue, isSimple, lowest, type Type } from "../types.js";
import { innerPlaces, type Place } from "./cells.js";

/** How a part of a record or array is selected in the source. */
export function selector(type: Type, position: number): string {
  if (type.kind === "record") return `.${type.fields[position].name}`;
  return type.kind === "array"
    ? `[${describeValue(type.index, lowest(type.index) + position)}]`
    : "";
}

/** A value on one line. A record leaves out its undefined fields. */
export function formatValue(place: Place): string {
  const { type } = place;
  if (isSimple(type)) return describeValue(type, place.cells[place.start]);
  const parts = innerPlaces(place).map(formatValue);
  if (type.kind !== "record") return `[${parts.join(", ")}]`;
  const fields = parts.flatMap((text, at) =>
    text === "undefined" ? [] : [`${type.fields[at].name}: ${text}`],
  );
  return `{${fields.join(", ")}}`;
}
