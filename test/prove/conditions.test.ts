// Each condition of the argument refuses a model that breaks it, at the place marked with §.

import { describe, expect, test } from "vitest";
import type { ProveOptions } from "../../src/commands/prove.js";
import { OutOfScope } from "../../src/prove/scope.js";
import { diagnose } from "../../src/source/diagnostic.js";
import { COUNTING, LOCK, outcomeOf, problemOf, viewsOf } from "../support/proofs.js";
import { LENDING, unmarked } from "../support/protocols.js";

function expectObjection(found: unknown, marked: string, reason: string): void {
  expect(found).toBeInstanceOf(OutOfScope);
  const objection = found as OutOfScope;
  expect(objection.reason).toContain(reason);
  expect(diagnose(objection.span, "").line).toBe(unmarked(marked).places[0].line);
}

const problemIn = (name: string, marked: string, options?: ProveOptions) =>
  problemOf({ name, text: unmarked(marked).text }, options);

const expectRefusal = (
  name: string,
  marked: string,
  reason: string,
  options?: ProveOptions,
): void => expectObjection(viewsOf(problemIn(name, marked, options)), marked, reason);

function expectFixed(name: string, marked: string, constant: string, reason: string): void {
  const extension = problemIn(name, marked)
    .extensions()
    .find((each) => each.constant === constant);
  expectObjection(extension?.objection, marked, reason);
}

describe("a Murphi model", () => {
  test.each([
    ["§invariant N < 9;", "no other use of N"],
    ["§type Q: scalarset(N);", "no other use of N"],
    ["§var n: 0..N;", "no other use of N"],
    ["§rule true ==> clear holder end;", "may pick the first node"],
    ["§var m: array [P] of array [P] of P;", "relates three nodes"],
    ["§var m: multiset [2] of P;", "multisets are covered only"],
    ["§rule true ==> for p: P do if inside[p] then holder := p end end end;", "only what its own"],
    ["var n: 0..9;\n§rule true ==> for p: P do n := 1 - n end end;", "only what its own"],
    ["§rule true ==> for p: P do inside[p] := inside[holder] end end;", "another turn"],
    [
      "§rule true ==> for p: P do if inside[p] then inside[p] := false; return end end end;",
      "leaves a loop",
    ],
    [
      "§procedure set(var b: boolean); begin b := true end;\nvar f: boolean;\n" +
        "rule true ==> for p: P do set(f) end end;",
      "only what its own",
    ],
    [
      "var f: boolean;\n§function g(): boolean; begin f := true; return f end;\n" +
        "rule true ==> if exists p: P do g() end then f := false end end;",
      "has an effect",
    ],
    ["§function g(): boolean; begin return g() end;\ninvariant g();", "recursive"],
    [
      "§invariant forall p: P do inside[p] end | exists p: P do forall q: P do p = q end end;",
      "no few nodes",
    ],
    [
      "var other: P;\n§alias same: holder = other do rule same ==> undefine other end end;",
      "two pointers",
    ],
    [
      "§alias some: exists p: P do inside[p] end do rule some ==> undefine holder end end;",
      "an alias",
    ],
  ])("is refused for %s", (added, reason) => expectRefusal("t.m", LOCK + added, reason));

  test.each([
    ["§assume isundefined(holder);", "an assumption"],
    ["var last: array [P] of boolean;\n§invariant inside = last;", "compares whole"],
  ])("in Rumur's dialect is refused for %s", (added, reason) =>
    expectRefusal("t.m", LOCK + added, reason, { dialect: "rumur" }),
  );

  test("may number its nodes, if it never uses the numbers", () => {
    const numbered = LOCK.replace("type P: scalarset(N)", "§type P: 1..N");
    expect(outcomeOf(viewsOf(problemIn("t.m", numbered)))).toBe("closed");
    for (const use of ["p < 7", "p != 7", "p + 1 != 8"]) {
      const text = `${numbered}invariant forall p: P do ${use} end;`;
      expectRefusal("t.m", text, "not interchangeable");
    }
  });

  test.each([
    ["§rule x != y ==> x := y end;", "than copy it"],
    ["§var seen: array [D] of boolean; rule true ==> seen[x] := true end;", "than copy it"],
    ["§invariant x = y | y = z | x = z;", "than copy it"],
    ["§invariant V < 3;", "no other use of V"],
  ])("keeps its number of values for %s", (added, reason) => {
    const data = "const V: 2; type D: scalarset(V); var x, y, z: D;\n";
    expectFixed("t.m", LOCK + data + added, "V", reason);
  });
});

