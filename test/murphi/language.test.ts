// What each construct means. The expectations follow from arithmetic or from what the peers do.

import { describe, expect, test } from "vitest";
import { check, outline } from "../support/models.js";

const PRELUDE = `
  type R: 0..3; P: scalarset(2); D: enum { Home, Away }; N: union { D, P };
    Pair: record a, b: R end;
  var x, y: R; wide: -9..9; p, q: P; n: N; d: D; pair, other: Pair; row: array [R] of R;
    bag: multiset [2] of R; flag: boolean;`;

/** Runs statements as the only rule, once, and gives the outline of the result. */
async function run(statements, { dialect, routines = "", ...options } = {}) {
  const text = `${PRELUDE} done: boolean; ${routines}
    startstate done := false end; rule !done ==> begin done := true; ${statements} end;`;
  return outline(await check(text, { dialect, deadlock: "off", symmetry: "off", ...options }));
}

describe("expressions", () => {
  const truths = [
    ["7 / 2 = 3 & -7 / 2 = -3 & 7 % -2 = 1 & -7 % 2 = -1", "division truncates"],
    ["1 + 2 * 3 = 7 & 10 - 3 - 2 = 5 & -2 * -3 = 6", "precedence"],
    ["!1 = 2 & (false -> 1 = 2) & (true | false & false)", "logic"],
    ["(6 & 3) = 2 & (6 | 3) = 7 & (6 ^ 3) = 5 & ~5 = -6 & (-8 & 7) = 0", "bits"],
    ["1 << 40 = 1099511627776 & -9 >> 1 = -5 & 8 << -2 = 2 & 1 << 64 = 0", "shifts"],
    ["(1 < 2 ? 5 : 6) = 5 ∧ 1 ≠ 2 && (2 == 3 || 3 ≥ 3) ∧ ¬false", "other spellings"],
    ["3000000 * 3000000 / 9 = 1000000000000", "beyond 32 bits"],
  ];
  test.each(truths)("%s, folded (%s)", async (text) => {
    expect(await run(`assert ${text}`)).toBe("pass");
    expect(await run(`assert !(${text})`)).toBe("assertion 1");
  });
  test.each(truths)("%s, computed (%s)", async (text) => {
    const computed = text.replace(/\b\d+\b/g, "($& + x)");
    expect(await run(`x := 0; assert ${computed}`)).toBe("pass");
    expect(await run(`x := 0; assert !(${computed})`)).toBe("assertion 1");
  });
});

test.each([
  ["x := 3; x := x + 1", "range 1"],
  ["x := 3; x := (x + 5) - 6; assert x = 2", "pass"],
  ["wide := 4; row[wide] := 0", "range 1"],
  ["wide := -1; x := wide", "range 1"],
  ["x := 0; y := 1 / x", "error 1"],
  ["x := 0; y := 1 % x", "error 1"],
  ["if false then x := 1 / 0 end", "pass"],
  ["x := 3; flag := x * 4000000000000000 > 0", "range 1"],
  ["x := 3; flag := x * 3000000000000000 * 3000000000000000 > 0", "range 1"],
  ["x := 3; flag := x << 62 > 0", "range 1"],
  ["x := y + 1", "undefined 1"],
  ["flag := false & y = 1; flag := true | y = 1; flag := false -> y = 1", "pass"],
  ["if flag then end", "undefined 1"],
  ["switch x else end", "undefined 1"],
  ["row[x] := 1", "undefined 1"],
  ["clear pair; clear wide; clear d; assert pair.b = 0 & wide = -9 & d = Home", "pass"],
  ["clear pair; undefine pair; assert isundefined(pair.a)", "pass"],
  ["pair.a := 1; other := pair; assert other = pair & isundefined(other.b)", "pass"],
  ["n := Away; d := n; assert d = Away & ismember(n, D) & !ismember(n, P)", "pass"],
  ["n := Home; p := n", "range 1"],
  ["assert !ismember(n, D) & !ismember(n, P)", "pass"],
  ["x := 0; for k: N do wide := x; x := (x + 1) % 4 end; assert wide = 3", "pass"],
  ["x := 0; for i := 9 to 1 by -4 do x := x + 1 end; assert x = 3", "pass"],
  ["y := 2; x := 0; for i := 0 to y do y := 0; x := x + 1 end; assert x = 3", "pass"],
  ["x := 0; for i := 0 to 1 by x do end", "error 1"],
  ["x := 0; for i: boolean; j := 1 to 1 do x := x + j end; assert x = 2", "pass"],
  ["x := 1; switch x case 0, 1: y := 1; case 1: y := 2; else y := 3 end; assert y = 1", "pass"],
  [
    "x := 0; alias e: row[x] do x := 1; e := 2 end; assert row[0] = 2 & isundefined(row[1])",
    "pass",
  ],
  ["x := 1; alias e: x + 1 do x := 0; assert e = 2 end", "pass"],
  ['return; error "not reached"', "pass"],
  [
    "x := 1; multisetadd(x, bag); multisetadd(x, bag); assert multisetcount(i: bag, bag[i] = 1) = 2",
    "pass",
  ],
  ["x := 1; multisetadd(x, bag); multisetadd(x, bag); multisetadd(x, bag)", "range 1"],
  [
    "multisetadd(1, bag); multisetadd(2, bag); multisetremovepred(i: bag, bag[i] = 1); assert multisetcount(i: bag, true) = 1",
    "pass",
  ],
  ["multisetadd(1, bag); clear bag; assert multisetcount(i: bag, true) = 0", "pass"],
  ["multisetadd(x, bag)", "undefined 1"],
  ["x := 3; assert exists i: 0..9000000000000 do i = x end", "pass"],
  ["while true do end", "error 1"],
])("%s gives %s in both dialects", async (statements, expected) => {
  expect(await run(statements, { dialect: "cmurphi" })).toBe(expected);
  expect(await run(statements, { dialect: "rumur", loopLimit: 5000 })).toBe(expected);
});

