// C's types, as gcc has them on x86-64, and the conversions between them.

import {
  binary,
  cast,
  constant,
  FALSE,
  not,
  type IntegerType,
  type Operator,
  type Term,
} from "../../terms.js";

export type CType =
  | CInteger
  | { readonly kind: "pointer"; readonly to: CType; readonly isAtomic?: boolean }
  | CAggregate
  /** `void`, a structure with no definition, or a local with no declaration. It holds any 64 bits. */
  | { readonly kind: "untyped" };

export interface CInteger extends IntegerType {
  readonly kind: "integer";
  readonly isBool?: boolean;
  readonly isAtomic?: boolean;
}

export type CAggregate =
  CStruct | { readonly kind: "array"; readonly of: CType; readonly length: number };

/** It has no fields until its definition has been read. */
export interface CStruct {
  readonly kind: "struct";
  readonly tag?: string;
  readonly fields: CField[];
}

export interface CField {
  readonly name: string;
  readonly type: CType;
  readonly offset: number;
}

/** The term gives an address, or a number that the type can hold. */
export interface CValue {
  readonly term: Term;
  readonly type: CType;
  /** For an address that has just been computed: the member that it lies in. */
  readonly field?: CField;
  /** The array that it lies in, if that is only a part of an object, and its index there. */
  readonly element?: { readonly length: number; readonly index: Term };
  /** The tests that the indices of the arrays further out are within their bounds. */
  readonly bounds?: readonly Term[];
}

const integer = (bits: number, isSigned: boolean): CInteger => ({
  kind: "integer",
  bits,
  isSigned,
});

export const INT = integer(32, true);
export const LONG = integer(64, true);
export const SIZE = integer(64, false);
export const UNTYPED: CType = { kind: "untyped" };
const BOOL: CInteger = { ...integer(8, false), isBool: true };

export const pointerTo = (to: CType): CType => ({ kind: "pointer", to });
export const completed = (type: CType): CType =>
  type.kind === "struct" && type.fields.length === 0 ? UNTYPED : type;
export const pointeeOf = (type: CType): CType =>
  type.kind === "pointer" ? completed(type.to) : UNTYPED;
/** Only a scalar can be updated in one step. */
export const atomicOf = (type: CType): CType =>
  type.kind === "integer" || type.kind === "pointer" ? { ...type, isAtomic: true } : type;
export const intValue = (term: Term): CValue => ({ term, type: INT });

export const isAggregate = (type: CType): type is CAggregate =>
  type.kind === "array" || (type.kind === "struct" && type.fields.length > 0);

function alignmentOf(type: CType): number {
  if (type.kind === "array") return alignmentOf(type.of);
  if (type.kind !== "struct") return sizeOf(type);
  return Math.max(1, ...type.fields.map((field) => alignmentOf(field.type)));
}

const roundedUp = (bytes: number, type: CType): number =>
  Math.ceil(bytes / alignmentOf(type)) * alignmentOf(type);

const endOfFields = ({ fields }: CStruct): number =>
  fields.slice(-1).reduce((_, { offset, type }) => offset + sizeOf(type), 0);

/** In bytes. As in gcc, `void` has one. */
export function sizeOf(type: CType): number {
  if (type.kind === "array") return type.length * sizeOf(type.of);
  if (type.kind === "struct") return Math.max(1, roundedUp(endOfFields(type), type));
  return type.kind === "untyped" ? 1 : representationOf(type).bits / 8;
}

export function addField(struct: CStruct, name: string, type: CType): void {
  struct.fields.push({ name, type, offset: roundedUp(endOfFields(struct), type) });
}

/** A scalar within an object. `field` is the innermost member that it is, or lies in. */
interface CScalar {
  readonly path: string;
  /** The same without the first members at its end, which lie where their structures do. */
  readonly shortPath: string;
  readonly offset: number;
  readonly type: CType;
  readonly field?: CField;
}

export function scalarsOf(type: CType): CScalar[] {
  if (!isAggregate(type)) return [{ path: "", shortPath: "", offset: 0, type }];
  const within = (scalars: CScalar[], path: string, offset: number, field?: CField): CScalar[] =>
    scalars.map((each) => ({
      path: path + each.path,
      shortPath: field?.offset === 0 && each.shortPath === "" ? "" : path + each.shortPath,
      offset: offset + each.offset,
      type: each.type,
      field: each.field ?? field,
    }));
  if (type.kind === "struct") {
    return type.fields.flatMap((field) =>
      within(scalarsOf(field.type), `.${field.name}`, field.offset, field),
    );
  }
  const [scalars, size] = [scalarsOf(type.of), sizeOf(type.of)];
  return Array.from({ length: type.length }, (_, at) =>
    within(scalars, `[${at}]`, at * size),
  ).flat();
}

