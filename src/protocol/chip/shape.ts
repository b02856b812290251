import { element, field, literal } from "../../core/expressions.js";
import type { Expression, Statement, StatementOf } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { valueCount } from "../../core/types.js";
import type { ArrayType, Field, SimpleType, Type, UnionPart, UnionType } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { surelyDefined } from "./closure.js";

/** The sizes and types of a chip, for one choice of parameters. */
export interface Shape {
  readonly cache: UnionPart;
  readonly address: UnionPart;
  readonly word: UnionPart;
  readonly value: UnionPart;
  /** The data of one block. */
  readonly block: ArrayType;
  readonly node: UnionType;
  /** Lines that a cache can hold. */
  readonly capacity: number;
  /** Whether different blocks have their homes on different tiles. */
  readonly hasSlices: boolean;
  readonly isDataRaceFree: boolean;
}

/** The properties that every protocol is checked for. */
export const STANDARD = [
  "swmr",
  "data-value",
  "unhandled-message",
  "deadlock",
  "network-overflow",
  "progress",
] as const;
export type Standard = (typeof STANDARD)[number];

export const isStandard = (name: string): name is Standard =>
  STANDARD.some((each) => each === name);

/** A check that upholds a standard property. Its name is only for people, as in exported Murphi. */
export const standardCheck = (
  span: Span,
  condition: Expression,
  property: Standard,
  detail: string,
): StatementOf<"check"> => ({
  kind: "check",
  span,
  condition,
  failure: "assertion",
  name: `${property}: ${detail}`,
  tag: { property, detail },
});

// A field that could hold just one value is left out of its record, and reads as that value.

export const fieldIfNeeded = (name: string, type: SimpleType): Field[] =>
  valueCount(type) > 1 ? [{ name, type }] : [];

export const readIfNeeded = (record: Expression, name: string, type: SimpleType): Expression =>
  valueCount(type) > 1
    ? surelyDefined(field(record.span, record, name))
    : literal(record.span, type, 0);

export const writeIfNeeded = (
  span: Span,
  record: Expression,
  name: string,
  value: Expression,
): Statement[] =>
  valueCount(value.type as SimpleType) > 1 ? [assign(span, field(span, record, name), value)] : [];

export const arrayIfNeeded = (index: SimpleType, element: Type): Type =>
  valueCount(index) > 1 ? { kind: "array", index, element } : element;

export const elementIfNeeded = (array: Expression, index: Expression): Expression =>
  valueCount(index.type as SimpleType) > 1 ? element(array.span, array, index) : array;
