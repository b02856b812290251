import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { dice } from "../support/dice.js";
import { check, outline } from "../support/models.js";
import { randomRecords } from "../support/random-records.js";
import { expectSameVerdict } from "../support/reduction.js";
import { scratchFolder } from "../support/folder.js";

test("random models have the verdicts of the full search", async () => {
  const seen = { smaller: 0, postponed: 0, fail: 0 };
  await fc.assert(
    fc.asyncProperty(dice, async (random) => {
      const input = { text: randomRecords(random), name: "test.m" };
      const deadlock = random.pick(["off", "off", "off", "stuck", "stuttering"]);
      const symmetry = random.pick(["exact", "off"]);
      const { full, reduced } = await expectSameVerdict(input, { deadlock, symmetry });
      seen.smaller += Number(reduced.states < full.states);
      seen.postponed += reduced.reduction.postponed.length;
      seen.fail += Number(full.verdict === "fail");
    }),
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(2);
});

// The count is that of the full search's states, with the dead fields and the stores' values erased.
test("msi has a third of its states", async () => {
  const { full, reduced } = await expectSameVerdict("msi");
  expect([full.states, reduced.states]).toEqual([11_047, 3_619]);
  expect(reduced.reduction.postponed).toEqual(["core.value"]);
  expect(reduced.reduction.forgotten).toContain("response_to_L1.from");
  expect(full).not.toHaveProperty("reduction");
});

test.each(["msi/lost-write-back", "msi/endless-retry"])("%s has a real run", async (name) => {
  const { reduced } = await expectSameVerdict(name);
  expect(reduced.verdict).toBe("fail");
});

test("steps that change only a dead variable are no deadlock", async () => {
  const text = "var n: 0..1; startstate n := 0 end; ruleset i: 0..1 do rule n := i end end";
  const result = await check(text, { reduce: true });
  expect(result).toMatchObject({ verdict: "pass", states: 2 });
  expect(result.warnings[0].message).toMatch(/^--reduce is not used/);
});

test("a step that only writes a dead variable's own value is a deadlock", async () => {
  const text = "var n: 0..1; startstate n := 0 end; rule n := 0 end";
  expect(outline(await check(text, { reduce: true }))).toBe("deadlock 0");
});

test("the first members of two enums are different indices of their union", async () => {
  const text = `type A: enum { A0, A1 }; B: enum { B0, B1 }; U: union { A, B };
    var r: array [U] of record k: enum { Idle, Busy }; y: 0..1 end;
    procedure go(a: A; b: B); begin r[a].y := 0; r[b].k := Busy end;
    startstate for u: U do r[u].k := Idle; r[u].y := 1 end end;
    rule go(A0, B0) end;
    invariant forall u: U do r[u].k = Busy -> isundefined(r[u].y) | r[u].y = 0 end`;
  expect(outline(await check(text, { reduce: true, deadlock: "off" }))).toBe("invariant 1");
});

test("nothing is forgotten in a multiset whose order the model can see", async () => {
  const { reduction } = await check(
    `type R: record y, z: 0..1 end; var bag: multiset [2] of R; last: 0..1;
    function note(item: R): boolean; begin last := item.y; return true end;
    startstate last := 0 end;
    rule last = 0 ==> var n: 0..2; begin n := multisetcount(s: bag, note(bag[s])) end`,
    { reduce: true, deadlock: "off" },
  );
  expect(reduction.forgotten).toEqual([]);
});

const CHOICE = `type V: enum { Good, Bad }; var cell: array [0..1] of record x: V end; phase: 0..3; kept: V;
  startstate phase := 0 end;
  ruleset v: V do rule phase = 0 ==> cell[0].x := v; phase := 1 end end;`;

test.each([
  [
    "a goal that one choice cannot reach",
    "liveness 1",
    "rule phase = 1 ==> if cell[0].x = Good then phase := 2 end end; liveness phase = 2",
  ],
  [
    "a goal behind an assumption",
    "liveness 1",
    "rule phase = 1 ==> assume cell[0].x = Good; phase := 2 end; liveness phase = 2",
  ],
  [
    "two choices that one step reads",
    "assertion 3",
    `ruleset v: V do rule phase = 1 ==> cell[1].x := v; phase := 2 end end;
    rule phase = 2 ==> assert cell[0].x = cell[1].x end`,
  ],
  ["an invariant on the choice", "invariant 1", "invariant phase = 0 | cell[0].x = Good"],
  [
    "a choice that is overwritten",
    "pass",
    "rule phase = 1 ==> cell[0].x := Good; phase := 2 end; rule phase = 2 ==> assert cell[0].x = Good end",
  ],
  [
    "a choice that is read twice",
    "pass",
    "rule phase = 1 ==> kept := cell[0].x; phase := 2 end; rule phase = 2 ==> assert cell[0].x = kept end",
  ],
])("%s gives: %s", async (_, expected, rest) => {
  const result = await check(`${CHOICE} ${rest}`, { reduce: true, deadlock: "off" });
  expect(outline(result)).toBe(expected);
  expect(result.reduction.postponed).toEqual(expected === "pass" ? ["cell.x"] : []);
});

test("a goal that one truth value cannot reach is found", async () => {
  const text = `${CHOICE.replace("enum { Good, Bad }", "boolean")}
    rule phase = 1 ==> if cell[0].x then phase := 2 end end; liveness phase = 2`;
  expect(outline(await check(text, { reduce: true, deadlock: "off" }))).toBe("liveness 1");
});

test("a checkpoint knows whether it was reduced", async () => {
  const [reduced, full] = ["reduced", "full"].map((name) => join(scratchFolder(), name));
  const options = { threads: 1, maxStates: 1000 };
  await verify("msi", { ...options, checkpoint: reduced, reduce: true });
  await verify("msi", { ...options, checkpoint: full });
  for (const [checkpoint, reduce] of [
    [reduced, false],
    [full, true],
  ]) {
    const { errors } = await verify("msi", { ...options, checkpoint, reduce });
    expect(errors[0].message).toContain("--reduce");
  }
  const resumed = await verify("msi", { threads: 1, checkpoint: reduced, reduce: true });
  expect(resumed).toMatchObject({ verdict: "pass", states: 3_619 });
  expect(resumed.checkpoint.resumedAt).toBeGreaterThan(0);
});
