// The rewrites that widen the argument prove what is true, and still not what is false.

import { expect, test } from "vitest";
import { LOCK, outcomeOf, problemOf, viewsOf } from "../support/proofs.js";

const outcome = (text: string): string => outcomeOf(viewsOf(problemOf({ name: "t.m", text })));

const token = (release: string): string => `const N: 3;
type P: scalarset(N);
var has: array [P] of boolean; lent: boolean;
startstate lent := false; for p: P do has[p] := false end end;
ruleset p: P do
  rule !lent ==> lent := true; has[p] := true end;
  rule has[p] ==> has[p] := false; ${release} end;
end;
invariant "someone has it" lent -> exists p: P do has[p] end;
`;

test("a ghost shows that some node meets a condition", () => {
  expect(outcome(token("lent := false"))).toBe("closed");
  expect(outcome(token(""))).toBe("bad");
});

const isInside = (returns: string): string => `function any(): boolean; begin
  for p: P do if inside[p] then return ${returns} end end; return !${returns}
end;\n`;

test.each([
  [`${isInside("true")}invariant any() -> !isundefined(holder);`, "closed"],
  [`${isInside("false")}invariant any() | !isundefined(holder);`, "closed"],
  [`${isInside("false")}invariant any() -> !isundefined(holder);`, "bad"],
  [`${isInside("true")}invariant !any();`, "bad"],
])("a loop that returns on finding a node is a quantifier, in case %#", (added, expected) => {
  expect(outcome(LOCK + added)).toBe(expected);
});

test.each([
  ["inside[q]", "closed"],
  ["inside[q] & q = p", "bad"],
  ["inside[q] & !found", "refused"],
])("a loop that sets a flag if %s gives %s", (condition, expected) => {
  const text = LOCK.replace(
    "isundefined(holder) ==> holder := p; inside[p] := true",
    `true ==> var found: boolean; begin
      found := false;
      for q: P do if ${condition} then found := true end end;
      if !found then inside[p] := true end`,
  );
  expect(outcome(text)).toBe(expected);
});

test("a flag's loop that fails after it has found a node has no proof", () => {
  const added = `var unset: boolean;
ruleset p: P do rule inside[p] ==> var found: boolean; begin
  for q: P do if q = p | unset then found := true end end
end end;`;
  expect(outcome(LOCK + added)).toBe("bad");
});
