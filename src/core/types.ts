// The types of the core model. A simple value is a number: an integer stands for itself, and a
// member of an enum, scalarset or union for its position, from 0.

interface Named {
  readonly name?: string;
}

export interface RangeType extends Named {
  readonly kind: "range";
  readonly low: number;
  readonly high: number;
}

export interface EnumType extends Named {
  readonly kind: "enum";
  readonly members: readonly string[];
}

/** Members that the model cannot tell apart. They print as `name_first`, `name_first+1`, ... */
export interface ScalarsetType {
  readonly kind: "scalarset";
  readonly name: string;
  readonly size: number;
  readonly first: number;
}

export type UnionPart = EnumType | ScalarsetType;

/** The members of its parts, one part after another. */
export interface UnionType extends Named {
  readonly kind: "union";
  readonly parts: readonly UnionPart[];
}

export interface Field {
  readonly name: string;
  readonly type: Type;
}

export interface RecordType extends Named {
  readonly kind: "record";
  readonly fields: readonly Field[];
}

export interface ArrayType extends Named {
  readonly kind: "array";
  readonly index: SimpleType;
  readonly element: Type;
}

export interface MultisetType extends Named {
  readonly kind: "multiset";
  readonly capacity: number;
  readonly element: Type;
}

/** The position of an element in a multiset. It can be bound and used, but never stored. */
export interface SlotType extends Named {
  readonly kind: "slot";
  readonly multiset: MultisetType;
}

export type SymbolicType = UnionPart | UnionType;
export type SimpleType = RangeType | SymbolicType;
export type Type = SimpleType | RecordType | ArrayType | MultisetType | SlotType;

export const BOOLEAN: EnumType = { kind: "enum", name: "boolean", members: ["false", "true"] };

export const range = (low: number, high: number): RangeType => ({ kind: "range", low, high });

export const isSymbolic = (type: Type): type is SymbolicType =>
  type.kind === "enum" || type.kind === "scalarset" || type.kind === "union";

export const isSimple = (type: Type): type is SimpleType =>
  type.kind === "range" || isSymbolic(type);

export const partsOf = (type: Type): readonly UnionPart[] =>
  type.kind === "union" ? type.parts : isSymbolic(type) ? [type] : [];

export function valueCount(type: SimpleType): number {
  switch (type.kind) {
    case "range":
      return type.high - type.low + 1;
    case "enum":
      return type.members.length;
    case "scalarset":
      return type.size;
    case "union":
      return type.parts.reduce((sum, part) => sum + valueCount(part), 0);
  }
}

export const lowest = (type: SimpleType): number => (type.kind === "range" ? type.low : 0);

export const highest = (type: SimpleType): number =>
  type.kind === "range" ? type.high : valueCount(type) - 1;

/** The value of `part`'s first member within `type`, if it is one of its parts. */
export function partStart(type: Type, part: UnionPart): number | undefined {
  let start = 0;
  for (const each of partsOf(type)) {
    if (each === part) return start;
    start += valueCount(each);
  }
  return undefined;
}

/** The part that a value lies in, and its position there. */
export function splitValue(type: SymbolicType, value: number): [UnionPart, number] {
  for (const part of partsOf(type)) {
    if (value < valueCount(part)) return [part, value];
    value -= valueCount(part);
  }
  throw new Error(`a value lies outside ${describeType(type)}`);
}

/** The same value in another type, or nothing if that type lacks it. */
export function convertValue(value: number, from: SimpleType, to: SimpleType): number | undefined {
  if (from.kind === "range") return value >= lowest(to) && value <= highest(to) ? value : undefined;
  const [part, position] = splitValue(from, value);
  const start = partStart(to, part);
  return start === undefined ? undefined : start + position;
}

/** The types directly inside a compound one. */
export function componentsOf(type: Type): readonly Type[] {
  if (type.kind === "record") return type.fields.map((field) => field.type);
  return type.kind === "array" || type.kind === "multiset" ? [type.element] : [];
}

