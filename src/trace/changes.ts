import { innerPlaces, readCells, sameCells, type Place } from "../core/interpreter/cells.js";
import { formatValue, selector } from "../core/interpreter/format.js";
import { isSimple, type Type } from "../core/types.js";
import type { Change } from "../result/result.js";

/** How a language writes values and their parts. */
export interface Spelling {
  /** Whether a value changes as a whole. */
  isAtom(type: Type): boolean;
  value(place: Place): string;
  selector(type: Type, position: number): string;
}

const MURPHI: Spelling = { isAtom: isSimple, value: formatValue, selector };

/** What differs between two states. A multiset has no positions, so it gains and loses elements. */
export function changesBetween(
  before: Place,
  after: Place,
  path = "",
  spelling = MURPHI,
): Change[] {
  const { type } = before;
  if (sameCells(readCells(before), readCells(after))) return [];
  if (spelling.isAtom(type)) {
    return [{ path, from: spelling.value(before), to: spelling.value(after) }];
  }
  const [earlier, later] = [innerPlaces(before), innerPlaces(after)];
  if (type.kind === "multiset") {
    const [was, is] = [earlier, later].map((elements) => elements.map(spelling.value));
    return [
      ...without(was, is).map((removed) => ({ path, removed })),
      ...without(is, was).map((added) => ({ path, added })),
    ];
  }
  return earlier.flatMap((part, at) =>
    changesBetween(
      part,
      later[at],
      (path + spelling.selector(type, at)).replace(/^\./, ""),
      spelling,
    ),
  );
}

export function without(elements: readonly string[], others: readonly string[]): string[] {
  const left = [...elements];
  for (const other of others) if (left.includes(other)) left.splice(left.indexOf(other), 1);
  return left;
}
