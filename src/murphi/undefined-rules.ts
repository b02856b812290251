// Where each dialect forbids an undefined value that the core model would let through.

import { defined } from "../core/expressions.js";
import type { Expression, Parameter } from "../core/model.js";
import { isPlace } from "../core/places.js";
import type { Type } from "../core/types.js";
import type { Dialect } from "./dialect.js";

/** A value that is compared, switched on, picked by `?:` or added to a multiset. */
export function inspected(dialect: Dialect, value: Expression): Expression {
  const isUnchecked = value.type.kind === "scalarset" || value.type.kind === "union";
  return value.kind === "undefined" || (dialect === "cmurphi" && isUnchecked)
    ? value
    : defined(value);
}

/** The right-hand side of an assignment. */
export const assigned = (dialect: Dialect, value: Expression): Expression =>
  dialect === "cmurphi" && isPlace(value) ? value : inspected(dialect, value);

/** An argument. CMurphi passes a value of the very same type without looking at it. */
export function passed(dialect: Dialect, value: Expression, parameter: Parameter): Expression {
  if (parameter.role === "reference" || dialect === "rumur") return value;
  return value.type === parameter.type ? value : inspected(dialect, value);
}

/** A function's result. */
export const returned = (dialect: Dialect, value: Expression, result?: Type): Expression =>
  dialect === "cmurphi" && value.type === result ? value : inspected(dialect, value);
