import { expect, test } from "vitest";
import { check } from "../support/models.js";

const START = "var count: 0..3; flag: boolean; startstate count := 0 end;\n";

// The error must point at the character after the section sign.
test.each([
  [`${START}rule §cuont := 1 end`, "did you mean 'count'"],
  [`${START}§rul count := 1 end`, "did you mean 'rule'"],
  [`${START}rule begin §whlie flag do end end`, "did you mean 'while'"],
  ["var r: record state: boolean end; startstate r.§stat := true end", "did you mean 'state'"],
  [`${START}rule count := 1 §flag := true end`, "expected ';'"],
  [`${START}rule count = 1 §begin end`, "expected '==>'"],
  [`${START}rule begin if flag then §endfor end`, "to close the 'if' of line 2"],
  [`${START}rule count := §flag end`, "expected a value of type 0..3"],
  [`${START}invariant §count`, "expected a boolean"],
  [`${START}invariant 0 < count §< 3`, "do not chain"],
  [`${START}ruleset i: boolean do rule §i := true end end`, "read-only"],
  [`${START}procedure p(v: boolean); begin §v := true end`, "read-only"],
  [`${START}procedure p(var v: 0..4); begin end; rule p(§count) end`, "var parameter"],
  [`${START}procedure p(); begin end; rule §p(1) end`, "takes 0 arguments"],
  [`${START}invariant count = §UNDEFINED`, "isundefined"],
  [`${START}var §count: boolean;`, "already declared on line 1"],
  ["type P: scalarset(2); var p: P; startstate p := §0 end", "expected a value of type P"],
  ["type P: scalarset(2); var p: P; invariant §p < p", "expected an integer"],
  ["type T: enum { A, §Put };", "keyword"],
  ["const N: §CFG_PROCS;", "-D N=VALUE"],
  ["const N: §4 / (2 - 2);", "division by zero"],
  ["const N: §99999999999999999999;", "beyond the largest integer"],
  ["var x: §3..1;", "is empty"],
  ["var x: §real(4, 99);", "real numbers"],
  ["var x: boolean; y: 0..§x;", "not a constant"],
  ["var x: §array [0..999999999] of boolean;", "holds 1,000,000,000 values"],
  [
    "type A: array [1..1000] of boolean; B: array [1..600] of A; var x, §y: B; startstate end",
    "the state holds",
  ],
  [`${START}ruleset i: 0..99999; j: 0..99999 do §rule end end`, "instances"],
  ["var bag: §multiset [20000] of boolean;", "16,384 elements at most"],
  [
    `procedure §p(${Array.from({ length: 900 }, (_, at) => `a${at}`)}: boolean); begin end`,
    "over 255 parameters",
  ],
  ["§var x: boolean;", "no start state"],
  ["§", "no start state"],
  [`${START}§/* open`, "never closed"],
  [`${START}rule §"open begin end`, "never closed"],
  [`${START}rule count := count §– 1 end`, "a dash"],
])("%s is refused: %s", async (marked, cause) => {
  const before = marked.slice(0, marked.indexOf("§")).split("\n");
  const result = await check(marked.replace("§", ""));
  expect(result.verdict).toBe("invalid");
  expect(result.errors[0].message).toContain(cause);
  expect(result.errors[0]).toMatchObject({
    file: "test.m",
    line: before.length,
    column: before.at(-1).length + 1,
  });
});

const nestings = {
  brackets: (n) => `invariant ${"(".repeat(n)}true${")".repeat(n)}`,
  negations: (n) => `invariant ${"!!".repeat(n / 2)}(count < 9)`,
  sums: (n) => `invariant count${" + count".repeat(n)} >= 0`,
  indices: (n) =>
    `var a: array [0..3] of 0..3; rule clear a; count := ${"a[".repeat(n / 3)}0${"]".repeat(n / 3)} end`,
  ifs: (n) => `rule ${"if count = 0 then ".repeat(n)} flag := true ${"end ".repeat(n)} end`,
  loops: (n) => `rule ${"for i: 0..0 do ".repeat(n / 2)} flag := true ${"end ".repeat(n / 2)} end`,
  rulesets: (n) =>
    `${"ruleset i: 0..0 do ".repeat(n / 2)} rule flag := true end ${"end ".repeat(n / 2)}`,
  records: (n) => `var r: ${"record f: ".repeat(n / 6)} boolean ${"end ".repeat(n / 6)}`,
};

test.each(Object.keys(nestings))("deep %s are run, or refused as too deep", async (kind) => {
  const ending = 'rule error "reached" end';
  const allowed = await check(`${START}${nestings[kind](378)}; ${ending}`);
  expect(allowed.failure?.name).toBe("reached");
  const refused = await check(`${START}${nestings[kind](60_000)}; ${ending}`);
  expect(refused.errors[0].message).toContain("levels deep");
});

test("long lists are not nesting", async () => {
  const many = (make, separator) =>
    Array.from({ length: 3000 }, (_, at) => make(at)).join(separator);
  const text = `var x: 0..2999; startstate x := 0 end;
    rule if ${many((at) => `x = ${at} then x := ${(at + 1) % 3000}`, " elsif ")} end end;
    invariant ${many((at) => `x = ${at}`, " | ")}`;
  expect(await check(text)).toMatchObject({ verdict: "pass", states: 3000 });
});

test("a misspelt -D constant or skipped property suggests the nearest", async () => {
  const text = 'const NODES: 2; var x: boolean; startstate end; invariant "coherent" true';
  expect((await check(text, { define: { NODS: 3 } })).errors[0].message).toContain(
    "did you mean 'NODES'",
  );
  expect((await check(text, { skip: ["coherant"] })).errors[0].message).toContain(
    "did you mean 'coherent'",
  );
});
