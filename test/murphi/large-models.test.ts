import { expect, test } from "vitest";
import { check, outline } from "../support/models.js";

const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("\n");

const FITS = `type Slot: 0..2; var slot: Slot; on: boolean;
  function fits(v: Slot; var s: Slot): boolean; begin if s = 0 then s := v end; return s = v end;
  startstate slot := 1; on := false end; rule "flip" true ==> on := !on end;`;
const CALLERS = [
  ["a guard", "rule fits(1, slot) ==> end;"],
  ["an invariant", "invariant fits(1, slot);"],
  ["an alias around a rule", "alias ok: fits(1, slot) do rule ok ==> end end;"],
];

test.each(CALLERS)("%s may call what only might write", async (_, caller) => {
  expect(await check(FITS + caller)).toMatchObject({ verdict: "pass", states: 2 });
});

test.each(CALLERS)("%s that does write is a failure, with the run to it", async (_, caller) => {
  const result = await check(`${FITS} rule on ==> slot := 0 end; ${caller}`);
  expect(outline(result)).toBe("error 2");
  expect(result.failure.name).toMatch(
    /'fits\(1, slot\)' changes 'slot'.*must not change the state/,
  );
});

test("millions of rule instances on a wide state are searched and traced", async () => {
  const text = `type Ix: 0..10; var table: array [1..7000] of boolean; used: Ix; on: boolean;
    startstate clear table; used := 0; on := false end;
    ruleset a: Ix; b: Ix; c: Ix; d: Ix; e: Ix; f: Ix do
      rule a + b + c + d + e + f <= used ==> on := !on end
    end;`;
  expect(await check(text)).toMatchObject({ verdict: "pass", states: 2, transitions: 2 });
  expect(outline(await check(`${text} invariant !on`))).toBe("invariant 1");
});

test("a body that is spread over several functions keeps its locals, aliases and returns", async () => {
  const steps = 4000;
  const text = `type T: 0..9972; var x: T; a: array [0..1] of T; turn: 0..2;
    function f(var sum: T; step: T): T; var mine: T; begin
      mine := 0;
      for i: 0..1 do alias it: a[i] do
        ${many(steps, () => "mine := (mine + step) % 9973; it := mine;")}
        if i = 1 then sum := mine; return (mine + 1) % 9973 end;
      end end;
      error "no return"
    end;
    startstate x := 0; clear a; turn := 0 end;
    ruleset k: 3..3 do rule turn = 0 ==> var y: T; begin x := f(y, k); turn := y = a[1] ? 1 : 2 end end;
    invariant turn = 0 | turn = 1 & a[0] = ${(3 * steps) % 9973} & x = ${(6 * steps + 1) % 9973}`;
  expect(await check(text, { deadlock: "off" })).toMatchObject({ verdict: "pass", states: 2 });
});

test("so is a long chain of branches", async () => {
  const text = `var x: 0..9999; startstate x := 0 end;
    rule if false then ${many(7000, (at) => `elsif x = ${at} then x := ${(at + 1750) % 7000}`)} end end`;
  expect(await check(text)).toMatchObject({ verdict: "pass", states: 4 });
});
