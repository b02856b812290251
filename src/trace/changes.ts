import { innerPlaces, readCells, sameCells, type Place } from "../core/interpreter/cells.js";
import { formatValue, selector } from "../core/interpreter/format.js";
import { isSimple } from "../core/types.js";
import type { Change } from "../result/result.js";

/** What differs between two states. A multiset has no positions, so it gains and loses elements. */
export function changesBetween(before: Place, after: Place, path = ""): Change[] {
  const { type } = before;
  if (sameCells(readCells(before), readCells(after))) return [];
  if (isSimple(type)) return [{ path, from: formatValue(before), to: formatValue(after) }];
  const [earlier, later] = [innerPlaces(before), innerPlaces(after)];
  if (type.kind === "multiset") {
    return [
      ...without(earlier, later).map((removed) => ({ path, removed })),
      ...without(later, earlier).map((added) => ({ path, added })),
    ];
  }
  return earlier.flatMap((part, at) =>
    changesBetween(part, later[at], (path + selector(type, at)).replace(/^\./, "")),
  );
}

function without(elements: readonly Place[], others: readonly Place[]): string[] {
  const left = elements.map(formatValue);
  for (const other of others.map(formatValue)) {
    if (left.includes(other)) left.splice(left.indexOf(other), 1);
  }
  return left;
}
