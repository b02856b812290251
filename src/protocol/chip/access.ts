// What a core asks of its cache, and what a row brings to it.

import type { Expression, Statement } from "../../core/model.js";
import { sameShape, type Field, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Standard } from "./shape.js";

/** A core's access. The parts that it does not have are none. */
export interface Access {
  readonly isWaiting: Expression;
  is(operation: string): Expression;
  readonly block: Expression;
  /** The block of memory that it means: `block`, unless the model maps it elsewhere or to none. */
  readonly location: Expression;
  readonly word: Expression;
  readonly value: Expression;
  /** What an atomic must find in order to write, or none if it always writes. */
  readonly expected: Expression;
  /** The fields that the model gives its operations. */
  readonly fields: ReadonlyMap<string, Expression>;
}

export type AccessParts = Partial<Omit<Access, "isWaiting" | "is">>;

/** What the model's accesses need to be kept in the state. */
export interface Repertoire {
  readonly operations: readonly string[];
  readonly fields: readonly Field[];
  /** The types that the model's own operations declare for what they return. */
  readonly results: ReadonlyMap<string, Type>;
  /** Whether `Atomic` is among the operations, and is the built-in one. */
  readonly hasAtomics: boolean;
  readonly hasPerform: boolean;
  readonly hasSynonyms: boolean;
  /** How many accesses a core may wait for at once, each for another block. */
  readonly outstanding: number;
  /** How many of a core's stores may be retired and not yet performed. It is 0 if none retires. */
  readonly retirable: number;
  /** Whether a retired store must be shown not to starve. */
  readonly watchesDraining: boolean;
  /** Whether the state keeps the value that the last load or atomic returned. */
  readonly keepsResults: boolean;
}

/** What this run checks as rows handle accesses. */
export interface Checks {
  /** Checks a standard property, in the way that the model asks for. */
  demand(property: Standard, condition: Expression, detail: string): Statement[];
  /** Whether a store or an atomic must find every word of its block current. */
  readonly writesFindLatest: boolean;
  noteFinish(operation: string): Statement[];
}

/** A row at work on the access of the core `self`. */
export interface Handling {
  readonly span: Span;
  readonly self: Expression;
  readonly access: Access;
  readonly block?: Expression;
  /** The block that a store or an atomic writes to. */
  readonly target?: Expression;
  readonly checks: Checks;
  /** Whether the access is a store that has retired, so that its core no longer waits for it. */
  readonly isRetired?: boolean;
  declare(name: string, type: Type): Expression;
}

/** What a row has to offer the access that it finishes. */
export interface Completion extends Handling {
  /** What the access returns: a value, or the block that holds it. */
  readonly source?: Expression;
  /** Notes that the access needs this permission, which is judged when the row ends. */
  needs(permission: "read" | "write"): Statement[];
  /** What follows an operation, given the value that it returns, before its core is freed. */
  after(operation: string, result: Expression): Statement[];
}

export const fitsResult = ({ type }: Expression, result: Type): boolean =>
  sameShape(type, result) || (type.kind === "range" && result.kind === "range");

/** The parts of the record of a waiting access that no model can name. */
const BOOKKEEPING = ["current", "performed", "location"];

export const RESERVED_PARTS = [
  "self",
  "operation",
  "block",
  "word",
  "value",
  "expected",
  ...BOOKKEEPING,
];
