import type { Place } from "../core/interpreter/cells.js";
import { formatValue } from "../core/interpreter/format.js";
import type { Arguments, Firing, Violation } from "../core/interpreter/interpreter.js";
import type { Failure, Step } from "../result/result.js";
import { locate } from "../source/source.js";
import { changesBetween } from "./changes.js";

/** The code that failed. */
export type Cause = Pick<Violation, "span" | "check">;

/** Tells of a run in the words of the language that the model was written in. */
export interface Narrator {
  step(firing: Firing, before: Place, after: Place): Step;
  value(place: Place): string;
  /** Rewords a failure. `state` is the last one that was reached without a fault. */
  failure(failure: Failure, state: Place, cause: Cause): Failure;
}

export const spellArguments = (args: Arguments, value: Narrator["value"]): Record<string, string> =>
  Object.fromEntries(Object.entries(args).map(([name, place]) => [name, value(place)]));

/** For a model whose core form keeps its own names. */
export const PLAIN_NARRATOR: Narrator = {
  step: ({ rule, args, output }, before, after) => ({
    rule: rule.name,
    arguments: spellArguments(args, formatValue),
    line: locate(rule.span).line,
    changes: changesBetween(before, after),
    ...(output && { output }),
  }),
  value: formatValue,
  failure: (failure) => failure,
};
