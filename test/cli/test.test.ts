import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { runTests } from "../../src/commands/test.js";
import { findChecks } from "../../src/commands/testing/find.js";
import { readExpectations } from "../../src/murphi/expectations.js";
import { writeJUnit } from "../../src/report/junit.js";
import { Source } from "../../src/source/source.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";
import { LENDING } from "../support/protocols.js";
import { noisy } from "../support/scale.js";

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const run = async (files, options) =>
  runTests(await findChecks([folderOf(files)]), { threads: 1, ...options });
const outline = ({ checks }) =>
  checks.map(({ file, name, status }) => `${file.replace(/.*\//, "")} ${name}: ${status}`);

const COUNTER = `const TOP: 3; var x: 0..9; startstate x := 0 end;
rule "up" x := (x + 1) % TOP end;
invariant "low" x < 3;
`;
const BASE = `${LENDING}config one { TILES = 1 }\nconfig three deep { TILES = 3 }\n`;
const BUG =
  'protocol bug extends "base.coh"\nhome Home { remove Lent on Get; Lent stalls Get if TILES == 1 }\n';

test("every configuration is checked against its own expectation", async () => {
  const files = {
    "base.coh": BASE,
    "bug.coh": `${BUG}config own { VALUES = 1 }\nexpect fail unhandled-message\nexpect pass in one`,
    "lib/part.coh": "const SPARE = 1",
    "murphi.m": `${COUNTER}-- fenceline: expect fail "low" -D TOP=4
      -- fenceline: expect fail deadlock -D TOP=1
      -- fenceline: expect pass deep -D TOP=4 --skip "low"`,
    "package.json": "{}",
    "node_modules/other.m": "not ours",
    "plain.m": COUNTER,
  };
  const result = await run(files, { threads: 2 });
  expect(result.verdict).toBe("pass");
  expect(outline(result)).toEqual([
    "base.coh default: pass",
    "base.coh one: pass",
    "base.coh three: skipped",
    "bug.coh default: pass",
    "bug.coh one: pass",
    "bug.coh own: pass",
    "murphi.m -D TOP=4: pass",
    "murphi.m -D TOP=1: pass",
    "murphi.m -D TOP=4 --skip low: skipped",
    "plain.m default: pass",
  ]);
  expect((await run(files, { deep: true })).counts).toMatchObject({ pass: 10, skipped: 0 });
});

test.each([
  ["in different states", 'rule x = 1 ==> assert false "a" end; rule x = 2 ==> error "b" end;'],
  ["in one state", 'rule x = 1 ==> assert false "a" end; rule x = 1 ==> error "b" end;'],
])("any of the failures that tie %s meets an expectation, but no later one", async (_, rules) => {
  const expectations = ['"a"', '"b"', "assertion", "error", '"later"', "range"];
  const result = await run({
    "tie.m": `var x: 0..4; startstate x := 0 end;
      ruleset v: 1..3 do rule x = 0 ==> x := v end end; ${rules}
      rule x = 3 ==> x := 4 end; rule x = 4 ==> error "later" end;
      ${expectations.map((each) => `-- fenceline: expect fail ${each} --deadlock off`).join("\n")}`,
  });
  expect(result.checks.map(({ status }) => status).join(" ")).toBe("pass pass pass pass fail fail");
});

test("an expectation that is not met fails, and a search that is cut short meets none", async () => {
  const result = await run(
    {
      "base.coh": `${LENDING}expect fail swmr`,
      "bug.coh": `${BUG}expect fail swmr`,
      "kind.m": `${COUNTER}-- fenceline: expect fail range -D TOP=4`,
      "silent.coh": BUG,
    },
    { config: "default" },
  );
  expect(result).toMatchObject({ verdict: "fail", counts: { fail: 4, pass: 0 } });
  expect(result.checks[0]).toMatchObject({ line: LENDING.split("\n").length });
  expect(result.checks[1].message).toMatch(
    /^expected "swmr" to fail, but "unhandled-message" fails/,
  );
  const cut = await run(
    { "a.m": `${COUNTER}-- fenceline: expect fail "low" -D TOP=4` },
    { maxStates: 2 },
  );
  expect(cut).toMatchObject({ verdict: "incomplete", limit: "states" });
  const stopped = await run({ "a.m": COUNTER }, { signal: AbortSignal.abort() });
  expect(stopped).toMatchObject({ verdict: "incomplete", limit: "interrupt" });
});

