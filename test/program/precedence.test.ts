import fc from "fast-check";
import { expect, test } from "vitest";
import { Precedence } from "../../src/program/run/precedence.js";
import { dice } from "../support/dice.js";

function hasCycle(edges) {
  const inner = edges.filter(
    ([from, to]) => from !== to && edges.some(([other, into]) => into === from && other !== into),
  );
  return inner.length > 0 && (inner.length === edges.length || hasCycle(inner));
}

test("constraints are refused exactly if they close a cycle, and then leave no trace", () => {
  const property = fc.property(dice, (d) => {
    const [precedence, kept] = [new Precedence(7, []), []];
    for (const group of d.list(1, 12, () => d.list(1, 3, () => [d.below(7), d.below(7)]))) {
      const fits = !hasCycle([...kept, ...group]);
      expect(precedence.tryAdd(group)).toBe(fits);
      if (fits) kept.push(...group);
    }
    const order = precedence.sorted(() => 0);
    expect(kept.filter(([from, to]) => order.indexOf(from) > order.indexOf(to))).toEqual([]);
  });
  fc.assert(property);
});
