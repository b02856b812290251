import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { prove, test as runTests } from "../../src/index.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";
import { COUNTING, LOCK } from "../support/proofs.js";
import { LENDING } from "../support/protocols.js";

const ONE = { threads: 1 };

/** Readers are counted modulo `limit`, so a writer slips in once that many are inside. */
const wrapping = (limit: number): string => `const N: 3;
type P: scalarset(N);
var reading: array [P] of boolean; readers: 0..${limit - 1}; writing: boolean;
startstate for p: P do reading[p] := false end; readers := 0; writing := false end;
ruleset p: P do
  rule !reading[p] & !writing ==> reading[p] := true; readers := (readers + 1) % ${limit} end;
end;
rule readers = 0 ==> writing := true end;
invariant "alone" writing -> forall p: P do !reading[p] end;
`;

test("a proof of a protocol says what it holds for, and what it leaves out", async () => {
  expect(await prove({ name: "t.coh", text: COUNTING }, ONE)).toMatchObject({
    verdict: "pass",
    scope: "any number of tiles, blocks and values; one word",
    covered: ["swmr", "data-value", "unhandled-message", "copies are current"],
    uncovered: ["deadlock", "network-overflow", "progress"],
    searched: [{ size: 1 }, { size: 2 }],
  });
});

test("a proof does not claim a skipped property, or blocks that the model joins", async () => {
  const text = `${LENDING}common ghost unused: bool\ninvariant "never": false`;
  const result = await prove({ name: "t.coh", text }, { ...ONE, skip: ["never"] });
  expect(result).toMatchObject({
    scope: "any number of tiles and values; one block and one word",
    covered: ["swmr", "data-value", "unhandled-message"],
    uncovered: expect.arrayContaining(["never"]),
    fixed: [{ constant: "BLOCKS" }],
  });
});

test("a proof names the sizes that are constants, and the parameters of the mesh that it reads", async () => {
  const text = `${LENDING}const BLOCKS = 1\nconst VALUES = 1\ninvariant "first": HOME == 0`;
  expect(await prove({ name: "t.coh", text }, ONE)).toMatchObject({
    scope: "any number of tiles and blocks; one value and one word",
    parameters: { HOME: 0 },
  });
});

test("German's protocol has the 5,136 views that a separate trial counted", async () => {
  const text = readFileSync(projectPath("models/german.m"), "utf8");
  expect(await prove({ name: "german.m", text }, ONE)).toMatchObject({
    verdict: "pass",
    open: ["NODES", "VALUES"],
    views: 5136,
  });
});

test.each([1, 2])("a bug that needs exactly %i nodes is found", async (size) => {
  const others = size === 1 ? "q != p" : "exists r: P do q != p & r != p & r != q end";
  const isSmaller = size === 1 ? "false" : "forall q: P do q = p end";
  const text = `${LOCK}ruleset p: P do rule !(${isSmaller}) & !exists q: P do ${others} end ==> error "few" end end;`;
  expect(await prove({ name: "t.m", text }, ONE)).toMatchObject({ verdict: "fail", size });
});

test.each([6, 9])("a bug from %i nodes on comes back as a trace of that size", async (size) => {
  const result = await prove({ name: "t.m", text: wrapping(size) }, ONE);
  expect(result).toMatchObject({ verdict: "fail", size, over: "N", failure: { name: "alone" } });
  expect(result).toHaveProperty("failure.trace.steps.length", size + 1);
});

test("a bug beyond every size that is searched leaves a bad view, and no proof", async () => {
  expect(await prove({ name: "t.m", text: wrapping(40) }, ONE)).toMatchObject({
    verdict: "incomplete",
    limit: "abstraction",
    reason: expect.stringContaining('"alone" fails'),
    location: { line: 9 },
    view: expect.arrayContaining(["writing = true"]),
  });
});

test("a limit gives no proof", async () => {
  const stopped = await prove("german", { ...ONE, maxStates: 1000 });
  expect(stopped.verdict).toBe("incomplete");
  const interrupted = await prove("german", { ...ONE, signal: AbortSignal.abort() });
  expect(interrupted).toMatchObject({ verdict: "incomplete", limit: "interrupt" });
});

test.each([
  [{ name: "t.m", text: LOCK }, { over: "M" }, "no constant 'M'"],
  [{ name: "t.m", text: "var x: boolean; startstate x := true end;" }, {}, "--over"],
  ["msi", { over: "BLOCKS" }, "over TILES"],
  ["turnstile.slicc", {}, "SLICC"],
])("bad input %# is invalid", async (input, options, message) => {
  const model = input === "turnstile.slicc" ? projectPath(`models/${input}`) : input;
  expect(await prove(model, options)).toMatchObject({
    verdict: "invalid",
    errors: [{ message: expect.stringContaining(message) }],
  });
});

test("the command names the line of a construct that is out of scope", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "t.m"), `${LOCK}invariant N < 20;`);
  const { status, stdout } = fenceline(["prove", "t.m", "--threads", "1"], { cwd });
  expect(stdout).toMatch(/INCOMPLETE {2}No proof: this uses N[^]*t\.m:10:11/);
  expect(status).toBe(3);
});

test.each([
  ["t.m", `${LOCK}-- fenceline: expect proved`, "pass"],
  ["t.m", `${LOCK}invariant N < 20;\n-- fenceline: expect proved`, "fail"],
  ["t.m", `${wrapping(6)}-- fenceline: expect proved`, "fail"],
  ["t.coh", `${LENDING}expect proved`, "pass"],
  ["t.coh", `${LENDING}expect proved\ninvariant "small": TILES < 20`, "fail"],
])("'expect proved' in case %#", async (name, text, verdict) => {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  const result = await runTests(path, ONE);
  expect(result.verdict).toBe(verdict);
  expect(JSON.stringify(result)).toContain(verdict === "pass" ? "proved for" : "expected a proof");
});
