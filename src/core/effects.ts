import type { Expression, ExpressionOf, Routine, Variable } from "./model.js";
import { rootVariable } from "./places.js";
import type { Type } from "./types.js";
import { isCall, someNode, walk, type Node } from "./walk.js";

/** What a piece of code may do, itself or through its calls. */
export interface Effects {
  /** The state variables and `var` parameters that it may change. */
  readonly changed: Set<Variable>;
  /** The types of the places in them that it may write. */
  readonly overwritten: Set<Type>;
  /** The routines that it calls directly. */
  readonly callees: Set<Routine>;
  assumes: boolean;
  covers: boolean;
}

const noEffects = (): Effects => ({
  changed: new Set(),
  overwritten: new Set(),
  callees: new Set(),
  assumes: false,
  covers: false,
});

const known = new WeakMap<Routine, Effects>();

export function routineEffects(routine: Routine): Effects {
  let effects = known.get(routine);
  if (effects) return effects;
  known.set(routine, (effects = noEffects()));
  // A recursive call can hand one parameter on as another, so go round until nothing is added.
  for (let before = -1; before !== effects.changed.size;) {
    before = effects.changed.size;
    collect(routine.body.statements, effects);
    if (!effects.callees.has(routine)) break;
  }
  return effects;
}

export const isRecursive = (routine: Routine): boolean =>
  routineEffects(routine).callees.has(routine);

export function effectsOf(nodes: readonly Node[]): Effects {
  const effects = noEffects();
  collect(nodes, effects);
  return effects;
}

/** Whether it neither writes nor assumes. It may still fail, or reach a cover statement. */
export function isPure(expression: Expression): boolean {
  return !someNode([expression], (node) => {
    const effects = isCall(node) && routineEffects(node.routine);
    return effects && ((effects.changed.size > 0 && !mustKeepState(node)) || effects.assumes);
  });
}

/** Such a call fails if it changes the state, so no other code can see an effect of it. */
const mustKeepState = (node: Node): boolean => node.kind === "call" && node.mustKeep !== undefined;

/** Makes a call fail if it changes the state, as one in a guard or a property must. */
export function keepingState(call: ExpressionOf<"call">): Expression {
  const { changed } = effectsOf([call]);
  return changed.size > 0 ? { ...call, mustKeep: [...changed] } : call;
}

function collect(nodes: readonly Node[], effects: Effects): void {
  const change = (place: Expression, overwrites: boolean): void => {
    const root = rootVariable(place);
    if (root?.role !== "state" && root?.role !== "reference") return;
    effects.changed.add(root);
    if (overwrites) effects.overwritten.add(place.type);
  };
  walk(nodes, (node) => {
    if (node.kind === "assign" || node.kind === "clear") change(node.target, true);
    else if (node.kind === "add" || node.kind === "remove") change(node.multiset, true);
    else if (node.kind === "assume") effects.assumes = true;
    else if (node.kind === "cover") effects.covers = true;
    else if (isCall(node)) {
      const inner = routineEffects(node.routine);
      effects.callees.add(node.routine);
      effects.assumes ||= inner.assumes;
      effects.covers ||= inner.covers;
      if (mustKeepState(node)) return;
      for (const type of inner.overwritten) effects.overwritten.add(type);
      for (const changed of inner.changed) {
        if (changed.role === "state") effects.changed.add(changed);
      }
      node.routine.parameters.forEach((parameter, at) => {
        if (inner.changed.has(parameter)) change(node.args[at], false);
      });
    }
  });
}
