import type { Expression, Model, Variable } from "./model.js";
import type { RecordType } from "./types.js";

/** The variable that an expression is a part of, if it names a place. */
export function baseVariable(expression: Expression): Variable | undefined {
  const whole = enclosingPlace(expression);
  if (whole) return baseVariable(whole);
  return expression.kind === "variable" ? expression.variable : undefined;
}

/** The record, array or multiset that an expression selects from. */
export function enclosingPlace(expression: Expression): Expression | undefined {
  if (expression.kind === "field") return expression.record;
  if (expression.kind === "element") return expression.array;
  return expression.kind === "slot" ? expression.multiset : undefined;
}

export const isPlace = (expression: Expression): boolean => baseVariable(expression) !== undefined;

/** As `baseVariable`, but seen through aliases of places. */
export function rootVariable(expression: Expression): Variable | undefined {
  let variable = baseVariable(expression);
  while (variable?.role === "alias" && isPlace(variable.target)) {
    variable = baseVariable(variable.target);
  }
  return variable;
}

export function isWritable(expression: Expression): boolean {
  const role = rootVariable(expression)?.role;
  return role === "state" || role === "local" || role === "reference";
}

/** The whole state, as a record of its variables. */
export function stateType({ variables }: Model): RecordType {
  const type = stateTypes.get(variables) ?? { kind: "record", fields: variables };
  stateTypes.set(variables, type);
  return type;
}

/** Sizes and offsets are cached by type, so a model must give the same object each time. */
const stateTypes = new WeakMap<Model["variables"], RecordType>();
