// Lowering folds a constant that meets a range, and a fold leaves no trace in the model. `20 in Acks`
// is simply false at 13 tiles. These checks make every such fold come out the same at all sizes.

import type { Model } from "../../core/model.js";
import { modelCode, walkThroughCalls } from "../../core/walk.js";
import type { CheckedProtocol } from "../../protocol/check/checked.js";
import { quoted, refuse } from "../scope.js";

/** A set of numbers takes its range from its elements, so it could be that of a counter. */
export function checkNoNumberSets(checked: CheckedProtocol): void {
  const { tables, spec } = checked;
  const bodies = new Set([checked.top, checked.resets]);
  for (const table of tables.values()) {
    for (const event of table.events.values()) {
      for (const { row } of table.entries(event)) bodies.add(checked.on(row, event.name));
    }
  }
  for (const clause of spec.cores.clauses) {
    for (const { text } of clause.events) bodies.add(checked.on(clause, text));
  }
  for (const { types, uses, byReceiver } of bodies) {
    for (const { what } of uses) bodies.add(what);
    for (const inner of byReceiver.values()) inner.forEach((body) => bodies.add(body));
    for (const [syntax, type] of types) {
      if (syntax.kind !== "set" || type.kind !== "set" || type.element.kind !== "integer") continue;
      if (syntax.elements.every(({ kind }) => kind === "number")) continue;
      refuse(syntax.span, `${quoted(syntax.span)} is a set of numbers that are not written out`);
    }
  }
}

/** Ranges only widen with the size, so a constant that fits in this small model always fits. */
export function checkConstantsFit(smallest: Model): void {
  walkThroughCalls(modelCode(smallest), (node) => {
    if (node.kind !== "convert" || node.type.kind !== "range") return;
    if (node.operand.kind === "literal") {
      refuse(node.span, `${quoted(node.span)} is outside its range on a small chip`);
    }
  });
}
