// Types whose sizes are still symbolic. All integer ranges count as one type here; whether two
// ranges agree depends on the parameters, so that is left to lowering.

import { MAX_TYPE_DEPTH } from "../../core/limits.js";
import { quote } from "../../source/source.js";
import type { ExpressionSyntax } from "../syntax/tree.js";

/** `bool`, a declared enum, the states of a controller, or the kinds of message. */
export interface CheckedEnum {
  readonly kind: "enum";
  readonly name: string;
  readonly members: ReadonlySet<string>;
  /** The controller whose states these are. */
  readonly controller?: string;
}

/** A kind of controller, or `Address`, `Word` or `Value`. */
export interface CheckedIdentity {
  readonly kind: "identity";
  readonly name: string;
  /** The number of members: the name of a parameter, an expression, or one. */
  readonly size: string | ExpressionSyntax | 1;
}

export interface CheckedRecord {
  readonly kind: "record";
  readonly name: string;
  readonly fields: ReadonlyMap<string, CheckedType>;
}

/** A message in flight to a kind of controller. `message` is its kind, if that is known. */
export interface CheckedMessage {
  readonly kind: "message";
  readonly message?: string;
  readonly receiver: CheckedType;
}

type CheckedPart = CheckedEnum | CheckedIdentity;

export type CheckedType =
  | (CheckedPart | CheckedRecord | CheckedMessage)
  /** The type of a mistake. It fits everywhere, so that one mistake is reported only once. */
  | { readonly kind: "unknown" }
  /** The result of arithmetic has no declared bounds, and neither has `int`. */
  | {
      readonly kind: "integer";
      readonly bounds?: { readonly low: ExpressionSyntax; readonly high: ExpressionSyntax };
    }
  | { readonly kind: "union"; readonly name?: string; readonly parts: readonly CheckedPart[] }
  | { readonly kind: "set"; readonly element: CheckedType }
  | {
      readonly kind: "array";
      readonly name?: string;
      readonly index: CheckedType;
      readonly element: CheckedType;
    };

export const UNKNOWN: CheckedType = { kind: "unknown" };
export const INTEGER: CheckedType = { kind: "integer" };
export const BOOL: CheckedEnum = {
  kind: "enum",
  name: "boolean",
  members: new Set(["false", "true"]),
};

export const partsIn = (type: CheckedType): readonly CheckedPart[] =>
  type.kind === "union"
    ? type.parts
    : type.kind === "enum" || type.kind === "identity"
      ? [type]
      : [];

/** Whether a variable can range over the type. */
export const isScalar = (type: CheckedType): boolean =>
  type.kind === "unknown" || type.kind === "integer" || partsIn(type).length > 0;

/** Whether the two are one type, at least for some values of the parameters. */
export function isSameType(a: CheckedType, b: CheckedType, depth = 0): boolean {
  // Lowering refuses a type that is nested so deeply.
  if (a === b || a.kind === "unknown" || b.kind === "unknown" || depth > MAX_TYPE_DEPTH) {
    return true;
  }
  const same = (x: CheckedType, y: CheckedType): boolean => isSameType(x, y, depth + 1);
  switch (a.kind) {
    case "enum":
    case "identity":
      return false;
    case "integer":
    case "message":
      return b.kind === a.kind;
    case "union":
      return b.kind === "union" && pairwise(a.parts, b.parts, same);
    case "set":
      return b.kind === "set" && same(a.element, b.element);
    case "array":
      return b.kind === "array" && same(a.index, b.index) && same(a.element, b.element);
    case "record":
      return b.kind === "record" && haveSameFields(a, b, same);
  }
}

const pairwise = <T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean): boolean =>
  a.length === b.length && a.every((item, at) => same(item, b[at]));

/** Records share their parts, so without this a comparison could take exponential time. */
const comparedRecords = new WeakMap<CheckedRecord, Map<CheckedRecord, boolean>>();

function haveSameFields(
  a: CheckedRecord,
  b: CheckedRecord,
  same: (a: CheckedType, b: CheckedType) => boolean,
): boolean {
  const answers = comparedRecords.get(a) ?? new Map<CheckedRecord, boolean>();
  comparedRecords.set(a, answers);
  const answer =
    answers.get(b) ??
    pairwise([...a.fields], [...b.fields], (x, y) => x[0] === y[0] && same(x[1], y[1]));
  answers.set(b, answer);
  return answer;
}

/** Whether some value of one type is a value of the other. Each value is tested when it is used. */
export const converts = (from: CheckedType, to: CheckedType): boolean =>
  isSameType(from, to) || partsIn(from).some((part) => partsIn(to).includes(part));

/** A type that holds the values of both, if they overlap, and otherwise the first. */
export function joinTypes(a: CheckedType, b: CheckedType): CheckedType {
  if (a.kind === "unknown" || b.kind === "unknown") return UNKNOWN;
  if (a.kind === "integer") return a === b ? a : INTEGER;
  const added = partsIn(b).filter((part) => !partsIn(a).includes(part));
  if (added.length === 0 || added.length === partsIn(b).length) return a;
  const parts = [...partsIn(a), ...added];
  return parts.length === partsIn(b).length ? b : { kind: "union", parts };
}

const MOST_LEVELS_SHOWN = 8;

export function typeName(type: CheckedType, depth = 0): string {
  if (depth > MOST_LEVELS_SHOWN) return "...";
  const inner = (part: CheckedType): string => typeName(part, depth + 1);
  switch (type.kind) {
    case "unknown":
      return "...";
    case "integer":
      return type.bounds
        ? `${quote(type.bounds.low.span)}..${quote(type.bounds.high.span)}`
        : "int";
    case "message":
      return type.message ? `message ${type.message}` : "message";
    case "union":
      return type.name ?? `union {${type.parts.map(inner).join(", ")}}`;
    case "set":
      return `set of ${inner(type.element)}`;
    case "array":
      return type.name ?? `array [${inner(type.index)}] of ${inner(type.element)}`;
    case "enum":
    case "identity":
    case "record":
      return type.name;
  }
}