const ROUTINES = `
  procedure same(v: R); begin end;
  procedure differing(v: 0..3); begin end;
  function give(): R; begin return y end;
  procedure watch(v: R); begin x := 2; y := v end;
  procedure watchPair(v: Pair); begin pair.a := 2; y := v.a end;`;

test.each([
  ["x := y", "pass", "undefined 1"],
  ["wide := y", "pass", "undefined 1"],
  ["same(y)", "pass", "pass"],
  ["differing(y)", "undefined 1", "pass"],
  ["same(give())", "pass", "undefined 1"],
  ["x := give()", "undefined 1", "undefined 1"],
  ["flag := x = y", "undefined 1", "undefined 1"],
  ["assert p = q & n != Home", "pass", "undefined 1"],
  ["x := true ? y : 0", "undefined 1", "undefined 1"],
  ["x := 1; x := UNDEFINED; same(undefined); assert isundefined(x)", "pass", "pass"],
  ["x := 1; watch(x); assert y = 2", "pass", "assertion 1"],
  ["pair.a := 1; watchPair(pair); assert y = 2", "pass", "assertion 1"],
  ["assert 010 = 10", "pass", "assertion 1"],
  ["x := 2; y := 0; for i := x to 1 do y := y + 1 end; assert y = 0", "pass", "assertion 1"],
  ["x := 2; for i := x to 1 by 1 do end", "pass", "error 1"],
])("%s gives %s in CMurphi and %s in Rumur", async (statements, cmurphi, rumur) => {
  expect(await run(statements, { dialect: "cmurphi", routines: ROUTINES })).toBe(cmurphi);
  expect(await run(statements, { dialect: "rumur", routines: ROUTINES })).toBe(rumur);
});

describe("routines", () => {
  const routines = `
    procedure swap(var a, b: R); var t: R; begin t := a; a := b; b := t end;
    function sum(k: 0..9999): 0..99999999; begin return k = 0 ? 0 : k + sum(k - 1) end;
    function endless(): R; begin return endless() end;
    function silent(): R; begin end;
    function fresh(): boolean; var t: R; was: boolean; begin was := isundefined(t); t := 1; return was end;
    procedure down(k: R; var total: -9..9); var mine: R; part: -9..9;
    begin
      if k = 0 then total := 0; return end;
      mine := k; down(k - 1, part); total := part + mine
    end;`;
  test.each([
    [
      "row[0] := 1; row[3] := 2; x := 3; swap(row[0], row[x]); assert row[0] = 2 & row[3] = 1",
      "pass",
    ],
    ["assert sum(4999) = 12497500", "pass"],
    ['assert sum(4999) = 0 "the interpreter goes as deep"', "assertion 1"],
    ["assert sum(5000) = 12502500", "error 1"],
    ["x := endless()", "error 1"],
    ["x := silent()", "error 1"],
    ["assert fresh() & fresh()", "pass"],
    ["down(3, wide); assert wide = 6", "pass"],
  ])("%s gives %s", async (statements, expected) => {
    expect(await run(statements, { routines })).toBe(expected);
  });
});

