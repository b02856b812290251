// How the interpreter stores values: a flat list with one cell for each simple value. A multiset
// is a row of slots, each a cell that is 1 if the slot is occupied, and then the element.

import {
  cellCount,
  holdsMultiset,
  isSimple,
  lowest,
  valueCount,
  type MultisetType,
  type RecordType,
  type Type,
} from "../types.js";

export type Cell = number | undefined;
export type Cells = Cell[];

/** A value where it is stored. */
export interface Place {
  readonly type: Type;
  readonly cells: Cells;
  readonly start: number;
}

export const placeOver = (type: Type, cells: Cells): Place => ({ type, cells, start: 0 });

export const undefinedCells = (type: Type): Cells => new Array(cellCount(type)).fill(undefined);

export const readCells = ({ type, cells, start }: Place): Cells =>
  cells.slice(start, start + cellCount(type));

export function writeCells({ cells, start }: Place, value: readonly Cell[]): void {
  for (let at = 0; at < value.length; at++) cells[start + at] = value[at];
}

export const sameCells = (a: readonly Cell[], b: readonly Cell[]): boolean =>
  a.every((cell, at) => cell === b[at]);

const fieldStarts = new WeakMap<RecordType, number[]>();

export function fieldPlace({ type, cells, start }: Place, index: number): Place {
  const record = type as RecordType;
  let starts = fieldStarts.get(record);
  if (!starts) {
    let end = 0;
    starts = record.fields.map((field) => (end += cellCount(field.type)) - cellCount(field.type));
    fieldStarts.set(record, starts);
  }
  return { type: record.fields[index].type, cells, start: start + starts[index] };
}

/** An element of an array or multiset, by its position from 0. */
export function elementPlace({ type, cells, start }: Place, position: number): Place {
  const { element } = type as MultisetType;
  const flag = type.kind === "multiset" ? 1 : 0;
  return { type: element, cells, start: start + position * (flag + cellCount(element)) + flag };
}

export function isOccupied(multiset: Place, slot: number): boolean {
  return multiset.cells[elementPlace(multiset, slot).start - 1] === 1;
}

/** Fills a slot, or empties it if there is no value. */
export function setSlot(multiset: Place, slot: number, value?: readonly Cell[]): void {
  const element = elementPlace(multiset, slot);
  multiset.cells[element.start - 1] = value ? 1 : undefined;
  writeCells(element, value ?? undefinedCells(element.type));
}

const positions = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

export const slotsOf = (multiset: Place): number[] =>
  positions((multiset.type as MultisetType).capacity);

/** The first occupied slot from this one on, or -1. */
export function nextOccupied({ type, cells, start }: Place, from: number): number {
  const { capacity, element } = type as MultisetType;
  const size = 1 + cellCount(element);
  for (let slot = from; slot < capacity; slot++) if (cells[start + slot * size] === 1) return slot;
  return -1;
}

export function firstFreeSlot(multiset: Place): number | undefined {
  const { capacity } = multiset.type as MultisetType;
  for (let slot = 0; slot < capacity; slot++) if (!isOccupied(multiset, slot)) return slot;
  return undefined;
}

function presentElements(multiset: Place): Place[] {
  const elements: Place[] = [];
  for (let slot = nextOccupied(multiset, 0); slot >= 0; slot = nextOccupied(multiset, slot + 1)) {
    elements.push(elementPlace(multiset, slot));
  }
  return elements;
}

/** The fields of a record, the elements of an array, or the present elements of a multiset. */
export function innerPlaces(place: Place): Place[] {
  const { type } = place;
  switch (type.kind) {
    case "record":
      return type.fields.map((_, index) => fieldPlace(place, index));
    case "array":
      return positions(valueCount(type.index)).map((at) => elementPlace(place, at));
    case "multiset":
      return presentElements(place);
    default:
      return [];
  }
}

export function clearPlace(place: Place): void {
  if (isSimple(place.type)) writeCells(place, [lowest(place.type)]);
  else if (place.type.kind === "multiset") writeCells(place, undefinedCells(place.type));
  else innerPlaces(place).forEach(clearPlace);
}

/** Puts every multiset in one fixed order, so that equal values have equal cells. */
export function sortMultisets(place: Place): void {
  if (!holdsMultiset(place.type)) return;
  const inner = innerPlaces(place);
  inner.forEach(sortMultisets);
  if (place.type.kind !== "multiset") return;
  const elements = inner.map(readCells).sort(compareCells);
  for (const { cells, start, type } of inner) {
    cells.fill(undefined, start - 1, start + cellCount(type));
  }
  elements.forEach((element, slot) => setSlot(place, slot, element));
}

function compareCells(a: Cells, b: Cells): number {
  const at = a.findIndex((cell, index) => cell !== b[index]);
  return at < 0 ? 0 : (a[at] ?? -Infinity) - (b[at] ?? -Infinity);
}
