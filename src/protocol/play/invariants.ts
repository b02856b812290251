// Checks invariants along a run. A step changes little of a large chip, so an invariant is evaluated
// again only if the step has changed a field that it can read.

import { fieldPlace, placeOver, type Cells } from "../../core/interpreter/cells.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import type { Expression, Model, Property, Routine } from "../../core/model.js";
import { stateType } from "../../core/places.js";
import { cellCount, type Type } from "../../core/types.js";
import { binderOperands, children, isCall, type Node } from "../../core/walk.js";

/** A state variable and the fields below it, by their positions, as in `2.0.`. It omits indices. */
type Path = string;

export class Invariants {
  private readonly type: Type;
  private readonly watched: readonly { reads: readonly Path[]; judge: Interpreter }[];

  constructor(model: Model) {
    this.type = stateType(model);
    this.watched = model.properties.map((property) => ({
      reads: pathsReadBy(model, property),
      judge: new Interpreter({ ...model, rules: [], properties: [property] }),
    }));
  }

  /** They must all hold in `before`. */
  holdIn(state: Cells, before?: Cells): boolean {
    if (this.watched.length === 0) return true;
    const changes = before ? changedPaths(this.type, before, state) : [""];
    const isChanged = (read: Path): boolean =>
      changes.some((change) => change.startsWith(read) || read.startsWith(change));
    return this.watched.every(
      ({ reads, judge }) => (before && !reads.some(isChanged)) || !judge.violation(state, "off"),
    );
  }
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
