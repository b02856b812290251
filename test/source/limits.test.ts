// The limits of docs/reference/input-files.md. Each input is far enough past its limit to exhaust the stack, the
// memory or the test's time if it were not refused.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { reach, replay, verify } from "../../src/index.js";
import { scratchFolder } from "../support/folder.js";

const DEEP = 20_000;
const many = (count, make, separator = "\n") =>
  Array.from({ length: count }, (_, at) => make(at)).join(separator);
const deep = (open, inner = "", close = "") => open.repeat(DEEP) + inner + close.repeat(DEEP);

const coh = (text) => [verify, `protocol p extends "msi"\n${text}`];
const murphi = (text) => [verify, `var x: boolean; startstate x := true end;\n${text}`];
const sisd = (text) => [reach, `data x = 0 process P registers $r begin ${text} end`];
const rmm = (text, macros = "") => [
  reach,
  `${macros} forbidden E data x = 0 : [0:1] process registers $r = 0 : [0:1] text ${text}; E: nop`,
];
const lisa = (condition) => [reach, `LISA t {} P0; r[] r0 x; exists ${condition}`];
const c = (text) => [reach, `C t {} P0(int *x) { int r0; ${text} } exists (0:r0=0)`];

const NESTING = "more than 400 levels deep";

test.each([
  ["brackets in .coh", coh(`const K = ${deep("(", "1", ")")}`), NESTING],
  ["a chain in .coh", coh(`const K = ${deep("1 + ", "1")}`), NESTING],
  ["choices in .coh", coh(`const K = ${deep("true ? 1 : ", "1")}`), NESTING],
  ["fields in .coh", coh(`const K = a${deep(".b")}`), NESTING],
  ["types in .coh", coh(`type T = ${deep("set of ", "bool")}`), NESTING],
  ["blocks in .coh", coh(`cache L1 { S on Load { ${deep("if true {", "", "}")} } }`), NESTING],
  [
    "constants that name each other",
    coh(`${many(DEEP, (at) => `const K${at} = K${at + 1}`)} const K${DEEP} = 1`),
    "over 40 definitions",
  ],
  [
    "types that name each other",
    coh(`${many(DEEP, (at) => `type T${at} = T${at + 1}`)} type T${DEEP} = bool`),
    "over 40 definitions",
  ],
  [
    "groups that name each other",
    coh(`cache L1 { ${many(DEEP, (at) => `group G${at} = G${at + 1}`)} G0 on Load {} }`),
    NESTING,
  ],
  [
    "functions that double, each time with new arguments",
    coh(`${many(35, (at) => `function f${at}(n: int): bool = f${at + 1}(2 * n) && f${at + 1}(2 * n + 1)`)}
      function f35(n: int): bool = n > 0 && quiet invariant "i": f0(1)`),
    "the protocol is too large",
  ],
  ["tiles", coh("param TILES = 100000"), "256"],
  ["a state in .coh", coh("ghost g: array [0..99999] of array [0..99999] of bool"), "1,000,000"],
  [
    "choices of a row",
    coh("cache L1 { S on Load choose a: 0..99999, b: 0..99999 { finish } }"),
    "1,000,000",
  ],
  [
    "a state in Murphi",
    murphi("var a: array [0..99999] of array [0..99999] of 0..1;"),
    "1,000,000",
  ],
  ["rule instances", murphi("ruleset i: 0..99999; j: 0..99999 do rule end end"), "1,000,000"],
  ["brackets in .sisd", sisd(`assert(${deep("(", "1", ")")})`), NESTING],
  ["negations in .sisd", sisd(`assert(${deep("not ", "true")})`), NESTING],
  ["instructions", sisd(deep("nop; nop; ")), "20,000"],
  ["processes", [reach, `data x = 0 ${many(999, (at) => `process ${at} begin end`)}`], "64"],
  ["conditions in .rmm", rmm(`assume: ${deep("[", "true", "]")}`), NESTING],
  ["statements in .rmm", rmm(deep("if true then ", "nop")), NESTING],
  ["a macro that calls itself", rmm("m()", "macro m() m() endmacro"), "calls itself"],
  ["brackets in a condition", lisa(deep("(", "0:r0=0", ")")), NESTING],
  ["negations in a condition", lisa(deep("~", "0:r0=0")), NESTING],
  ["implications in a condition", lisa(deep("0:r0=0 => ", "0:r0=0")), NESTING],
  ["brackets in C", c(`r0 = ${deep("(", "1", ")")};`), NESTING],
  ["assignments in C", c(`${deep("r0 = ", "1")};`), NESTING],
  ["casts in C", c(`r0 = ${deep("(int)", "1")};`), NESTING],
  ["blocks in C", c(deep("if (r0) ", ";")), NESTING],
  ["a trace", [replay, `{"format": "fenceline-trace", "steps": ${deep("[", "", "]")}}`], "version"],
  ["text", [verify, " ".repeat((16 << 20) + 1)], "larger than 16 MiB"],
  ["comments before the first word", [reach, "/**/ ".repeat(500_000)], "starts with"],
])("too much of %s is refused", async (_, [ask, text], cause) => {
  const { errors } = await ask({ text }, { threads: 1, maxStates: 10 });
  expect(errors?.[0].message).toContain(cause);
});

test("functions that double with the same arguments are expanded once each", async () => {
  const functions = many(35, (at) => `function f${at}(): bool = f${at + 1}() && f${at + 1}()`);
  const [, text] = coh(`${functions} function f35(): bool = quiet invariant "i": f0()`);
  const { failure } = await verify({ text }, { threads: 1 });
  // The first miss sends a message, and so ends the quiet.
  expect([failure.name, failure.trace.steps.length]).toEqual(["i", 1]);
});

test("groups that double are expanded once each", async () => {
  const groups = many(60, (at) => `group G${at} = G${at + 1}, G${at + 1}`);
  const [, text] = coh(`cache L1 { ${groups} group G60 = M G0 on Load { finish } }`);
  expect((await verify({ text }, { maxStates: 10 })).verdict).toBe("incomplete");
});

test("imports may not lead round in a circle, or go over 50 deep", async () => {
  const folder = scratchFolder();
  for (let at = 0; at < 60; at++)
    writeFileSync(join(folder, `${at}.coh`), `import "${at + 1}.coh"`);
  writeFileSync(join(folder, "60.coh"), 'import "./58.coh"');
  const from = async (start) => {
    const text = `protocol p import "${start}.coh"`;
    return (await verify({ text, name: join(folder, "p.coh") })).errors[0].message;
  };
  expect(await from(0)).toContain("over 50 deep");
  expect(await from(58)).toContain("leads back to this file");
});