test("a while loop may take exactly as many turns as the limit", async () => {
  const loop = "wide := 0; while wide < 9 do wide := wide + 1 end";
  expect(await run(loop, { loopLimit: 9 })).toBe("pass");
  expect(await run(loop, { loopLimit: 8 })).toBe("error 1");
});

describe("rules", () => {
  const counts = async (text, options) => {
    const { verdict, states, transitions } = await check(text, options);
    return [verdict, states, transitions];
  };

  test("the order within a multiset does not count, and equal elements fire separately", async () => {
    const text = `var bag: multiset [2] of boolean; startstate end;
      ruleset b: boolean do rule multisetcount(i: bag, true) < 2 ==> multisetadd(b, bag) end end;
      choose i: bag do rule multisetremove(i, bag) end end`;
    // {}, {f}, {t} can add in two ways; {f}, {t}, {f,f}, {f,t}, {t,t} hold eight elements.
    expect(await counts(text, { symmetry: "off" })).toEqual(["pass", 6, 6 + 8]);
  });

  test("two chosen slots can be told apart", async () => {
    const text = `var bag: multiset [3] of 0..0; startstate for k := 1 to 3 do multisetadd(0, bag) end end;
      choose i: bag do choose j: bag do rule i != j ==> end end end`;
    expect(await counts(text, { deadlock: "off" })).toEqual(["pass", 1, 6]);
  });

  test("only the enabled rules of the lowest priority fire", async () => {
    const text = `var x: 0..9; startstate x := 0 end;
      rule 5 "late" x := 0 end; rule 1 x < 3 ==> x := x + 1 end; rule 1 "also" x = 0 ==> x := 2 end`;
    expect(await counts(text)).toEqual(["pass", 4, 5]);
  });

  test("a guard may start with a number", async () => {
    expect(
      await counts("var x: 0..1; startstate x := 0 end; rule 0 <= x ==> x := 1 - x end"),
    ).toEqual(["pass", 2, 2]);
  });

  test("an assumption drops the state, and an assume statement the firing too", async () => {
    const base = "var x: 0..9; startstate x := 0 end; rule x := 0 end;";
    expect(await counts(`${base} rule x := x + 1 end; assume x < 3`)).toEqual(["pass", 3, 6]);
    expect(await counts(`${base} rule x := x + 1; assume x < 3 end`)).toEqual(["pass", 3, 5]);
  });

  test.each([
    ["stuttering", "deadlock 1"],
    ["stuck", "pass"],
    ["off", "pass"],
  ])("a self-loop under --deadlock %s", async (deadlock, expected) => {
    expect(
      outline(await check("var x: 0..1; startstate x := 0 end; rule x := 1 end", { deadlock })),
    ).toBe(expected);
  });

  test("a move to a symmetric twin is no deadlock", async () => {
    const text =
      "type P: scalarset(2); var p: P; ruleset q: P do startstate p := q end; rule p := q end end";
    expect(await counts(text)).toEqual(["pass", 1, 2]);
  });

  test("Rumur lists a failing guard as a step, and CMurphi does not", async () => {
    const text = "var x, y: 0..1; startstate x := 0 end; rule x = 0 | y = 0 ==> x := 1 end";
    expect(outline(await check(text, { dialect: "cmurphi" }))).toBe("undefined 1");
    expect(outline(await check(text, { dialect: "rumur" }))).toBe("undefined 2");
  });

  test("a word that only one dialect reserves can be a name", async () => {
    const text = `var cover, union, choose, process, multiset: boolean;
      procedure assume(liveness: boolean); begin cover := liveness end;
      startstate cover := false end; rule assume(!cover) end`;
    expect(await counts(text)).toEqual(["pass", 2, 2]);
  });

  test("-D replaces a constant before names are resolved", async () => {
    const text = `const A: 2; N, M: PLACEHOLDER; var x: 0..N; startstate x := 0 end; rule x := (x + 1) % M end`;
    expect(await counts(text, { define: { N: "A * 4", M: 7 } })).toEqual(["pass", 7, 7]);
  });
});
