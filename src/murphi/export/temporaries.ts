// Moves values into locals, where Murphi wants a variable or leaves the order of evaluation open.

import { isPure } from "../../core/effects.js";
import { defined, field } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { enclosingPlace } from "../../core/places.js";
import { isFixed } from "./facts.js";
import { boxOf, type ExportFrame } from "./frame.js";

/** Evaluates a value now, and gives the place that then holds it. */
export function stored(frame: ExportFrame, value: Expression): Expression {
  const box = value.kind === "call" && boxOf(frame.unit, value.routine);
  const [local, name] = frame.temporary(value.span, box || value.type);
  frame.unit.writeStore(frame, name, box ? { ...value, type: box } : value);
  return box ? field(value.span, local, "value") : local;
}

/** Evaluates a value now, unless it is the same at any time. */
export function frozen(frame: ExportFrame, value: Expression): Expression {
  if (isFixed(value) || value.kind === "undefined") return value;
  const local = stored(frame, value);
  return frame.mayBeUndefined(value) ? local : defined(local);
}

/** Operands that give the same values in whichever order a peer evaluates them. */
export function sequenced(
  frame: ExportFrame,
  operands: readonly Expression[],
): readonly Expression[] {
  const isSafe = operands.filter((each) => !isFixed(each)).length < 2 || operands.every(isPure);
  return isSafe ? operands : operands.map((operand) => frozen(frame, operand));
}

/** The same place, with its indices evaluated now. */
export function pinned(frame: ExportFrame, written: Expression): Expression {
  const place = frame.resolve(written);
  if (frame.elements.has(place)) return place;
  const outer = enclosingPlace(place);
  if (!outer) return place.kind === "variable" ? place : stored(frame, place);
  const whole = pinned(frame, outer);
  if (place.kind === "field") return { ...place, record: whole };
  if (place.kind === "slot") return { ...place, multiset: whole };
  if (place.kind !== "element") return place;
  return { ...place, array: whole, index: frozen(frame, defined(place.index)) };
}
