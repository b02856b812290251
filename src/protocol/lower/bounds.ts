// A state that exceeds a stated bound is checked like any other, but has no successors. Nothing is
// known of its future, so it counts as no deadlock, and as meeting every liveness property.

import { checkRoutine } from "../../core/check.js";
import { call, quantify, truth } from "../../core/expressions.js";
import type { Expression, Property } from "../../core/model.js";
import { leave } from "../../core/statements.js";
import { BOOLEAN } from "../../core/types.js";
import { not, ranging, some } from "../chip/values.js";
import { lowerTest } from "./expressions.js";
import type { ChipContext } from "./triggers.js";

export interface Bounds {
  /** By the name of each bound, a cover of the states that exceed it. */
  readonly covers: ReadonlyMap<string, Property>;
  /** Whether the state exceeds any. */
  readonly isCut: Expression;
}

export function lowerBounds(top: ChipContext): Bounds {
  const { bounds, name: span } = top.definitions.spec;
  const covers = new Map(
    [...bounds].map(([name, syntax]): [string, Property] => {
      const { binders, value: block } = ranging(syntax.name, "block", top.chip.shape.address);
      const condition = not(lowerTest({ ...top, block, observes: true }, syntax.condition));
      // No name in a model can have a double quote, so this clashes with none.
      return [
        name,
        { kind: "cover", name: `"${name}" is exceeded`, span: syntax.name, binders, condition },
      ];
    }),
  );
  if (covers.size === 0) return { covers, isCut: truth(span, false) };
  const tests = [...covers.values()].map((it) => quantify("exists", it.binders, it.condition));
  const body = { locals: [], statements: [leave(span, BOOLEAN, some(span, ...tests))] };
  const routine = { name: "exceeds_bound", span, parameters: [], result: BOOLEAN, body };
  checkRoutine(routine);
  return { covers, isCut: call(span, routine, []) };
}

/** The condition, or else that the search ends here. */
export const unlessCut = ({ covers, isCut }: Bounds, condition: Expression): Expression =>
  covers.size === 0 ? condition : some(condition.span, isCut, condition);
