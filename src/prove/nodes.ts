// Questions about the scalarset whose size is left open. Its members are called nodes.

import type { Binder, Expression, Variable } from "../core/model.js";
import { partsOf, typesWithin, type ScalarsetType, type Type } from "../core/types.js";

/** Whether a simple value of this type can be a node. */
export const isPointer = (type: Type, nodes: ScalarsetType): boolean =>
  partsOf(type).includes(nodes);

export const isOverNodes = (binder: Binder, nodes: ScalarsetType): boolean =>
  binder.kind === "each" && isPointer(binder.variable.type, nodes);

export const holdsPointer = (type: Type, nodes: ScalarsetType): boolean =>
  [...typesWithin(type)].some((part) => isPointer(part, nodes));

export const holdsNodeArray = (type: Type, nodes: ScalarsetType): boolean =>
  [...typesWithin(type)].some((part) => part.kind === "array" && isPointer(part.index, nodes));

/** The value without the wrappers that can only make it fail. */
export const bare = (value: Expression): Expression =>
  value.kind === "convert" || value.kind === "defined" ? bare(value.operand) : value;

/** The variable of a loop, quantifier or ruleset, if the value is just that. */
export function boundVariable(value: Expression): Variable | undefined {
  const inner = bare(value);
  return inner.kind === "variable" && inner.variable.role === "index" ? inner.variable : undefined;
}

/** The same, if no conversion that could fail lies around it. */
export const unconvertedVariable = (value: Expression): Variable | undefined =>
  value.kind === "defined"
    ? unconvertedVariable(value.operand)
    : value.kind === "variable"
      ? boundVariable(value)
      : undefined;

/** Whether a pointer is never to a node that is out of view. */
export const isInView = (value: Expression): boolean =>
  boundVariable(value) !== undefined || ["literal", "undefined"].includes(bare(value).kind);
