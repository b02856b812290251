// C's integer and pointer types, as gcc has them on x86-64, and the conversions between them.

import {
  binary,
  cast,
  constant,
  FALSE,
  type IntegerType,
  type Operator,
  type Term,
} from "../../terms.js";

export type CType =
  | CInteger
  | { readonly kind: "pointer"; readonly to: CType }
  /** `void`, a structure, or a local with no declaration. It holds any 64 bits. */
  | { readonly kind: "untyped" };

export interface CInteger extends IntegerType {
  readonly kind: "integer";
  readonly isBool?: boolean;
}

/** The term gives an address, or a number that the type can hold. */
export interface CValue {
  readonly term: Term;
  readonly type: CType;
}

const integer = (bits: number, isSigned: boolean): CInteger => ({
  kind: "integer",
  bits,
  isSigned,
});

export const INT = integer(32, true);
export const LONG = integer(64, true);
export const UNTYPED: CType = { kind: "untyped" };
const BOOL: CInteger = { ...integer(8, false), isBool: true };

export const pointerTo = (to: CType): CType => ({ kind: "pointer", to });
export const pointeeOf = (type: CType): CType => (type.kind === "pointer" ? type.to : UNTYPED);
export const intValue = (term: Term): CValue => ({ term, type: INT });

const QUALIFIERS = ["const", "volatile", "register", "static", "_Atomic"];
const BASIC_WORDS = ["char", "short", "int", "long", "signed", "unsigned"];

const TYPEDEFS: readonly (readonly [RegExp, CInteger])[] = [
  [/^(bool|_Bool|flag)$/, BOOL],
  [/^s?char$/, integer(8, true)],
  [/^uchar$/, integer(8, false)],
  [/^short$/, integer(16, true)],
  [/^ushort$/, integer(16, false)],
  [/^(int|t|\w*lock_t|refcount_t)$/, INT],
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
    return words.length === 1 ? typedefNamed(words[0]) : undefined;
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
  const pointer = [left, right].find(({ kind }) => kind === "pointer");
  if (pointer) return pointer;
  const [a, b] = [promoted(left), promoted(right)];
  if (a.bits !== b.bits) return a.bits > b.bits ? a : b;
  return a.isSigned ? b : a;
}

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];
const MAY_OVERFLOW = ["+", "-", "*", "/", "<<"];

/** A signed result that overflows wraps round, as it does in the kernel and in C11's atomics. */
export function arithmetic(operator: Operator, left: CValue, right: CValue): CValue {
  const isShift = operator === "<<" || operator === ">>";
  const type = isShift ? promoted(left.type) : commonType(left.type, right.type);
  const { bits, isSigned } = representationOf(type);
  const second = isShift ? shiftDistance(right.term, bits) : convert(right, type);
  const exact = binary(operator, convert(left, type), second);
  if (COMPARISONS.includes(operator)) return intValue(exact);
  return { term: MAY_OVERFLOW.includes(operator) ? cast({ bits, isSigned }, exact) : exact, type };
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
