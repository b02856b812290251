import { expect, test } from "vitest";
import type { Attempt } from "../../src/prove/attempt.js";
import { recheck } from "../../src/prove/recheck/recheck.js";
import { LOCK, problemOf, viewsOf } from "../support/proofs.js";
import { LENDING } from "../support/protocols.js";

function proofOf(name: string, text: string): Attempt & { outcome: "closed" } {
  const found = viewsOf(problemOf({ name, text }));
  expect(found).toMatchObject({ outcome: "closed" });
  return found as Attempt & { outcome: "closed" };
}

/** A view of the lock is `inside` for two nodes, the holder, and the choices of a step. */
const lockView = (first: number, second: number, holder?: number): (number | undefined)[] => [
  first,
  second,
  holder,
  undefined,
];
const OTHER = 3;

test("the lock has the four views that one can list by hand", () => {
  const { abstraction, views } = proofOf("t.m", LOCK);
  const listed = [lockView(0, 0), lockView(1, 0, 0), lockView(0, 1, 1), lockView(0, 0, OTHER)];
  expect(new Set(views)).toEqual(new Set(listed));
  expect(recheck(abstraction, 2, listed)).toBeUndefined();
});

test.each([
  ["no views", [], "missing"],
  ["no start", [lockView(1, 0, 0), lockView(0, 1, 1), lockView(0, 0, OTHER)], "missing"],
  ["no holder out of view", [lockView(0, 0), lockView(1, 0, 0), lockView(0, 1, 1)], "missing"],
  ["one order", [lockView(0, 0), lockView(1, 0, 0), lockView(0, 0, OTHER)], "another order"],
])("a proof with %s is rejected", (_, views, flaw) => {
  expect(recheck(proofOf("t.m", LOCK).abstraction, 2, views)).toContain(flaw);
});

test("a set that is closed but holds a bad view is rejected", () => {
  const bits = [0, 1];
  const all = bits.flatMap((a) =>
    bits.flatMap((b) => [undefined, 0, 1, OTHER].map((holder) => lockView(a, b, holder))),
  );
  expect(recheck(proofOf("t.m", LOCK).abstraction, 2, all)).toBe('"alone" is false');
});

test.each([
  ["!inside[p] ==> holder", "missing"],
  ["isundefined(holder) ==> assert inside[p]; holder", '"enter" fails'],
])("the proof of one model is no proof of another, with %s", (rule, flaw) => {
  const text = LOCK.replace("isundefined(holder) ==> holder", rule);
  const { abstraction } = viewsOf(problemOf({ name: "t.m", text })) as Attempt;
  expect(recheck(abstraction, 2, proofOf("t.m", LOCK).views)).toContain(flaw);
});

test("a protocol's proof is rejected without any one of its views", () => {
  const { abstraction, views } = proofOf("t.coh", LENDING);
  expect(recheck(abstraction, 2, views)).toBeUndefined();
  const tried = views.filter((_, at) => at % 16 === 0);
  expect(tried.length).toBeGreaterThan(4);
  for (const view of tried) {
    const rest = views.filter((each) => each !== view);
    expect(recheck(abstraction, 2, rest)).toContain("missing");
  }
});
