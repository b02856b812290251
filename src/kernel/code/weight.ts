// Decides which loops to unroll. Unrolling makes addresses constant, but costs compile time.

import { fixedValues } from "../../core/expressions.js";
import type { Binder } from "../../core/model.js";
import { children, type Node } from "../../core/walk.js";

const MAX_TURNS = 16;
export const LOOP_BUDGET = 400;
export const RULE_BUDGET = 1200;

/** How many copies of its body a binder makes. */
export function copiesOf(binder: Binder, bodyWeight: number, budget: number): number {
  const count = fixedValues(binder)?.count ?? Infinity;
  return count <= MAX_TURNS && count * bodyWeight <= budget ? count : 1;
}

const weights = new WeakMap<Node, number>();

/** The number of nodes, with loops unrolled. */
export function weightOf(nodes: readonly Node[]): number {
  let total = 0;
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at];
    total += "binder" in node ? weightOfLoop(node) : 1 + weightOf(children(node));
  }
  return total;
}

function weightOfLoop(loop: Node & { binder: Binder }): number {
  if (!weights.has(loop)) {
    const inner = weightOf(children(loop));
    weights.set(loop, 1 + copiesOf(loop.binder, inner, LOOP_BUDGET) * inner);
  }
  return weights.get(loop) as number;
}

export interface Batch<Item> {
  readonly items: Item[];
  weight: number;
}

/** Fills functions up to a size that V8 still optimises quickly. */
export function inBatches<Item>(
  items: readonly Item[],
  weigh: (item: Item) => number,
): Batch<Item>[] {
  const batches: Batch<Item>[] = [];
  for (const item of items) {
    const [weight, last] = [weigh(item), batches.at(-1)];
    if (last && last.weight + weight <= RULE_BUDGET) {
      last.items.push(item);
      last.weight += weight;
    } else batches.push({ items: [item], weight });
  }
  return batches;
}