test("a check that outgrows its share of the memory gets all of it", async () => {
  // 100,000 states of over 300 bytes, which share no parts, need between 30 and 45 MiB.
  const files = { "a.m": noisy(5, 38), "b.m": COUNTER };
  const statusWith = async (memory, threads) =>
    (await run(files, { memory, threads })).checks[0].status;
  expect(await statusWith(25 << 20, 1)).toBe("incomplete");
  expect(await statusWith(50 << 20, 2)).toBe("pass");
});

test("a waived property that holds is not the failure that is expected", async () => {
  const { checks } = await run({ "a.coh": `${LENDING}waive swmr\nexpect fail swmr` });
  expect(checks).toMatchObject([
    { status: "fail", message: expect.stringContaining('the waived "swmr" holds') },
  ]);
});

test("a library that is asked for by name is warned of, and no unknown input is replaced", () => {
  const cwd = folderOf({
    "a.m": COUNTER,
    "lib.coh": "const SPARE = 1",
    "bad.coh": 'protocol bad import "lib.coh" ?',
  });
  expect(fenceline(["test", "a.m", "lib.coh"], { cwd }).stderr).toContain("so it is not checked");
  expect(fenceline(["test", "bad.coh", "--junit", "lib.coh", "--force"], { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, "lib.coh"), "utf8")).toBe("const SPARE = 1");
});

test("--strict fails a warning", async () => {
  const files = { "a.coh": LENDING.replace("message Get", "message Unsent, Get") };
  expect(await run(files)).toMatchObject({ verdict: "pass", warnings: [{ line: 4 }] });
  expect((await run(files, { strict: true })).verdict).toBe("fail");
});

test("also one that has no line", async () => {
  const text = `X86 store
    { }
    P0 ; (* fenceline: expect cost 0 --model sisd *)
    MOV [x],$1 ;
    exists (x=0)`;
  expect((await run({ "a.litmus": text }, { strict: true })).checks).toMatchObject([
    { status: "fail", message: expect.stringContaining("left out of the default kinds") },
  ]);
});

test.each([
  [{}, "nothing to check"],
  [{ "lib.coh": "const SPARE = 1" }, "nothing to check"],
  [{ "a.m": `${COUNTER}-- fenceline: expect pass deep` }, "every check needs --deep"],
  [{ "a.coh": "expect pass" }, "starts with 'protocol NAME'"],
  [{ "a.coh": `${LENDING}expect pass\nexpect fail swmr` }, "contradicts"],
  [{ "a.coh": `${LENDING}expect pass in absent` }, "no configuration 'absent'"],
  [{ "a.trace.json": "{" }, "cut off"],
  [{ "a.m": COUNTER, "bug.trace": "" }, "the file is empty"],
  [
    { "a.m": COUNTER, "bug.json": '<<<<<<< HEAD\n{"format": "fenceline-trace"}' },
    "a merge conflict",
  ],
])("%j is invalid", async (files, message) => {
  expect(await run(files)).toMatchObject({
    verdict: "invalid",
    errors: [{ message: expect.stringContaining(message) }],
  });
});

test.each([
  ["expct pass", 15, "did you mean 'expect'?"],
  ["expect fail", 1, "this line ends where it needs a name"],
  ["expect fail low", 27, "a name in double quotes"],
  ["expect pass -D TOP", 30, "NAME=VALUE"],
  ["expect pass --dialect rumor", 37, "did you mean 'rumur'?"],
  ["expect pass --threads 2", 27, "expected one of -D"],
])("the Murphi comment '%s' is refused", (line, column, message) => {
  expect(() => readExpectations(new Source("a.m", `\n-- fenceline: ${line}`))).toThrow(
    expect.objectContaining({
      diagnostic: expect.objectContaining({
        line: 2,
        column,
        message: expect.stringContaining(message),
      }),
    }),
  );
});

