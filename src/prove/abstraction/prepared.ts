import type { Expression, Model, Property, Rule } from "../../core/model.js";
import type { ScalarsetType } from "../../core/types.js";
import { binderOperands, walkThroughCalls } from "../../core/walk.js";
import { Witnesses } from "../conditions/witnesses.js";
import { isInView, isOverNodes, isPointer } from "../nodes.js";
import { refuse } from "../scope.js";
import { pinsOf } from "./pins.js";

/**
 * An ack is kept with its sender, so its delivery names two nodes. It becomes two rules: a `pair`,
 * with both in focus, and a `phantom`, in which the sender is out of view and may always have one.
 * The sender is a pair's first binder.
 */
export type Role = "pair" | "phantom";

/** The name of a variable that stands for a phantom's sender. No model can declare it. */
export const UNSEEN = "[unseen]";

/** A model in which only the length of arrays and loops depends on the number of nodes. */
export interface Prepared {
  readonly model: Model;
  readonly nodes: ScalarsetType;
  readonly roles: ReadonlyMap<Rule, Role>;
  /** Further pointers whose nodes an invariant needs in focus. */
  readonly pins?: ReadonlyMap<Property, readonly Expression[]>;
}

const MAX_FOCUS = 6;

export const allPins = (item: Rule | Property, { nodes, pins }: Prepared): Expression[] => [
  ...pinsOf(item, nodes),
  ...("guard" in item ? [] : (pins?.get(item) ?? [])),
];

/** Enough nodes for any view with the nodes that a step names, and for any failure. */
export function focusNeeded(prepared: Prepared, viewSize: number): number {
  const { model, nodes, roles } = prepared;
  const witnesses = new Witnesses(nodes);
  const named = (item: Rule | Property): number =>
    item.binders.filter((it) => isOverNodes(it, nodes)).length + allPins(item, prepared).length;
  const needOf = (item: Rule | Property): number => {
    const aliases = item.binders.flatMap(binderOperands);
    if (witnesses.toFail(aliases) > 0) refuse(item.span, "an alias here ranges over the nodes");
    // An alias is bound before the choices of its rule are.
    walkThroughCalls(aliases, (node) => {
      if (node.kind !== "equal" || !isPointer(node.left.type, nodes)) return;
      if (isInView(node.left) || isInView(node.right)) return;
      refuse(node.span, "an alias around a rule compares two pointers to nodes");
    });
    if (!("guard" in item)) return named(item) + witnesses.toRefute(item.condition);
    const toStep = viewSize - (roles.get(item) === "pair" ? 1 : 0);
    return named(item) + Math.max(toStep, witnesses.toFail([item.guard, ...item.body.statements]));
  };
  return [...model.starts, ...model.rules, ...model.properties].reduce((most, item) => {
    const need = needOf(item);
    if (need === Infinity) refuse(item.span, `no few nodes can show that "${item.name}" fails`);
    if (need > MAX_FOCUS) refuse(item.span, `"${item.name}" needs ${need} nodes in view at once`);
    return Math.max(most, need);
  }, viewSize + 1);
}