describe("a protocol", () => {
  const withNetwork = (kind: string): string =>
    LENDING.replace("network net unordered", `§network net ${kind}`);
  const inCache = (base: string, member: string): string =>
    base.replace("cache L1 {\n", `cache L1 {\n${member}\n`);

  test.each([
    ['§invariant "small": TILES < 20', "depends on the number of tiles"],
    ['§const BIG = TILES * 2 > 40\ninvariant "small": !BIG', "number of"],
    ['§invariant "near": all c: L1 { distance(c, home) < 9 }', "depends on the number of tiles"],
    ['§invariant "low": all c: L1 { number(c) < 20 }', "tells its caches apart"],
    ['§invariant "low": all n: 0..TILES { n < 20 }', "depends on the number of tiles"],
    ["§waive swmr if TILES > 20", "depends on the number of tiles"],
    ["config big { TILES = 20 }\n§waive swmr in big", "holds only at one size"],
    ['§invariant "few": count(home.sharers) < 20', "reaches a number outside"],
    ['§invariant "few": count(home.sharers) % 32 != 31', "a counter may only be"],
    ['§invariant "few": !(count(home.sharers) in {20})', "can outgrow"],
    ['§invariant "few": all c: L1 { c.acks != 20 }', "can outgrow"],
    ['§invariant "few": all c: L1 { c.acks <= 2 }', "nor a 1 that some cache can own"],
    ['§bound "short": home.state == Idle', "is not covered"],
    ["§outstanding accesses 2", "is not covered"],
  ])("is refused for %s", (added, reason) => expectRefusal("t.coh", COUNTING + added, reason));

  test("is refused if an ack count travels in a field of fixed width", () => {
    const text = COUNTING.replace("0..TILES - 1", "0..15").replace("IM on Data if", "§$&");
    expectRefusal("t.coh", text, "msg.acks");
  });

  test("is refused if it holds only for small chips", () => {
    const text = `§${LENDING}require "a small chip": TILES <= 8`;
    expectRefusal("t.coh", text, "cannot be left open");
  });

  test("is refused for a bus", () => expectRefusal("t.coh", withNetwork("atomic"), "covered"));

  test.each(["fifo", "ordered depth 2"])("is refused for a network that is %s", (kind) =>
    expectRefusal("t.coh", withNetwork(kind), "covered"),
  );

  test("is refused for stores that retire", () =>
    expectRefusal("t.coh", inCache(LENDING, "§M on Store { retire }"), "retire"));

  test("is refused for several outstanding accesses", () =>
    expectRefusal("t.coh", `§${LENDING}`, "OUTSTANDING", { define: { OUTSTANDING: 2 } }));

  test.each([
    [inCache(LENDING, "§common var busy: bool"), "common to all blocks"],
    [`${LENDING}§invariant "one": count a: Address { home[a].state == Lent } <= 1`, "join two"],
    [`${LENDING}§invariant "one": all c: L1 { c.access => c.state != I }`, "join two"],
    [`${LENDING}§invariant "busy": quiet || home.state == Lent`, "join two"],
    [`${LENDING}§invariant "sliced": !ONE_HOME`, "join two"],
    [`§${LENDING}const DRF = true`, "joins all blocks"],
    [`§${LENDING}param CAPACITY = 0`, "has room"],
    [`${LENDING}cores {\n§only Load if true }`, "steered"],
  ])("keeps its number of blocks in case %#", (text, reason) =>
    expectFixed("t.coh", text, "BLOCKS", reason),
  );

  test.each([
    [inCache(LENDING, "§M on Store if data[access.word] == access.value { finish }"), "copy it"],
    [`${LENDING}§invariant "two": VALUES < 3`, "reads VALUES"],
  ])("keeps its number of values in case %#", (text, reason) =>
    expectFixed("t.coh", text, "VALUES", reason),
  );

  test("has no proof if one cache can have ever more messages in flight", () => {
    const text = `${inCache(LENDING, "event Tick\non Tick { send Ping to home }").replace(
      "Lent stalls Get",
      "$&\non Ping { }",
    )}message Ping on net`;
    const found = viewsOf(problemIn("t.coh", text));
    expect(found).toMatchObject({ outcome: "bad" });
    expect(found).toHaveProperty("violation.name", "one cache keeps more than 3 of Ping to Home");
  });

  test.each([
    [
      "an ack that is not counted",
      "    send Inv(msg.from) to sharers\n",
      "send Inv(msg.from) to L1 - {msg.from}\n",
    ],
    ["a count that is not sent", "count(sharers)) to", "0) to"],
    ["a writer that waits for no last ack", "if acks == 1", "if acks > 0"],
  ])("has no proof with %s", (_, right, wrong) => {
    expect(COUNTING).toContain(right);
    expect(outcomeOf(viewsOf(problemIn("t.coh", COUNTING.replace(right, wrong))))).toBe("bad");
  });
});
