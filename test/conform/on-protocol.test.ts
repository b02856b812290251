import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fence } from "../../src/commands/fence.js";
import { litmus } from "../../src/commands/litmus.js";
import { reachOn } from "../../src/commands/reach-on.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { gist, LENDING } from "../support/protocols.js";

const sisd = (text) => ({ name: "test.sisd", text });
const coh = (text) => ({ name: "test.coh", text });
const run = (text, protocol, options = {}) =>
  reachOn(sisd(text), protocol, { threads: 1, ...options });
const statesOf = async (input, options) => {
  const result = await litmus(input, { threads: 1, ...options });
  expect(gist(result)).toBe("pass");
  return result.tests.map(({ states }) => states);
};

const MP = `data x = 0, y = 0
process P0 begin x := 1; y := 1; end
process P1 registers $a $b begin $a := y; $b := x; end
forbidden final $a = 1 && $b = 0`;

test("a program fenced by fence is safe on vips-m-doi, and the unfenced one is not", async () => {
  const { fenced } = await fence(sisd(MP), { threads: 1, write: true });
  expect((await run(MP, "vips-m-doi")).failure).toMatchObject({
    of: "program",
    outcome: "1:$a=1; 1:$b=0;",
  });
  for (const blocks of ["x,y", "x+y"]) {
    expect(gist(await run(fenced, "vips-m-doi", { blocks }))).toBe("pass");
  }
});

test("start values, stars, updates and final memory are those of SC", async () => {
  const program = sisd(`domain [0:3] data x = *, y = 2
    process P0 registers $a $s = * begin $a := x; cas(y, 2, $s); end
    process P1 registers $b begin syncrd: $b := y; assume($b != 1); syncwr: x := 3; end`);
  const expected = await statesOf(program, { model: "sc" });
  expect(expected[0].length).toBeGreaterThan(10);
  expect(await statesOf(program, { on: "msi" })).toEqual(expected);
  expect(await statesOf(program, { on: "vips-m-doi", blocks: "y+x" })).toEqual(expected);
});

test("a forbidden control state is found, also past a loop", async () => {
  const program = (fence, acquire = "") => `data x = 0, y = 0
    process P0 begin x := 1; ${fence} y := 1; end
    process P1 registers $a begin L: $a := y; cbranch($a = 0) L; ${acquire} $a := x; assert($a = 1); end`;
  expect((await run(program(""), "vips-m-doi")).failure.of).toBe("program");
  // As under SiSD, a reader that already holds x needs an llfence too.
  expect(gist(await run(program("ssfence;"), "vips-m-doi", { cold: true }))).toBe("pass");
  expect((await run(program("ssfence;"), "vips-m-doi")).failure.of).toBe("program");
  expect(gist(await run(program("ssfence;", "llfence;"), "vips-m-doi"))).toBe("pass");
});

test("a process whose unlock is under way has left its critical section", async () => {
  const body = "begin cas(lock, 0, 1); CS: syncwr: lock := 0; end";
  const program = `data lock = 0 process P0 ${body} process P1 ${body} forbidden P0:CS P1:CS`;
  expect(gist(await run(program, "vips-m-doi"))).toBe("pass");
});

test("final values are what the protocol holds, and not the last that was stored", async () => {
  const forgetful = LENDING.replace("{ data = msg.data }", "").replace("memory in Free", "memory");
  const program = sisd("data x = 0 process P0 begin x := 1; end");
  expect(await statesOf(program, { on: coh(forgetful) })).toEqual([["[x]=0;", "[x]=1;"]]);
});

test.each([
  ["progress", "protocol idle\ncache L1 { stable I }\nskip progress"],
  ["unhandled-message", `${LENDING.replace("Lent stalls Get", "")}skip unhandled-message`],
  ["deadlock", `${LENDING.replace(/.*Return.*\n/g, "")}waive deadlock`],
  ["network-overflow", LENDING.replace("unordered", "unordered capacity 1")],
  ["never", LENDING.replace("{ data = msg.data }", '{ assert "never": false }')],
])("the protocol's own failure is reported: %s", async (name, text) => {
  const { verdict, tests } = await litmus(sisd(MP), { on: coh(text), threads: 1 });
  expect([verdict, tests[0].failure]).toMatchObject(["fail", { of: "protocol", name }]);
});

test.each([
  ["dir1-sisd", {}, /'cas\(x, 0, 1\)' cannot run on dir1-sisd: .* does not keep SWMR/, 2],
  ["msi", { blocks: "x+z" }, /--blocks: the program has no variable 'z'/],
  ["msi", { blocks: "x,x" }, /'x' is named twice/],
  ["msi", { define: { VALUES: 1 } }, /-D VALUES: the program needs at least 2/],
  ["german", {}, /runs on a .coh protocol/],
])("bad input is refused: %s %j", async (protocol, options, message, line) => {
  const program = "data x = 0 process P0 begin\ncas(x, 0, 1); end forbidden final x = 0";
  const { errors } = await run(program, protocol, options);
  expect(errors[0].message).toMatch(message);
  if (line) expect(errors[0].line).toBe(line);
});

test("a witness is saved, replayed and drawn, and a mended protocol blocks it", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "p.coh"), 'protocol p extends "vips-m-doi/masked-words-hit"\n');
  const files = ["--trace", "t.json", "--html", "t.html"];
  expect(fenceline(["reach", "OwnStale", "--on", "p.coh", ...files], { cwd }).status).toBe(1);
  expect(readFileSync(join(cwd, "t.html"), "utf8")).toContain("P0: f[ll]");
  expect(fenceline(["replay", "t.json"], { cwd }).status).toBe(0);
  writeFileSync(join(cwd, "p.coh"), 'protocol p extends "vips-m-doi"\n');
  expect(fenceline(["replay", "t.json", "--expect", "fixed"], { cwd }).status).toBe(0);
});

test.each([
  ["// access.value\ncache L1 { M on Store { /* access.value */ finish } }", true],
  ['cache L1 { M on Store { cover "access.value": access.value == Value(0); finish } }', true],
  ["cache L1 { M on Store { let v = access /* */ .value; finish } }", false],
  ["cache L1 { M on Store { let v = (access).value; finish } }", false],
  [
    "cache L1 { action peek() { let v = self.access.value }\n M on Store { peek(); finish } }",
    false,
  ],
])("only code that reads a store's value rules out updates: %s", async (text, runs) => {
  const result = await litmus("INC", { on: coh(`protocol p extends "msi"\n${text}`), threads: 1 });
  if (runs) expect(result.tests[0].states).toEqual(["[x]=2;"]);
  else expect(result.errors[0].message).toContain("uses a store's value");
});

test("a comment in a common variable's initial value does not read memory", async () => {
  const protocol = (initial) =>
    coh(`protocol p extends "msi"\ncache L1 { common var first: bool = ${initial} }`);
  const program = "data x = 0, y = 1 process P0 begin x := 1; end forbidden final x = 0";
  expect(gist(await run(program, protocol("1 /* memory */ == 1")))).toBe("pass");
  const { errors } = await run(program, protocol("memory == memory"));
  expect(errors[0].message).toContain("do not all start alike");
});
