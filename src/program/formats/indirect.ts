// An access whose variable is known only when it runs.

import { assume, type Wording } from "../program.js";
import { logical, not, type Term } from "../terms.js";
import { step, type Statements, type Step } from "../tree.js";

export interface Aim {
  /** The variable's name, and when the access goes to it. */
  readonly name: string;
  readonly test: Term;
  readonly access: Step;
}

export const [BAD_POINTER, BAD_INDEX] = [
  "follows a null or wild pointer",
  "has an index out of bounds",
];

/** A branch for each variable, and one that fails with `complaint` if the access goes to none. */
export function aimedBranches(
  aims: readonly Aim[],
  { span, text }: Wording,
  complaint: string,
): Statements[] {
  const aiming = (test: Term, name: string): Step =>
    step({ span, text, outcome: `aims at ${name}` }, assume(test));
  const tests = aims.map(({ test }) => test);
  return [
    ...aims.map(({ name, test, access }) => [aiming(test, name), access]),
    [
      aiming(not(logical("any", tests)), "nothing"),
      { kind: "fail", failure: { kind: "error", name: `'${text}' ${complaint}`, span } },
    ],
  ];
}
