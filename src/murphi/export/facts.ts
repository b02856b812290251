// What can be told about the code without running it. It decides where plain Murphi is enough.

import { routineEffects } from "../../core/effects.js";
import type { Expression, Parameter, Routine } from "../../core/model.js";
import { enclosingPlace, isPlace } from "../../core/places.js";
import { fitsIn, mayOverlap, holdsMultiset, type Type } from "../../core/types.js";
import { someNode, isCall, walkThroughCalls, type Call, type Node } from "../../core/walk.js";

/** Which simple values may be undefined. */
export class Undefinedness {
  /** The parameters that may receive an undefined value, and the functions that may return one. */
  private readonly open = new Set<Parameter | Routine>();

  constructor(code: readonly Node[]) {
    const calls: Call[] = [];
    walkThroughCalls(code, (node) => void (isCall(node) && calls.push(node)));
    const routines = new Set(calls.map(({ routine }) => routine));
    for (let before = -1; before !== this.open.size;) {
      before = this.open.size;
      for (const { routine, args } of calls) {
        for (const [at, parameter] of routine.parameters.entries()) {
          if (this.allows(args[at])) this.open.add(parameter);
        }
      }
      for (const routine of routines) this.noteResult(routine);
    }
  }

  allows(value: Expression): boolean {
    switch (value.kind) {
      case "undefined":
      case "field":
      case "element":
      case "slot":
        return true;
      case "variable": {
        const { variable } = value;
        if (variable.role === "alias") return this.allows(variable.target);
        if (variable.role === "value" || variable.role === "borrowed") {
          return this.open.has(variable);
        }
        return variable.role !== "index";
      }
      case "convert":
        return this.allows(value.operand);
      case "conditional":
        return this.allows(value.then) || this.allows(value.otherwise);
      case "call":
        return this.allowsResult(value.routine);
      default:
        return false;
    }
  }

  allowsResult(routine: Routine): boolean {
    return this.open.has(routine);
  }

  private noteResult(routine: Routine): void {
    const isOpen = (node: Node): boolean =>
      node.kind === "return" && node.value !== undefined && this.allows(node.value);
    if (someNode(routine.body.statements, isOpen)) this.open.add(routine);
  }
}

/** Whether a value cannot fail, be undefined or change. */
export function isFixed(value: Expression): boolean {
  if (value.kind === "defined") return isFixed(value.operand);
  if (value.kind === "convert") {
    return fitsIn(value.operand.type, value.type) && isFixed(value.operand);
  }
  return value.kind === "literal" || (value.kind === "variable" && value.variable.role === "index");
}

/** Whether it names the same place each time, without failing. */
export function isSteady(place: Expression): boolean {
  if (place.kind === "element" && !isFixed(place.index)) return false;
  const whole = enclosingPlace(place);
  return whole ? isSteady(whole) : isPlace(place);
}

/** Whether a call might write a caller's place of this type, in whole or in part. */
export function mayOverwrite(routine: Routine, type: Type): boolean {
  const { changed, overwritten } = routineEffects(routine);
  return changed.size > 0 && [...overwritten].some((it) => mayOverlap(it, type));
}

/** Whether the code might empty a slot of a multiset. */
export function mayRemove(code: readonly Node[]): boolean {
  let found = false;
  walkThroughCalls(code, (node) => {
    const overwrites = node.kind === "assign" || node.kind === "clear";
    found ||= node.kind === "remove" || (overwrites && holdsMultiset(node.target.type));
  });
  return found;
}
