// Multisets for Rumur: arrays of slots, sorted after each rule so that equal bags are equal states.

import { holdsMultiset, isSimple, type MultisetType, type Type } from "../../core/types.js";
import type { ComponentWriter, Library, LocalNamer } from "./library.js";
import { slotArray } from "./type-table.js";

export const isEmpty = (bag: string, slot: string): string => `isundefined(${bag}[${slot}].used)`;

/** Fills the first free slot with the item. */
export function adder(library: Library, type: MultisetType): string {
  const { types } = library;
  return library.once(["add_to", types.name(type)], (local) => {
    const [bag, item, k] = ["bag", "item", "k"].map(local);
    const copy = `${bag}[${k}].item := ${item};`;
    const body = [
      `for ${k}: ${types.name(slotArray(type).index)} do`,
      `  if ${isEmpty(bag, k)} then`,
      `    ${bag}[${k}].used := true;`,
      `    ${isSimple(type.element) ? `if !isundefined(${item}) then ${copy} end;` : copy}`,
      "    return;",
      "  end;",
      "end;",
      'error "a bag is full";',
    ];
    const parameters = [`var ${bag}: ${types.name(type)}`, `${item}: ${types.name(type.element)}`];
    return { parameters, body };
  });
}

/** Gives back a slot's index, and fails if the slot is empty. */
export function occupied(library: Library, type: MultisetType): string {
  const [name, index] = [type, slotArray(type).index].map((each) => library.types.name(each));
  return library.once(["held_in", name], (local) => {
    const [bag, k] = ["bag", "k"].map(local);
    const body = [`if ${isEmpty(bag, k)} then error "an element is gone"; end;`, `return ${k};`];
    return { parameters: [`${bag}: ${name}`, `${k}: ${index}`], result: index, body };
  });
}

/** Sorts every multiset within a value, inner ones first. */
export function sorter(library: Library, type: Type): string {
  const name = library.types.name(type);
  return library.once(["sort", name], (local) => {
    const a = local("a");
    const parameters = [`var ${a}: ${name}`];
    const sortInner: ComponentWriter = (at, inner) =>
      holdsMultiset(inner) ? [`${sorter(library, inner)}(${a}${at});`] : [];
    const isLeaf = type.kind === "multiset" && !holdsMultiset(type.element);
    const body = isLeaf ? [] : library.components(type, local, sortInner);
    if (type.kind !== "multiset") return { parameters, body };
    const spare = local("spare");
    const locals = [`${spare}: ${library.types.name(slotArray(type).element)}`];
    return { parameters, locals, body: [...body, ...exchanges(library, type, a, spare, local)] };
  });
}

function exchanges(
  library: Library,
  type: MultisetType,
  bag: string,
  spare: string,
  local: LocalNamer,
): string[] {
  const [j, k, index] = [local("j"), local("k"), library.types.name(slotArray(type).index)];
  const isBefore = `${before(library, type.element)}(${bag}[${k}].item, ${bag}[${j}].item)`;
  return [
    `for ${j}: ${index} do`,
    `  for ${k}: ${index} do`,
    `    if ${j} < ${k} & !${isEmpty(bag, k)} & (${isEmpty(bag, j)} | ${isBefore}) then`,
    `      ${spare} := ${bag}[${j}];`,
    `      ${bag}[${j}] := ${bag}[${k}];`,
    `      ${bag}[${k}] := ${spare};`,
    "    end;",
    "  end;",
    "end;",
  ];
}

/** A strict total order, with undefined first. */
function before(library: Library, type: Type): string {
  return library.relation("before", type, (a, b, local) => {
    if (!isSimple(type)) {
      const decide: ComponentWriter = (at, inner) => {
        const pair = `(${a}${at}, ${b}${at})`;
        const [same, less] = [library.same(inner), before(library, inner)];
        return [`if !${same}${pair} then return ${less}${pair}; end;`];
      };
      return [...library.components(type, local, decide), "return false;"];
    }
    const start = `if isundefined(${a}) | isundefined(${b}) then return !isundefined(${b}); end;`;
    if (type.kind === "range") return [start, `return ${a} < ${b};`];
    const k = local("k");
    return [
      start,
      `for ${k}: ${library.types.name(type)} do`,
      `  if ${b} = ${k} then return false; elsif ${a} = ${k} then return true; end;`,
      "end;",
      "return false;",
    ];
  });
}
