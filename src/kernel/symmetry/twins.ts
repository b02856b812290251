// A quick way to see that two members can be swapped, which settles most ties. If no value names
// either, a swap only exchanges their elements in each array, and changes nothing where those are
// equal. That looks at two elements of an array, where renaming moves them all.

import { partStart, valueCount, type ArrayType, type ScalarsetType } from "../../core/types.js";
import { componentsOf, perType, type Type } from "../../core/types.js";
import { eachSlot } from "../multiset.js";
import type { PackedPlace } from "../place.js";
import { NOTHING, type Code, type Label } from "../wasm/code.js";
import { jumpIf, seq, sequence, times } from "../wasm/control.js";

/** Jumps if some array in the state has different elements for two members of the set, given as i64s. */
export function compareElements(
  state: PackedPlace,
  set: ScalarsetType,
  pair: readonly [Code, Code],
  different: Label,
): Code {
  const startIn = (type: Type): number | undefined =>
    type.kind === "array" ? partStart(type.index, set) : undefined;
  const holdsIndexed: (type: Type) => boolean = perType(
    (type) => startIn(type) !== undefined || componentsOf(type).some(holdsIndexed),
  );

  function visit(place: PackedPlace): Code {
    const { type } = place;
    if (!holdsIndexed(type)) return NOTHING;
    if (type.kind === "record") return sequence(type.fields.map((_, at) => visit(place.field(at))));
    if (type.kind === "multiset") return eachSlot(place, (slot) => place.slot(slot, visit));
    const { index, element } = type as ArrayType;
    const start = startIn(type);
    return seq(
      start === undefined ? NOTHING : compare(place, start),
      holdsIndexed(element)
        ? times(valueCount(index), 1, (at) => place.element(at.widen(), visit))
        : NOTHING,
    );
  }

  const compare = (array: PackedPlace, start: number): Code =>
    array.element(pair[0].add(start), (first) =>
      array.element(pair[1].add(start), (second) => jumpIf(first.differsFrom(second), different)),
    );

  return visit(state);
}
