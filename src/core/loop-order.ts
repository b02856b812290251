import type { Expression, Routine, StatementOf, Variable } from "./model.js";
import { enclosingPlace, isPlace, rootVariable } from "./places.js";
import { children, isCall, walk, walkThroughCalls, type Node } from "./walk.js";

/**
 * Looks for the usual ways in which a loop depends on its order: it keeps something of the first or
 * last member that it meets, or one turn changes what a later one does. Finding none proves nothing.
 */
export function orderDependentStatement(loop: StatementOf<"bind">): Node | undefined {
  const { code, routines, tainted } = followMember(loop);
  const varies = (expression: Expression): boolean => mentions(expression, tainted);
  const reads = loop.body
    .concat(routines.flatMap(({ body }) => body.statements))
    .flatMap(placesRead);
  const steering = code.flatMap(conditionsOf).flatMap(placesRead);
  const scratch = new Set<Variable | undefined>(
    routines.flatMap(({ body, parameters }) => [...body.locals, ...parameters]),
  );

  return code.find((node) => {
    if (node.kind === "return") {
      return node.value && mentions(node.value, new Set([loop.binder.variable]));
    }
    if (node.kind !== "assign" || varies(node.target) || scratch.has(rootVariable(node.target))) {
      return false;
    }
    // A place that the loop reads back, but not in a condition, is a temporary or a running total.
    const overlaps = (read: Expression): boolean => isWithin(node.target, read);
    return steering.some(overlaps) || (varies(node.value) && !reads.some(overlaps));
  });
}

/** All that the loop runs, and the aliases and parameters that its member is handed to. */
function followMember(loop: StatementOf<"bind">): {
  code: Node[];
  routines: Routine[];
  tainted: Set<Variable>;
} {
  const code: Node[] = [];
  walkThroughCalls(loop.body, (node) => code.push(node));
  const calls = code.filter(isCall);
  const tainted = new Set([loop.binder.variable]);
  for (let before = 0; before < tainted.size;) {
    before = tainted.size;
    for (const { routine, args } of calls) {
      routine.parameters.forEach(
        (parameter, at) => mentions(args[at], tainted) && tainted.add(parameter),
      );
    }
  }
  return { code, routines: [...new Set(calls.map(({ routine }) => routine))], tainted };
}

function mentions(expression: Expression, variables: ReadonlySet<Variable>): boolean {
  const named = new Set<Variable>();
  const note = (node: Node): void => {
    if (node.kind === "variable") named.add(node.variable);
  };
  walk([expression], note);
  for (const each of named) if (each.role === "alias") walk([each.target], note);
  return [...named].some((each) => variables.has(each));
}

function conditionsOf(node: Node): Expression[] {
  if (node.kind === "if") return node.branches.map(({ condition }) => condition);
  if (node.kind === "switch") return [node.subject];
  return node.kind === "while" || node.kind === "conditional" ? [node.condition] : [];
}

function placesRead(node: Node): Expression[] {
  if (node.kind === "assign") return placesRead(node.value);
  return "type" in node && isPlace(node) ? [node] : children(node).flatMap(placesRead);
}

/** Whether two places may overlap, with `inner` no larger. Indices are not compared. */
function isWithin(inner: Expression, outer: Expression): boolean {
  const path = fieldPath(inner);
  return fieldPath(outer).every((step, at) => step === path[at]);
}

function fieldPath(place: Expression): (Variable | number)[] {
  if (place.kind === "variable") return [place.variable];
  const outer = fieldPath(enclosingPlace(place) as Expression);
  return place.kind === "field" ? [...outer, place.index] : outer;
}
