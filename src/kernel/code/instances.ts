// Loops over the instances of rules or properties.

import type { Binder, Expression } from "../../core/model.js";
import { binderOperands, type Node } from "../../core/walk.js";
import { i32, type Code } from "../wasm/code.js";
import { sequence, when } from "../wasm/control.js";
import { eachBinding } from "./binders.js";
import type { Context } from "./context.js";
import { evaluator } from "./expressions.js";
import { testsAhead, whenAll } from "./guards.js";
import { copiesOf, RULE_BUDGET, weightOf } from "./weight.js";

interface Bound {
  readonly binders: readonly Binder[];
  readonly guard?: Expression;
}

/** An item, or the neighbouring items that share a binder. */
export type Nest<Item> = { readonly weight: number; readonly code: readonly Node[] } & (
  | { readonly item: Item }
  | {
      readonly binder: Binder;
      readonly unrolled: boolean;
      /** Unless all these hold, no instance within is enabled. */
      readonly tests: readonly Expression[];
      readonly inner: readonly Nest<Item>[];
    }
);

export function nest<Item extends Bound>(
  items: readonly Item[],
  codeOf: (item: Item) => readonly Node[],
  depth = 0,
): Nest<Item>[] {
  const nests: Nest<Item>[] = [];
  for (let start = 0, end = 1; start < items.length; start = end++) {
    const item = items[start];
    const binder = item.binders.at(depth);
    if (!binder) {
      nests.push({ item, code: codeOf(item), weight: weightOf(codeOf(item)) });
      continue;
    }
    while (items[end]?.binders[depth] === binder) end++;
    const sharers = items.slice(start, end);
    const [inner, tests] = [nest(sharers, codeOf, depth + 1), testsAhead(sharers, depth)];
    const weight = inner.reduce((sum, each) => sum + each.weight, 1);
    const copies = copiesOf(binder, weight, RULE_BUDGET);
    const code = [...binderOperands(binder), ...inner.flatMap((each) => each.code)];
    nests.push({ binder, tests, inner, code, unrolled: copies !== 1, weight: copies * weight });
  }
  return nests;
}

const itemsOf = <Item>(each: Nest<Item>): Item[] =>
  "item" in each ? [each.item] : each.inner.flatMap(itemsOf);

/**
 * `body` is given neighbouring items together, if they stand under the same binders. It is also told
 * how many of the tests that start their guards have been passed. `admits` tests, for each value of a
 * binder, whether the items under it are to be tried.
 */
export function eachInstance<Item>(
  context: Context,
  nests: readonly Nest<Item>[],
  body: (items: readonly Item[], passed: number) => Code,
  admits?: (binder: Binder, items: readonly Item[]) => Code,
  passed = 0,
): Code {
  const steps: Code[] = [];
  let items: Item[] = [];
  nests.forEach((each, at) => {
    if ("item" in each) {
      items.push(each.item);
      if (at + 1 < nests.length && "item" in nests[at + 1]) return;
      steps.push(body(items, passed));
      items = [];
    } else {
      const loop = { binder: each.binder, unrolled: each.unrolled, spendsFuel: false };
      const tests = each.tests.slice(passed);
      const inner = (): Code =>
        when(
          admits?.(each.binder, itemsOf(each)) ?? i32(1),
          eachInstance(context, each.inner, body, admits, passed + tests.length),
        );
      steps.push(whenAll(context, tests, () => eachBinding(context, evaluator, loop, inner)));
    }
  });
  return sequence(steps);
}
