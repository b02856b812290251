// Decides which loops to unroll. Unrolling makes addresses constant, but costs compile time.

import { fixedValues } from "../../core/expressions.js";
import type { Binder } from "../../core/model.js";
import { children, type Node } from "../../core/walk.js";

const MOST_TURNS = 16;
export const LOOP_BUDGET = 400;
export const RULE_BUDGET = 1200;

/** How many copies of its body a binder makes. */
export function copiesOf(binder: Binder, bodyWeight: number, budget: number): number {
  const count = fixedValues(binder)?.count ?? Infinity;
  return count <= MOST_TURNS && count * bodyWeight <= budget ? count : 1;
}

const weights = new WeakMap<Node, number>();

/** The number of nodes, with loops unrolled. */
export function weightOf(nodes: readonly Node[]): number {
  let total = 0;
  for (const node of nodes) {
    if (!weights.has(node)) {
      const inner = weightOf(children(node));
      const copies = "binder" in node ? copiesOf(node.binder, inner, LOOP_BUDGET) : 1;
      weights.set(node, 1 + copies * inner);
    }
    total += weights.get(node) as number;
  }
  return total;
}
