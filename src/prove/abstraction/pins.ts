// The pointers through which a rule or an invariant reads. Their nodes count among those that it
// names. This is only a split into cases: a read through any other pointer that is out of view fails.

import type { Expression, Property, Rule, Variable } from "../../core/model.js";
import { enclosingPlace } from "../../core/places.js";
import type { ScalarsetType } from "../../core/types.js";
import { walkThroughCalls } from "../../core/walk.js";
import { bare, boundVariable, isPointer } from "../nodes.js";

export function pinsOf(item: Rule | Property, nodes: ScalarsetType): Expression[] {
  const bound = item.binders.map(({ variable }) => variable);
  const code = "guard" in item ? [item.guard, ...item.body.statements] : [item.condition];
  const pins = new Map<string, Expression>();
  const written = new Set<Expression>();
  walkThroughCalls(code, (node) => {
    if (node.kind === "assign") {
      for (let it: Expression | undefined = node.target; it; it = enclosingPlace(it)) {
        written.add(it);
      }
    }
    if (node.kind !== "element" || written.has(node)) return;
    const pointer = bare(node.index);
    const key = isPointer(pointer.type, nodes) && keyOf(pointer, bound);
    if (key) pins.set(key, pointer);
  });
  return [...pins.values()];
}

/** Only a place of the state that can be read at once, and without failing, has a key. */
function keyOf(place: Expression, bound: readonly Variable[]): string | undefined {
  if (place.kind === "variable") {
    return place.variable.role === "state" ? place.variable.name : undefined;
  }
  const whole = enclosingPlace(place);
  const prefix = whole && keyOf(whole, bound);
  if (place.kind === "field") return prefix && `${prefix}.${place.index}`;
  if (place.kind !== "element" || !prefix) return undefined;
  if (place.index.kind === "literal") return `${prefix}.${place.index.value}`;
  const variable = boundVariable(place.index);
  const isFixed = variable?.type === place.index.type && bound.includes(variable);
  return isFixed ? `${prefix}[${bound.indexOf(variable)}]` : undefined;
}
