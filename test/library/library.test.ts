import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

const { fence, litmus, reach, replay, verify } = library;

const ENDLESS = {
  text: "var a: array [1..14] of 0..9; startstate clear a end; ruleset i: 1..14 do rule a[i] := (a[i] + 1) % 10 end end",
};
const TRACE = projectPath("litmus/shapes/SB.trace.json");

const untimed = (result) =>
  JSON.parse(JSON.stringify(result), (key, value) =>
    key === "resources" || key === "seconds" ? undefined : value,
  );

test("only the commands' functions are exported", () => {
  expect(Object.keys(library).sort().join(" ")).toBe(
    "compare conform explore fence litmus mutate networks prove reach replay run simulate test verify",
  );
});

test("conform, run and test give what --json prints", async () => {
  const printed = (...args) => untimed(JSON.parse(fenceline([...args, "--json"]).stdout));
  const [script, shape] = ["0 store a; 1 load a", projectPath("litmus/shapes/SB.litmus")];
  expect(untimed(await library.run("msi", script))).toEqual(printed("run", "msi", script));
  expect(untimed(await library.test(pathToFileURL(TRACE)))).toEqual(printed("test", TRACE));
  const found = await library.conform("vips-m-doi", {
    against: "sc",
    programs: [shape],
    threads: 1,
  });
  expect(found.verdict).toBe("fail");
  expect(untimed(found)).toEqual(
    printed("conform", "vips-m-doi", shape, "--against", "sc", "--threads", "1"),
  );
});

test.each([
  [() => library.conform("msi", {}), "the option 'against' must be"],
  [() => library.conform("msi", { against: "sc", programs: "SB" }), "'programs' must be an array"],
  [() => library.run("msi", 7), "the script must be a string"],
  [() => library.test([]), "there is nothing to check"],
  [() => library.test({ text: "" }), "takes paths"],
  [() => library.test("msi", { depe: true }), "did you mean 'deep'"],
])("a wrong call of conform, run or test is invalid (%#)", async (call, cause) => {
  const { verdict, errors } = await call();
  expect([verdict, errors[0].message]).toEqual(["invalid", expect.stringContaining(cause)]);
});

test("a search with fingerprints resumes from its checkpoint", async () => {
  const options = { store: "fingerprint", checkpoint: join(scratchFolder(), "saved") };
  const cut = await verify("german", { ...options, maxStates: 500 });
  expect(cut.limit).toBe("states");
  const [resumed, plain] = [await verify("german", options), await verify("german")];
  expect(resumed.checkpoint.resumedAt).toBe(cut.checkpoint.savedAt);
  expect(resumed).toMatchObject({ verdict: "pass", states: plain.states });
  expect(resumed.missProbability).toBeGreaterThan(0);
});

test("calls at the same time each give what --json prints", async () => {
  const calls = [
    [
      verify("msi/lost-write-back", { define: { TILES: 2 } }),
      "verify msi/lost-write-back -DTILES=2",
    ],
    [reach("MP", { on: "msi" }), "reach MP --on msi"],
    [litmus(["SB", "MP"], { model: "pso" }), "litmus SB MP --model pso"],
    [fence("SB", { cost: { fence: 3 } }), "fence SB --cost fence=3"],
    [replay(pathToFileURL(TRACE)), "replay", TRACE],
  ];
  const results = await Promise.all(calls.map(([call]) => call));
  expect(results.map(({ verdict }) => verdict)).toEqual(["fail", "pass", "pass", "pass", "pass"]);
  calls.forEach(([, words, ...more], at) => {
    const { stdout } = fenceline([...words.split(" "), ...more, "--json"]);
    expect(untimed(results[at])).toEqual(untimed(JSON.parse(stdout)));
    expect(results[at]).toStrictEqual(JSON.parse(JSON.stringify(results[at])));
  });
});

