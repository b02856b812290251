// Checks invariants along a run. A step changes little of a large chip, so an invariant is evaluated
// again only if the step has changed a field that it can read.

import { logic, not, quantify } from "../../core/expressions.js";
import { fieldPlace, placeOver, type Cells } from "../../core/interpreter/cells.js";
import { Fault } from "../../core/interpreter/fault.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import type { Expression, Model, Property, Routine } from "../../core/model.js";
import { stateType } from "../../core/places.js";
import { cellCount, type Type } from "../../core/types.js";
import { binderOperands, children, isCall, someNode, type Node } from "../../core/walk.js";

/** A state variable and the fields below it, by their positions, as in `2.0.`. It omits indices. */
type Path = string;

export class Invariants {
  private readonly type: Type;
  private readonly watched: readonly { reads: readonly Path[]; property: Property }[];
  private readonly interpreter: Interpreter;

  constructor(model: Model) {
    this.type = stateType(model);
    this.interpreter = new Interpreter(model);
    this.watched = model.properties.map((property) => ({
      reads: pathsReadBy(model, property),
      property: hoisted(property),
    }));
  }

  /** They must all hold in `before`. */
  holdIn(state: Cells, before?: Cells): boolean {
    if (this.watched.length === 0) return true;
    const changes = before ? changedPaths(this.type, before, state) : [""];
    const isChanged = (read: Path): boolean =>
      changes.some((change) => change.startsWith(read) || read.startsWith(change));
    return this.watched.every(
      ({ reads, property }) => (before && !reads.some(isChanged)) || this.holds(property, state),
    );
  }

  private holds(property: Property, state: Cells): boolean {
    try {
      return [...this.interpreter.instances(property, state)].every(({ holds }) => holds);
    } catch (error) {
      if (error instanceof Fault) return false;
      throw error;
    }
  }
}

/**
 * An equivalent property. Where it forbids a conjunction, the first tests that do not need the last
 * binder go before its loop, which makes `swmr` linear in the number of caches.
 */
function hoisted(property: Property): Property {
  const { binders, condition, span } = property;
  const last = binders.at(-1);
  if (!last || condition.kind !== "not" || condition.operand.kind !== "and") return property;
  const { operands } = condition.operand;
  const isLast = (node: Node): boolean =>
    node.kind === "variable" && node.variable === last.variable;
  const split = operands.findIndex((each) => someNode([each], isLast));
  if (split <= 0) return property;
  const inner = quantify("exists", [last], logic(span, "and", operands.slice(split)));
  const clash = logic(span, "and", [...operands.slice(0, split), inner]);
  return { ...property, binders: binders.slice(0, -1), condition: not(span, clash) };
}

/** A place that is aliased or passed to a routine counts as read in full. */
function pathsReadBy({ variables }: Model, { binders, condition }: Property): Path[] {
  const paths = new Set<Path>();
  const routines = new Set<Routine>();
  const pathOf = (place: Node): Path | undefined => {
    const within = (whole: Expression, index: Expression): Path | undefined => {
      visit(index);
      return pathOf(whole);
    };
    switch (place.kind) {
      case "variable":
        return place.variable.role === "state"
          ? `${variables.indexOf(place.variable)}.`
          : undefined;
      case "field": {
        const record = pathOf(place.record);
        return record && `${record}${place.index}.`;
      }
      case "element":
        return within(place.array, place.index);
      case "slot":
        return within(place.multiset, place.slot);
      default:
        if (isCall(place)) routines.add(place.routine);
        children(place).forEach(visit);
        return undefined;
    }
  };
  const visit = (node: Node): void => {
    const path = pathOf(node);
    if (path) paths.add(path);
  };
  [...binders.flatMap(binderOperands), condition].forEach(visit);
  for (const routine of routines) routine.body.statements.forEach(visit);
  return [...paths];
}

function changedPaths(type: Type, before: Cells, after: Cells): Path[] {
  const paths = new Set<Path>();
  for (let cell = 0; cell < after.length; cell++) {
    if (before[cell] !== after[cell]) paths.add(pathTo(type, cell));
  }
  return [...paths];
}

/** It ends at a multiset, whose elements move about. */
function pathTo(type: Type, cell: number): Path {
  if (type.kind === "array") return pathTo(type.element, cell % cellCount(type.element));
  if (type.kind !== "record") return "";
  const startOf = (index: number): number => fieldPlace(placeOver(type, []), index).start;
  const index = type.fields.findLastIndex((_, at) => startOf(at) <= cell);
  return `${index}.${pathTo(type.fields[index].type, cell - startOf(index))}`;
}