test("reports name the line and the command, and keep a model's text as text", () => {
  const hostile = COUNTER.replace("TOP: 3", "TOP: 4").replace("low", "<b>&'50%\x07");
  const root = folderOf({
    "m/a,b.m": hostile,
    "m/broken.m": "\nvar 3",
    "m/good.m": COUNTER,
    "m/notes": "mine",
  });
  const cwd = join(root, "m");
  symlinkSync(".", join(cwd, "loop"));
  const env = { GITHUB_ACTIONS: "true", GITHUB_WORKSPACE: root };
  const { status, stdout } = fenceline(["test", ".", "good.m", "--junit", "r.xml"], { cwd, env });
  expect(status).toBe(2);
  expect(stdout).toContain("3 checks in 3 files: 1 passed, 1 failed, 1 invalid.");
  expect(stdout.split("\n").filter((line) => line.startsWith("::"))).toEqual([
    `::error file=m/a%2Cb.m,line=3,col=1,title=a%2Cb.m (default)::expected a pass, but "<b>&'50%25\\u0007" fails after 3 steps%0Afenceline verify a,b.m`,
    expect.stringMatching(/^::error file=m\/broken.m,line=2,/),
  ]);
  const report = readFileSync(join(cwd, "r.xml"), "utf8");
  expect(report).toContain('tests="3" failures="1" errors="1" skipped="0"');
  expect(report).toContain("&#60;b&#62;&#38;&#39;50%\\u0007");

  const write = (...flags) => fenceline(["test", "good.m", "--junit", ...flags], { cwd }).status;
  expect([write("r.xml"), write("notes"), write("good.m", "--force")]).toEqual([0, 2, 2]);
  const json = fenceline(["test", "a,b.m", "--json"], { cwd, env });
  expect([json.status, JSON.parse(json.stdout).verdict]).toEqual([1, "fail"]);
});

test("a failure in a bundled file is annotated at the model that extends it", () => {
  const cwd = folderOf({ "a.coh": '\nprotocol a extends "msi/lost-write-back"\nparam TILES = 1' });
  const env = { GITHUB_ACTIONS: "true" };
  const { stdout } = fenceline(["test", ".", "--config", "default"], { cwd, env });
  expect(stdout).toMatch(/msi.coh:\d+:\d+: expected a pass[^]*^::error file=a.coh,line=2,/m);
});

// `.ci/run` adds the rest of the catalogue.
test("the bundled Murphi models, and MSI's bugs and traces, do what they expect", async () => {
  const paths = readdirSync(projectPath("models"))
    .filter((name) => /^msi$|\.m$|\.trace\.json$/.test(name))
    .map((name) => projectPath(`models/${name}`));
  const options = { config: "default", strict: true, threads: 1 };
  const { checks, errors } = await runTests(await findChecks(paths), options);
  expect(errors).toBeUndefined();
  expect(checks.filter(({ status }) => status !== "pass" && status !== "skipped")).toEqual([]);
  const count = (ending) => checks.filter(({ file }) => file.endsWith(ending)).length;
  expect(Math.min(count(".coh"), count(".m"), count(".trace.json"))).toBeGreaterThanOrEqual(3);
});

test.each([
  "/* fenceline: expect fail deadlock */",
  "/* Known:\n   fenceline: expect fail deadlock\n*/",
  "-- fenceline expect fail deadlock",
  "-- Fenceline : expect fail deadlock",
])("the expectation %j is not passed over", async (comment) => {
  expect((await run({ "a.m": COUNTER + comment })).verdict).toBe("fail");
});

test.each([
  ["lost.coh", 'import "msi"\nnetwork forward unordered', "no 'protocol' line"],
  ["empty.coh", "", "no 'protocol' line"],
  ["a.cho", LENDING, "does not end in .coh"],
  ["a.m.txt", COUNTER, "does not end in .m"],
  ["SB", readFileSync(projectPath("litmus/shapes/SB.litmus")), "does not end in .litmus"],
  ["bug", readFileSync(projectPath("litmus/shapes/SB.trace.json")), "does not end in .trace.json"],
  ["a.sid", "/* fenceline: expect unsafe */", "states an expectation"],
  ["a.coh", `${LENDING}// fenceline: expect fail swmr`, "this comment is not checked"],
])("%s is warned of, and fails --strict", async (name, text, message) => {
  const plan = await findChecks([folderOf({ "ok.m": COUNTER, [name]: text })]);
  const warning = {
    file: expect.stringContaining(name),
    message: expect.stringContaining(message),
  };
  expect(plan.warnings).toMatchObject([warning]);
  const { verdict, checks } = await runTests(plan, { strict: true, threads: 1 });
  expect([verdict, checks.at(-1)]).toMatchObject(["fail", { ...warning, status: "fail" }]);
});

test("so are a folder with nothing to check and a broken link, but no backup or prose", async () => {
  const root = folderOf({
    "a/ok.m": COUNTER,
    "a/ok.m~": COUNTER,
    "a/ok.m.orig": COUNTER,
    "a/README.md": COUNTER,
    "a/named.txt": COUNTER,
    "a/notes": "protocol design is hard",
    "b/data.json": "{}",
  });
  symlinkSync("gone", join(root, "a/more"));
  const paths = ["a/ok.m", "a", "a", "a/named.txt", "b"].map((path) => join(root, path));
  const { warnings } = await findChecks(paths);
  expect(warnings.map(({ file }) => file)).toEqual([join(root, "a/more"), join(root, "b")]);
});

