// A table of numbers as a routine of the core model, which finds an entry by binary search.

import * as build from "../../core/expressions.js";
import type { Expression, Parameter, Routine, Statement } from "../../core/model.js";
import { leave } from "../../core/statements.js";
import { range } from "../../core/types.js";
import { compare } from "../../program/lower/code.js";
import { none, when } from "../../protocol/chip/values.js";
import type { Span } from "../../source/source.js";

/** A function of a number. Where an entry is missing it gives none. */
export function lookup(
  span: Span,
  entries: readonly (number | undefined)[],
): (index: Expression) => Expression {
  const most = entries.reduce<number>((high, entry) => Math.max(high, entry ?? 0), 0);
  const result = range(0, most);
  const parameter: Parameter = { role: "value", name: "at", span, type: range(0, entries.length) };
  const runs = [...entries.keys()].filter((at) => at === 0 || entries[at] !== entries[at - 1]);
  const among = (from: number, to: number): Statement[] => {
    const middle = (from + to) >> 1;
    if (middle > from) {
      const isBelow = compare(build.read(span, parameter), "<", runs[middle]);
      return [...when(isBelow, () => among(from, middle)), ...among(middle, to)];
    }
    const entry = entries[runs[from]];
    return [
      leave(span, result, entry === undefined ? none(span, result) : build.integer(span, entry)),
    ];
  };
  const body = { locals: [], statements: among(0, runs.length) };
  const routine: Routine = { name: "lookup", span, parameters: [parameter], result, body };
  return (index) => build.call(span, routine, [index]);
}