/** Remembers a function of types, which share parts and would be walked exponentially often. */
export function perType<T>(compute: (type: Type) => T): (type: Type) => T {
  const known = new WeakMap<Type, T>();
  return (type) => {
    if (!known.has(type)) known.set(type, compute(type));
    return known.get(type) as T;
  };
}

/** A type and all those stored within it. */
export const typesWithin: (type: Type) => ReadonlySet<Type> = perType(
  (type) => new Set([type, ...componentsOf(type).flatMap((inner) => [...typesWithin(inner)])]),
);

export const holdsMultiset: (type: Type) => boolean = perType(
  (type) => type.kind === "multiset" || componentsOf(type).some(holdsMultiset),
);

/** How many simple values a type holds, with one more for each slot of a multiset. */
export const cellCount: (type: Type) => number = perType((type) => {
  switch (type.kind) {
    case "record":
      // Even an empty record counts, or a limit on cells would not limit the walks over a type.
      return type.fields.reduce((sum, field) => sum + cellCount(field.type), 0) || 1;
    case "array":
      return valueCount(type.index) * cellCount(type.element);
    case "multiset":
      return type.capacity * (1 + cellCount(type.element));
    default:
      return 1;
  }
});

/** Whether a value of one type is, as it stands, a value of the other. */
export function sameShape(a: Type, b: Type): boolean {
  if (a === b) return true;
  switch (a.kind) {
    case "enum":
    case "scalarset":
      return false;
    case "range":
      return b.kind === "range" && a.low === b.low && a.high === b.high;
    case "union":
      return b.kind === "union" && pairwise(a.parts, b.parts, sameShape);
    case "record":
      return b.kind === "record" && pairwise(a.fields, b.fields, sameField);
    case "array":
      return b.kind === "array" && sameShape(a.index, b.index) && sameShape(a.element, b.element);
    case "multiset":
      return b.kind === "multiset" && a.capacity === b.capacity && sameShape(a.element, b.element);
    case "slot":
      return b.kind === "slot" && sameShape(a.multiset, b.multiset);
  }
}

const sameField = (a: Field, b: Field): boolean => a.name === b.name && sameShape(a.type, b.type);

const pairwise = <T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean): boolean =>
  a.length === b.length && a.every((item, at) => same(item, b[at]));

export function describeType(type: Type): string {
  if (type.name !== undefined) return type.name;
  switch (type.kind) {
    case "range":
      return `${type.low}..${type.high}`;
    case "enum":
      return `enum {${type.members.slice(0, 3).join(", ")}${type.members.length > 3 ? ", ..." : ""}}`;
    case "union":
      return `union {${type.parts.map(describeType).join(", ")}}`;
    case "array":
      return `array [${describeType(type.index)}] of ${describeType(type.element)}`;
    case "multiset":
      return `multiset [${type.capacity}] of ${describeType(type.element)}`;
    case "slot":
      return "multiset index";
    default:
      return type.kind;
  }
}

export function describeValue(type: SimpleType, value: number | undefined): string {
  if (value === undefined) return "undefined";
  if (type.kind === "range") return String(value);
  const [part, position] = splitValue(type, value);
  return part.kind === "enum" ? part.members[position] : `${part.name}_${part.first + position}`;
}

/** Whether every value of the first type is one of the second. */
export function fitsIn(from: Type, to: Type): boolean {
  if (from.kind === "range" && to.kind === "range") {
    return from.low >= to.low && from.high <= to.high;
  }
  return partsOf(from).every((part) => partsOf(to).includes(part));
}

/** Whether a place of one type could be, or be a part of, a place of the other. */
export function mayOverlap(a: Type, b: Type): boolean {
  const holds = (outer: Type, inner: Type): boolean =>
    [...typesWithin(outer)].some((part) => sameShape(part, inner));
  return holds(a, b) || holds(b, a);
}
