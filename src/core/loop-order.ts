import type { Expression, StatementOf, Variable } from "./model.js";
import { enclosingPlace, isPlace } from "./places.js";
import { children, walk, type Node } from "./walk.js";

/**
 * Looks for the usual way in which a loop depends on its order: it keeps something of the first or
 * the last member that it meets. Finding nothing proves nothing.
 */
export function orderDependentStatement(loop: StatementOf<"bind">): Node | undefined {
  const { variable } = loop.binder;
  const reads = loop.body.flatMap(placesRead).map(fieldPath);
  // A place that the loop reads back is a scratch variable or a running total.
  const isReadBack = (target: Expression): boolean =>
    reads.some((path) => path.every((step, at) => step === fieldPath(target)[at]));

  let culprit: Node | undefined;
  walk(loop.body, (node) => {
    if (node.kind !== "return" && node.kind !== "assign") return;
    if (!node.value || !mentions(node.value, variable)) return;
    if (node.kind === "assign" && (mentions(node.target, variable) || isReadBack(node.target)))
      return;
    culprit ??= node;
  });
  return culprit;
}

function mentions(expression: Expression, variable: Variable): boolean {
  const named = new Set<Variable>();
  const note = (node: Node): void => {
    if (node.kind === "variable") named.add(node.variable);
  };
  walk([expression], note);
  for (const each of named) if (each.role === "alias") walk([each.target], note);
  return named.has(variable);
}

function placesRead(node: Node): Expression[] {
  if (node.kind === "assign") return placesRead(node.value);
  if (node.kind === "isUndefined") return [];
  return "type" in node && isPlace(node) ? [node] : children(node).flatMap(placesRead);
}

/** A place's variable and the fields chosen within it; its indices are left out. */
function fieldPath(place: Expression): (Variable | number)[] {
  if (place.kind === "variable") return [place.variable];
  const outer = fieldPath(enclosingPlace(place) as Expression);
  return place.kind === "field" ? [...outer, place.index] : outer;
}
