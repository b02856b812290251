// What is wrong with a file, short of searching it. Editors ask this at every edit.

import { orInvalidSync } from "../check/invalid.js";
import { readProgram } from "../program/formats/index.js";
import { likelySlips, unreachableGoals } from "../program/warnings.js";
import type { Diagnostic, Problems } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";

/** `read` gives the warnings, or throws an `InputError`. */
export function problemsOf(read: () => readonly Diagnostic[]): Problems {
  const { errors, warnings } = orInvalidSync(() => ({ errors: [], warnings: read() }));
  return { errors, warnings };
}

export const programProblems = (source: Source): Problems =>
  problemsOf(() => {
    const program = readProgram(source);
    return [...likelySlips(program), ...unreachableGoals(program)];
  });