export const QUALIFIERS =
  "const volatile register static extern inline __always_inline restrict __rcu _Atomic".split(" ");
const BASIC_WORDS = ["char", "short", "int", "long", "signed", "unsigned"];

const TYPEDEFS: readonly (readonly [RegExp, CInteger])[] = [
  [/^(bool|_Bool|flag)$/, BOOL],
  [/^s?char$/, integer(8, true)],
  [/^uchar$/, integer(8, false)],
  [/^short$/, integer(16, true)],
  [/^ushort$/, integer(16, false)],
  [/^(int|t|\w*lock_t|refcount_t|memory_order)$/, INT],
  [/^uint$/, integer(32, false)],
  [/^(l?long|(atomic64|long|intptr|intmax|ssize|ptrdiff)_t)$/, LONG],
  [/^(ul?long|(uintptr|uintmax|size)_t)$/, integer(64, false)],
];

/** An atomic type, such as `atomic_uint` or the kernel's `atomic_t`, is that of its value. */
function typedefNamed(word: string): CInteger | undefined {
  const name = word.replace(/^atomic_/, "");
  const sized = /^(?:__)?(?:(u?)int(?:_least)?|(u)|s)(8|16|32|64)(?:_t)?$/.exec(name);
  if (sized) return integer(Number(sized[3]), !sized[1] && !sized[2]);
  return TYPEDEFS.find(([pattern]) => pattern.test(name))?.[1];
}

/** The type that these words and stars name, if it is a known one. */
export function typeNamed(written: readonly string[]): CType | undefined {
  const words = written.filter((word) => !QUALIFIERS.includes(word));
  if (words.at(-1) === "*") {
    const to = typeNamed(words.slice(0, -1));
    return to && pointerTo(to);
  }
  if (words.length === 0 || words[0] === "void" || words[0] === "struct") return UNTYPED;
  if (!words.every((word) => BASIC_WORDS.includes(word))) {
    const type = words.length === 1 ? typedefNamed(words[0]) : undefined;
    return type && /^atomic_(?!t$|long_t$)/.test(words[0]) ? atomicOf(type) : type;
  }
  const has = (word: string): boolean => words.includes(word);
  return integer(has("char") ? 8 : has("short") ? 16 : has("long") ? 64 : 32, !has("unsigned"));
}

/** A literal has the first type that holds it, of those that its base and its suffix allow. */
export function literalType(value: bigint, isDecimal: boolean, suffix: string): CInteger {
  const [isUnsigned, isLong] = [/u/i.test(suffix), /l/i.test(suffix)];
  const types = [INT, integer(32, false), LONG].filter(
    ({ bits, isSigned }) =>
      (bits === 64 || !isLong) && (isSigned ? !isUnsigned : isUnsigned || !isDecimal),
  );
  return types.find((type) => value < 1n << BigInt(valueBits(type))) ?? integer(64, false);
}

const valueBits = ({ bits, isSigned, isBool }: CInteger): number =>
  isBool ? 1 : bits - Number(isSigned);

const representationOf = (type: CType): CInteger => (type.kind === "integer" ? type : LONG);

/** Whether every value of one type is also a value of the other. */
export function fitsIn(from: CType, to: CType): boolean {
  const [a, b] = [representationOf(from), representationOf(to)];
  return valueBits(a) <= valueBits(b) && (b.isSigned || !a.isSigned);
}

/** The term itself if the conversion changes no value. */
export function convert({ term, type }: CValue, to: CType): Term {
  if (fitsIn(type, to)) return term;
  const { bits, isSigned, isBool } = representationOf(to);
  return isBool ? binary("!=", term, FALSE) : cast({ bits, isSigned }, term);
}

export const converted = (value: CValue, type: CType): CValue => ({
  term: convert(value, type),
  type,
});

function promoted(type: CType): CInteger {
  const own = representationOf(type);
  return own.bits < INT.bits ? INT : own;
}