test("expectations with equal flags have JUnit names of their own, which edits leave alone", async () => {
  const namesIn = async (text) =>
    [...writeJUnit(await run({ "a.m": text })).matchAll(/<testcase [^>]* name="(.*?)"/g)].map(
      ([, name]) => name,
    );
  const text = `${COUNTER}${"-- fenceline: expect pass\n".repeat(3)}`;
  expect(await namesIn(text)).toEqual(["default", "default #2", "default #3"]);
  expect(await namesIn(`\n\n${text}`)).toEqual(await namesIn(text));
});

test("a file with no 'protocol' line is named, unless a model imports it", async () => {
  const files = { "lib.coh": "const SPARE = 1", "lost.coh": "const LOST = 1" };
  const model = LENDING.replace(/protocol .*/, '$&\nimport "lib.coh"');
  const { verdict, warnings } = await run({ ...files, "a.coh": model });
  expect(verdict).toBe("pass");
  expect(warnings.filter(({ line }) => !line)).toMatchObject([
    { file: expect.stringContaining("lost.coh") },
  ]);
});

const STORE_BUFFERING = `X86 SB
{ }
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;
exists (0:EAX=0 /\\ 1:EAX=0)`;

async function runIn(folder, options) {
  const expectations = options.expectations && join(folder, options.expectations);
  const given = { threads: 1, ...options, expectations };
  return runTests(await findChecks([folder], given), given);
}

test("--model is for the programs that name none, and leaves out other models", async () => {
  const stated =
    "(* fenceline: expect Never --model sc\n fenceline: expect Sometimes --model tso *)\n{ }";
  const folder = folderOf({
    "bare.litmus": STORE_BUFFERING,
    "stated.litmus": STORE_BUFFERING.replace("{ }", stated),
  });
  const result = await runIn(folder, { model: "sc" });
  expect(outline(result)).toEqual([
    "bare.litmus litmus --model sc: fail",
    "stated.litmus litmus --model sc: pass",
  ]);
  expect(result.checks[0].message).toMatch(/cannot happen; if that outcome is a bug.*'~exists'/);
});

test("a file of expectations speaks for tests that cannot be edited", async () => {
  const folder = folderOf({
    "corpus/S B.litmus": STORE_BUFFERING,
    "good.txt": `# Store buffering\n"corpus/S B.litmus" expect Never --model sc # by definition
      "corpus/S B.litmus" expect cost 2 --relax\n"corpus/S B.litmus" expect Never`,
    "typo.txt": "\ncorpus/SB.litmus expect Never",
  });
  const result = await runIn(folder, { expectations: "good.txt" });
  expect(outline(result)).toEqual([
    "S B.litmus litmus --model sc: pass",
    "S B.litmus fence --relax: pass",
    "S B.litmus litmus: fail",
  ]);
  expect(result.checks[2].cause).toMatchObject({ file: join(folder, "good.txt"), line: 4 });
  const { status, stderr } = fenceline(["test", folder, "--expectations", `${folder}/typo.txt`]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/typo.txt:2:1: .*there is no file/)]);
});

test("no part of a list of expectations is passed over in silence", async () => {
  const folder = folderOf({
    "corpus/SB.litmus": STORE_BUFFERING,
    "other/SB.litmus": STORE_BUFFERING,
    "list.txt": `corpus/SB.litmus expect Never --model tso --model sc
corpus/SB.litmus expect Never --model sc --spec sc
corpus/SB.litmus expect cost 2 --cost fence=7 --cost fence=1
other/SB.litmus expect Never`,
    "progress.txt": "corpus/SB.litmus expect Never --spec progress",
    "relax.txt": "corpus/SB.litmus expect safe --relax",
  });
  const run = (list) =>
    fenceline(["test", join(folder, "corpus"), "--expectations", join(folder, list), "--json"]);
  const { checks, warnings } = JSON.parse(run("list.txt").stdout);
  expect(checks.map(({ status }) => status)).toEqual(["fail", "pass", "pass", "pass"]);
  expect(warnings.map(({ line, message }) => `${line} ${message}`)).toEqual([
    "2 --spec has no part in this expectation, which 'litmus' checks",
    "3 only the last --cost is checked; write a line for each",
    "4 this program is not among the paths, so it is not checked",
  ]);
  expect([run("progress.txt").status, run("relax.txt").status]).toEqual([2, 2]);
});
