// The rewrites that widen the argument prove what is true, and still not what is false.

import { expect, test } from "vitest";
import { verify } from "../../src/index.js";
import { LOCK, outcomeOf, problemOf, viewsOf } from "../support/proofs.js";
import { LENDING } from "../support/protocols.js";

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

/** The argument must refuse a proof, though nothing fails below the size at which a search does. */
async function expectBadFrom(size: number, name: string, text: string): Promise<void> {
  const [constant, skip] = name.endsWith(".m") ? ["N", []] : ["TILES", ["deadlock", "progress"]];
  const options = { threads: 1, deadlock: "off", skip } as const;
  const verdictAt = async (count: number): Promise<string> =>
    (await verify({ name, text }, { ...options, define: { [constant]: count } })).verdict;
  expect([await verdictAt(size - 1), await verdictAt(size)]).toEqual(["pass", "fail"]);
  expect(outcomeOf(viewsOf(problemOf({ name, text })))).toBe("bad");
}

test.each([
  "if exists q: P do chief[q] end then return end",
  "if !exists q: P do chief[q] end then done := true else return end",
  "switch exists q: P do chief[q] end case true: return end",
  "while exists q: P do chief[q] end do alias d: done do return end end",
])("a rule that leaves early by '%s' reaches all its successors", (leaving) => {
  const text = `const N: 3;
type P: scalarset(N);
var chief, moved: array [P] of boolean; done: boolean;
ruleset p: P do
  startstate done := false; for q: P do chief[q] := q = p; moved[q] := false end end;
  rule !done & !chief[p] ==>
    moved[p] := true; done := true; ${leaving}; done := false; moved[p] := false
  end;
end;
invariant done -> forall a: P do forall b: P do forall c: P do
  a = b | !chief[c] | chief[a] | chief[b] | moved[a] | moved[b]
end end end;`;
  return expectBadFrom(4, "t.m", text);
});

test("a ghost follows a rule that leaves early", () => {
  const text = token("lent := false").replace("has[p] := true", "$&; return");
  expect(outcome(text)).toBe("closed");
});

test("a function that becomes a formula still fails if its test is undefined", () => {
  const added = `var unset: boolean;
function test(): boolean; begin if unset then return true end; return false end;
procedure ignore(b: boolean); begin end;
rule exists p: P do exists q: P do exists r: P do p != q & q != r & r != p end end end ==>
  ignore(test())
end;`;
  return expectBadFrom(3, "t.m", LOCK + added);
});

test.each([
  ["a later term of a sum", "ghost unset: bool?", "count(L1) + (count c: L1 { unset }) >= 1"],
  [
    "a conversion within an index",
    "ghost marked: array[Node] of bool\nfunction isMarked(c: L1): bool = marked[c]",
    "all n: Node { !isMarked(n) }",
  ],
])("a failure in %s is not lost", (_, declared, claim) =>
  expectBadFrom(3, "t.coh", `${LENDING}${declared}\ninvariant "x": count(L1) >= 3 => ${claim}`),
);
