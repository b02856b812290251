// Expressions over registers. Values are exact integers; false is 0 and all else is true.

import { compare } from "../core/arithmetic.js";

export interface IntegerType {
  readonly bits: number;
  readonly isSigned: boolean;
}

export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
/** `offset` adds bytes to a pointer, and `distance` gives the bytes between two in one object. */
export type Operator =
  Comparison | "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>" | "offset" | "distance";

export type Term =
  | { readonly kind: "constant"; readonly value: bigint }
  | { readonly kind: "cell"; readonly cell: number }
  | {
      readonly kind: "binary";
      readonly operator: Operator;
      readonly left: Term;
      readonly right: Term;
    }
  | { readonly kind: "cast"; readonly type: IntegerType; readonly operand: Term }
  | { readonly kind: "not"; readonly operand: Term }
  /** The operands are evaluated from left to right, with short-circuiting. */
  | { readonly kind: "all" | "any"; readonly operands: readonly Term[] };

export const constant = (value: bigint | number): Term => ({
  kind: "constant",
  value: BigInt(value),
});
export const cellTerm = (cell: number): Term => ({ kind: "cell", cell });
export const [FALSE, TRUE] = [constant(0), constant(1)];

export const binary = (operator: Operator, left: Term, right: Term): Term =>
  folded({ kind: "binary", operator, left, right }, [left, right]);

export const cast = (type: IntegerType | undefined, operand: Term): Term =>
  type ? folded({ kind: "cast", type, operand }, [operand]) : operand;

export const not = (operand: Term): Term => folded({ kind: "not", operand }, [operand]);

export const logical = (kind: "all" | "any", operands: readonly Term[]): Term => ({
  kind,
  operands,
});

function folded(term: Term, operands: readonly Term[]): Term {
  if (!operands.every(({ kind }) => kind === "constant")) return term;
  const value = evaluate(term, () => 0n);
  return value === undefined ? term : constant(value);
}

// An address is a number far beyond 64 bits, so that no integer ever equals it. Objects lie so far
// apart that no index leads from one to another.
const FIRST_ADDRESS = 1n << 160n;
const OBJECT_BITS = 128n;
const MIDDLE = 1n << (OBJECT_BITS - 1n);

/** Of a variable, or of the array or structure whose first cell this is. */
export const addressOf = (cell: number): bigint =>
  FIRST_ADDRESS + (BigInt(cell) << OBJECT_BITS) + MIDDLE;
export const isAddress = (value: bigint): boolean => value >= FIRST_ADDRESS;
/** The first cell of the object that an address comes from. */
export const variableAt = (address: bigint): number =>
  Number((address - FIRST_ADDRESS) >> OBJECT_BITS);
const objectOf = (value: bigint): number => (isAddress(value) ? variableAt(value) : -1);

/** An address is shown as the cell that lies there, or else in bytes from its object's start. */
export function showValue(
  cells: readonly {
    readonly name: string;
    readonly address?: bigint;
    readonly addressName?: string;
  }[],
  value: bigint,
): string {
  const first = cells[objectOf(value)];
  if (!first) return String(value);
  const bytes = value - addressOf(variableAt(value));
  const cell = bytes === 0n ? first : cells.find(({ address }) => address === value);
  const nameOf = ({ name, addressName }: typeof first): string => addressName ?? name;
  return cell ? nameOf(cell) : `${nameOf(first)}${bytes > 0n ? "+" : ""}${bytes}`;
}

export function convertTo(type: IntegerType | undefined, value: bigint): bigint {
  if (!type || isAddress(value)) return value;
  return type.isSigned ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

/** Nothing if the term divides by zero, shifts out of range, or depends on where an address lies. */
export function evaluate(term: Term, valueOf: (cell: number) => bigint): bigint | undefined {
  switch (term.kind) {
    case "constant":
      return term.value;
    case "cell":
      return valueOf(term.cell);
    case "binary": {
      const [left, right] = [evaluate(term.left, valueOf), evaluate(term.right, valueOf)];
      const result =
        left === undefined || right === undefined ? undefined : apply(term.operator, left, right);
      return typeof result === "boolean" ? BigInt(result) : result;
    }
    case "cast":
    case "not": {
      const operand = evaluate(term.operand, valueOf);
      if (operand === undefined) return undefined;
      return term.kind === "cast" ? convertTo(term.type, operand) : BigInt(operand === 0n);
    }
    case "all":
    case "any":
      for (const operand of term.operands) {
        const value = evaluate(operand, valueOf);
        if (value === undefined) return undefined;
        if ((value !== 0n) === (term.kind === "any")) return BigInt(value !== 0n);
      }
      return BigInt(term.kind === "all");
  }
}

/** Whether the result is the same wherever the variables lie, as in a false dependency. */
function isIdentity(operator: Operator, a: bigint, b: bigint): boolean {
  if (operator === "==" || operator === "!=") return true;
  if (a === b) return ["-", "&", "|", "^"].includes(operator);
  return b === 0n
    ? ["+", "-", "*", "&", "|", "^"].includes(operator)
    : a === 0n && ["+", "*", "&", "|", "^"].includes(operator);
}

function offset(pointer: bigint, bytes: bigint): bigint | undefined {
  if (isAddress(bytes)) return undefined;
  return isAddress(pointer) ? pointer + bytes : BigInt.asIntN(64, pointer + bytes);
}

function apply(operator: Operator, a: bigint, b: bigint): bigint | boolean | undefined {
  if (operator === "offset") return offset(a, b);
  if (operator === "distance") return objectOf(a) === objectOf(b) ? a - b : undefined;
  if ((isAddress(a) || isAddress(b)) && !isIdentity(operator, a, b)) return undefined;
  switch (operator) {
    case "==":
      return a === b;
    case "!=":
      return a !== b;
    case "<":
    case "<=":
    case ">":
    case ">=":
      return compare(operator, a, b);
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return b === 0n ? undefined : a / b;
    case "%":
      return b === 0n ? undefined : a % b;
    case "&":
      return a & b;
    case "|":
      return a | b;
    case "^":
      return a ^ b;
    case "<<":
      return b < 0n || b > 63n ? undefined : a << b;
    case ">>":
      return b < 0n || b > 63n ? undefined : a >> b;
  }
}

export function partsOf(term: Term): readonly Term[] {
  switch (term.kind) {
    case "constant":
    case "cell":
      return [];
    case "binary":
      return [term.left, term.right];
    case "cast":
    case "not":
      return [term.operand];
    default:
      return term.operands;
  }
}

export const cellsIn = (term: Term): number[] =>
  term.kind === "cell" ? [term.cell] : [...new Set(partsOf(term).flatMap(cellsIn))];

/** Calls `visit` with the term's value for each way to give its cells values from their lists. */
export function forEachValuation(
  term: Term,
  valuesOf: (cell: number) => Iterable<bigint>,
  visit: (result: bigint | undefined) => void,
): void {
  const cells = cellsIn(term);
  const chosen = new Map<number, bigint>();
  const valueOf = (cell: number): bigint => chosen.get(cell) as bigint;
  const choose = (at: number): void => {
    if (at === cells.length) return visit(evaluate(term, valueOf));
    for (const value of valuesOf(cells[at])) {
      chosen.set(cells[at], value);
      choose(at + 1);
    }
  };
  choose(0);
}