test.each([
  [verify, "msi", { defines: { TILES: 4 } }, "no option 'defines'; did you mean 'define'?"],
  [verify, "msi", { define: new Map([["TILES", 4]]) }, "'define' must be an object"],
  [verify, "msi", { symmetry: false }, `'symmetry' must be "exact" or "off"`],
  [verify, "msi", { skip: "swmr" }, "'skip' must be an array"],
  [verify, "msi", { threads: 0 }, "'threads' must be a whole number"],
  [verify, "msi", { memory: "2G" }, "'memory' must be a number of bytes"],
  [verify, "msi", { timeout: NaN }, "'timeout' must be a number of seconds"],
  [verify, "protocol p\n", {}, "or { text, name }"],
  [verify, "msi", { skip: new Array(1) }, "'skip' must be an array"],
  [verify, new URL("file:///a%2Fb.m"), {}, "the input must be"],
  [verify, undefined, {}, "the input must be"],
  [verify, "-", {}, "no such file"],
  [verify, "dekker", {}, "this is a program"],
  [verify, "litmus/shapes/SB.litmus", {}, "this is a program"],
  [verify, TRACE, {}, "'replay' runs it"],
  [reach, "models/msi.coh", {}, "this is a protocol"],
  [reach, "msi", {}, "this is a protocol"],
  [reach, "SB", null, "the options must be an object"],
  [reach, "SB", { model: "TSO" }, "'model' must be"],
  [reach, "SB", { on: "msi", model: "tso" }, "no option 'model'"],
  [litmus, [], {}, "no program"],
  [fence, "SB", { cost: { fense: 1 } }, "did you mean 'fence'?"],
  [replay, TRACE, { expect: "mended" }, "'expect' must be"],
])("bad call %# is invalid", async (call, input, options, message) => {
  const { verdict, errors } = await call(input, options);
  expect([verdict, errors[0].message]).toEqual(["invalid", expect.stringContaining(message)]);
});

test.each([
  [verify, "msi"],
  [reach, "dekker"],
  [litmus, "SB"],
  [fence, "dekker"],
])("an aborted signal ends call %# as incomplete", async (call, name) => {
  const result = await call(name, { signal: AbortSignal.abort(), onProgress() {} });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "interrupt" });
});

function fail() {
  throw new Error("mine");
}

test.each([
  ["throws", fail],
  ["rejects with", async () => fail()],
])("what onProgress %s stops the search and rejects the call", async (_, onProgress) => {
  await expect(verify(ENDLESS, { threads: 1, onProgress })).rejects.toThrow("mine");
});

test("deep recursion is checked in a host that has flags of its own", () => {
  const text = `var x: 0..1; startstate x := 0 end; rule x := 1 - x end;
    function f(n: 0..5000): 0..5000; begin if n = 0 then return 0 else return f(n - 1) + 1 end end;
    invariant f(4900) = 0`;
  const script = `import { verify } from "${pathToFileURL(projectPath("dist/index.js"))}";
    console.log((await verify(${JSON.stringify({ text })})).verdict);`;
  const flags = ["--input-type=module", "--eval", script];
  expect(spawnSync(process.execPath, flags, { encoding: "utf8" }).stdout).toBe("fail\n");
});

test("the built library prints nothing, sets no exit status, and leaves no worker", () => {
  const script = join(scratchFolder(), "host.mjs");
  writeFileSync(
    script,
    `import { verify } from "${pathToFileURL(projectPath("dist/index.js"))}";
    const workers = [];
    process.on("worker", (worker) => workers.push(worker));
    const controller = new AbortController();
    const onProgress = () => workers.length > 0 && controller.abort();
    const options = { threads: 2, signal: controller.signal, onProgress };
    const results = await Promise.all([verify(${JSON.stringify(ENDLESS)}, options), verify("absent")]);
    console.log(results[0].limit, results[1].verdict, workers.map(({ threadId }) => threadId));`,
  );
  const { status, stdout, stderr } = spawnSync(process.execPath, [script], { encoding: "utf8" });
  // A worker that has ended has the id -1.
  expect([status, stdout, stderr]).toEqual([0, "interrupt invalid [ -1 ]\n", ""]);
});