/** C's usual arithmetic conversions. */
export function commonType(left: CType, right: CType): CType {
  const pointers = [left, right].filter(({ kind }) => kind === "pointer");
  // `NULL` takes the type of the other pointer.
  if (pointers.length > 0) return pointers.find((it) => pointeeOf(it) !== UNTYPED) ?? pointers[0];
  const [a, b] = [promoted(left), promoted(right)];
  if (a.bits !== b.bits) return a.bits > b.bits ? a : b;
  return a.isSigned ? b : a;
}

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];
const MAY_OVERFLOW = ["+", "-", "*", "/", "<<"];

/** A signed result that overflows wraps round, as it does in the kernel and in C11's atomics. */
export function arithmetic(operator: Operator, left: CValue, right: CValue): CValue {
  const onPointers = pointerArithmetic(operator, left, right);
  if (onPointers) return onPointers;
  const isShift = operator === "<<" || operator === ">>";
  const type = isShift ? promoted(left.type) : commonType(left.type, right.type);
  const { bits, isSigned } = representationOf(type);
  const second = isShift ? shiftDistance(right.term, bits) : convert(right, type);
  const exact = binary(operator, convert(left, type), second);
  if (COMPARISONS.includes(operator)) return intValue(exact);
  return { term: MAY_OVERFLOW.includes(operator) ? cast({ bits, isSigned }, exact) : exact, type };
}

export function unaryArithmetic(operator: string, value: CValue): CValue {
  if (operator === "!") return intValue(not(value.term));
  if (operator === "+") return converted(value, commonType(value.type, value.type));
  return arithmetic("-", intValue(constant(operator === "~" ? -1 : 0)), value);
}

function pointerArithmetic(operator: Operator, left: CValue, right: CValue): CValue | undefined {
  const [isLeft, isRight] = [left, right].map(({ type }) => type.kind === "pointer");
  if (isLeft && isRight) {
    const bytes = binary("distance", left.term, right.term);
    if (/^[<>]=?$/.test(operator)) return intValue(binary(operator, bytes, FALSE));
    const size = constant(sizeOf(pointeeOf(left.type)));
    return operator === "-" ? { term: binary("/", bytes, size), type: LONG } : undefined;
  }
  if (operator === "+" && isLeft !== isRight) {
    return isLeft ? advanced(left, right.term) : advanced(right, left.term);
  }
  // A local with no declaration may hold an address.
  const isStepBack = operator === "-" && isLeft && right.type.kind === "integer";
  return isStepBack ? advanced(left, binary("-", FALSE, right.term)) : undefined;
}

function advanced(pointer: CValue, count: Term): CValue {
  const { term, type, element } = pointer;
  const bytes = binary("*", count, constant(sizeOf(pointeeOf(type))));
  const index = element?.index === FALSE ? count : binary("+", element?.index ?? FALSE, count);
  return {
    ...pointer,
    term: binary("offset", term, bytes),
    element: element && { ...element, index },
  };
}

/** The tests that an address may be followed, besides that it is the address of a cell. */
export function boundsOf({ element, bounds = [] }: CValue): readonly Term[] {
  if (!element) return bounds;
  const { index, length } = element;
  if (index.kind === "constant" && index.value >= 0 && index.value < length) return bounds;
  return [...bounds, binary(">=", index, FALSE), binary("<", index, constant(length))];
}

/**
 * In C, a shift by the operand's width or more is undefined. A term is undefined from a distance of
 * 64, so such distances are raised by 64.
 */
const shiftDistance = (distance: Term, bits: number): Term =>
  bits === 64
    ? distance
    : binary("+", distance, binary("*", binary(">=", distance, constant(bits)), constant(64)));

/**
 * Whether an access has another size than its location. Many kernel tests keep an address in an
 * `int`, so a pointer goes with every integer type from `int` up.
 */
export function isMixedSize(access: CType, location: CType): boolean {
  if (access.kind === "untyped" || location.kind === "untyped") return false;
  const [a, b] = [representationOf(access).bits, representationOf(location).bits];
  return access.kind === location.kind ? a !== b : Math.min(a, b) < INT.bits;
}

/** How a final value is compared and shown, where that is not as a signed 64-bit number. */
export const shownAs = (type: CType): IntegerType | undefined =>
  type.kind === "integer" && (type.bits < INT.bits || !type.isSigned)
    ? { bits: type.bits, isSigned: type.isSigned }
    : undefined;
