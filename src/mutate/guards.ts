// The edits of a condition, which are the same in every language.

import { quote, type Span } from "../source/source.js";
import { replace, type Site } from "./edit.js";

/** As much of an expression as its edits need. */
export type Condition = { readonly span: Span } & (
  | { readonly kind: "and" | "or"; readonly operands: readonly Condition[] }
  | { readonly kind: "comparison"; readonly operator: string; readonly mark: Span }
  | { readonly kind: "other" }
);

const OFF_BY_ONE: Readonly<Record<string, string>> = { "<": "<=", "<=": "<", ">": ">=", ">=": ">" };

export const isOrdering = (operator: string): boolean => Object.hasOwn(OFF_BY_ONE, operator);

/** Gives the whole condition each of these values, and then edits its parts. */
export function guardSites(condition: Condition, values: readonly boolean[]): Site[] {
  const { span } = condition;
  return [
    ...values.map((value) => [
      replace("guard", span, `${value}`, `make '${quote(span)}' ${value}`),
    ]),
    ...partSites(condition),
  ];
}

function partSites(condition: Condition): Site[] {
  if (condition.kind === "other") return [];
  if (condition.kind === "comparison") {
    const { operator, mark, span } = condition;
    const other = OFF_BY_ONE[operator];
    return [
      [replace("guard", mark, other, `use '${other}' for '${operator}' in '${quote(span)}'`)],
    ];
  }
  // With this value, an operand has no say.
  const neutral = condition.kind === "and";
  return condition.operands.flatMap((operand) =>
    guardSites(operand, operand.kind === condition.kind ? [] : [neutral]),
  );
}
