// Symmetry by brute force, on the interpreter's states.

import {
  elementPlace,
  innerPlaces,
  isOccupied,
  placeOver,
  readCells,
  setSlot,
  slotsOf,
  sortMultisets,
  undefinedCells,
  writeCells,
} from "../../src/core/interpreter/cells.js";
import { isSimple, isSymbolic, splitValue } from "../../src/core/types.js";

const orders = (items) =>
  items.length <= 1
    ? [items]
    : items.flatMap((first) =>
        orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]),
      );

/** Every way to permute the scalarsets at once, each a map from a scalarset to its new order. */
export const allPermutations = (scalarsets) =>
  scalarsets.reduce(
    (partial, set) =>
      partial.flatMap((map) =>
        orders([...Array(set.size).keys()]).map((order) => new Map([...map, [set, order]])),
      ),
    [new Map()],
  );

function renamed(type, value, permutation) {
  if (value === undefined || !isSymbolic(type)) return value;
  const [part, position] = splitValue(type, value);
  return value - position + (permutation.get(part)?.[position] ?? position);
}

function move(from, to, permutation) {
  const { type } = from;
  if (isSimple(type)) return writeCells(to, [renamed(type, readCells(from)[0], permutation)]);
  if (type.kind === "multiset") {
    for (const slot of slotsOf(from).filter((each) => isOccupied(from, each))) {
      setSlot(to, slot, undefinedCells(type.element));
      move(elementPlace(from, slot), elementPlace(to, slot), permutation);
    }
    return;
  }
  const targets = innerPlaces(to);
  innerPlaces(from).forEach((part, at) => {
    move(
      part,
      targets[type.kind === "array" ? renamed(type.index, at, permutation) : at],
      permutation,
    );
  });
}

export function permute(type, state, permutation) {
  const result = placeOver(type, undefinedCells(type));
  move(placeOver(type, state), result, permutation);
  sortMultisets(result);
  return result.cells;
}

/** The same text for two states just if some permutation turns one into the other. */
export const bruteForceKey = (type, state, permutations) =>
  permutations.map((permutation) => permute(type, state, permutation).join()).sort()[0];
