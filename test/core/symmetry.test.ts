import { describe, expect, test } from "vitest";
import { check, outline } from "../support/models.js";

const TOKEN = `type P: scalarset(3); var holder: P; stuck: array [P] of boolean;
  ruleset p: P do startstate holder := p; clear stuck end end;
  ruleset p: P do rule !stuck[p] ==> holder := p end end;`;
const GIVE_UP =
  "ruleset p: P do rule p != holder & forall q: P do !stuck[q] end ==> stuck[p] := true end end;";

describe("the verdict is the same with symmetry on and off", () => {
  test.each([
    [
      "each member can always get the token",
      `${TOKEN} ruleset p: P do liveness holder = p end`,
      "pass",
    ],
    [
      "one member gives up for good",
      `${TOKEN} ${GIVE_UP} ruleset p: P do liveness holder = p end`,
      "liveness 1",
    ],
    [
      "some member always can",
      `${TOKEN} ${GIVE_UP} liveness exists p: P do holder = p end`,
      "pass",
    ],
    [
      "not all can stay active",
      `${TOKEN} ${GIVE_UP} liveness forall p: P do !stuck[p] end`,
      "liveness 1",
    ],
    ["a cover in a ruleset", `${TOKEN} ${GIVE_UP} ruleset p: P do cover stuck[p] end`, "pass"],
    [
      "a cover that is missed",
      `${TOKEN} ${GIVE_UP} ruleset p: P do cover stuck[p] & holder = p end`,
      "cover 0",
    ],
    [
      "a cover statement",
      `${TOKEN} ruleset p: P; q: P do rule cover p != q & holder = q end end`,
      "pass",
    ],
    [
      "a cover after a lopsided start",
      "type P: scalarset(3); var p: P; b: boolean; startstate clear p; b := true end; rule b := !b end; ruleset q: P do cover p = q end",
      "pass",
    ],
    [
      "a rule that clears a scalarset",
      `type P: scalarset(2); var a, b: P; ruleset p: P do startstate a := p end end;
       rule clear b end; rule undefine b end; invariant isundefined(b) | a = b`,
      "invariant 1",
    ],
  ])("%s", async (_, text, expected) => {
    expect(outline(await check(text, { symmetry: "exact" }))).toBe(expected);
    expect(outline(await check(text, { symmetry: "off" }))).toBe(expected);
  });
});

test("only the scalarset that a liveness property names is left out, and that is said", async () => {
  const result = await check(`${TOKEN} type V: scalarset(2); var v: V;
    ruleset w: V do rule v := w end end; ruleset p: P do liveness "served" holder = p end`);
  expect(result).toMatchObject({ verdict: "pass", symmetry: ["V"], states: 3 * 2 });
  expect(result.warnings[0].message).toContain("symmetry over P is not used");
});

test("loops whose order cannot matter earn no warning", async () => {
  const result = await check(
    `type P: scalarset(2); M: record to_: P end;
    var own: array [P] of P; n: 0..2; net: multiset [2] of M;
    startstate for p: P do own[p] := p end end;
    rule var m: M; begin
      n := 0; undefine net;
      for p: P do alias mine: own[p] do mine := p end; n := n + (own[p] = p ? 1 : 0); m.to_ := p; multisetadd(m, net) end
    end`,
    { deadlock: "off" },
  );
  expect(result).toMatchObject({ verdict: "pass", warnings: [] });
});

test.each(
  ["a, b", "b, a"].flatMap((order) =>
    ["true", "false"].flatMap((mine) => ["P", "N"].map((over) => [order, mine, over])),
  ),
)(
  "a quantifier's early exit hides no fault from the reduction (%s; %s; over %s)",
  async (order, mine, over) => {
    const text = `type P: scalarset(2); N: union { P, enum { Home } }; var ${order}: array [N] of boolean;
      ruleset p: P do startstate for i: P do b[i] := (i = p) = ${mine} end; a[p] := false end end;
      invariant !forall i: ${over} do a[i] end`;
    expect((await check(text, { deadlock: "off", symmetry: "off" })).verdict).toBe("fail");
    expect((await check(text, { deadlock: "off" })).verdict).toBe("fail");
  },
);

test("but a part of a union that is never reached is not evaluated", async () => {
  const text = `type D: enum { Home }; P: scalarset(2); N: union { D, P }; var a: array [N] of boolean;
    startstate a[Home] := true end; invariant exists n: N do a[n] end`;
  expect(await check(text, { deadlock: "off" })).toMatchObject({
    verdict: "pass",
    symmetry: ["P"],
  });
});
