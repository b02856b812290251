// How each parameter travels: as its packed bits in an i64, or as an address and a bit within it.

import { effectsOf } from "../../core/effects.js";
import type { Parameter, Routine, Variable } from "../../core/model.js";
import { rootVariable } from "../../core/places.js";
import { mayOverlap, type Type } from "../../core/types.js";
import { children, isCall, walk, type Node } from "../../core/walk.js";
import { isSmall } from "../layout.js";

const known = new WeakMap<Parameter, boolean>();

export function isPassedByAddress(routine: Routine, parameter: Parameter): boolean {
  if (!known.has(parameter)) {
    const { role, type } = parameter;
    const isShared = role === "reference" || (role === "borrowed" && mayChange(routine, type));
    known.set(parameter, isShared || !isSmall(type));
  }
  return known.get(parameter) as boolean;
}

/** Whether the routine may change a borrowed argument of this type. If not, a copy will do. */
function mayChange({ body }: Routine, type: Type): boolean {
  const last = body.statements.at(-1);
  // Nothing is read after the last statement's write, so it is left out. Most senders have no other.
  const isLastWrite = last?.kind === "assign" || last?.kind === "add";
  const code = isLastWrite ? [...body.statements.slice(0, -1), ...children(last)] : body.statements;
  return [...effectsOf(code).overwritten].some((other) => mayOverlap(other, type));
}

/** The variables that some call in `code` passes by address, and so must lie in memory. */
export function addressedVariables(code: readonly Node[]): Set<Variable> {
  const addressed = new Set<Variable>();
  walk(code, (node) => {
    if (!isCall(node)) return;
    node.routine.parameters.forEach((parameter, at) => {
      const root = rootVariable(node.args[at]);
      if (root && isPassedByAddress(node.routine, parameter)) addressed.add(root);
    });
  });
  return addressed;
}
