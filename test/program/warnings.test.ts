import { describe, expect, test } from "vitest";
import { fence } from "../../src/commands/fence.js";
import { bundledPrograms, loadProgram } from "../../src/commands/inputs/programs.js";
import { litmus } from "../../src/commands/litmus.js";
import { reach } from "../../src/commands/reach.js";
import { PROGRAM_TESTS } from "../../src/commands/testing/program.js";
import { checkerFor, defaultModelWarnings } from "../../src/program/check/setup.js";
import { likelySlips, unreachableGoals } from "../../src/program/warnings.js";
import { renderLitmusTest, renderUnfinished } from "../../src/report/litmus.js";
import { Source } from "../../src/source/source.js";
import { complaint, reachOf } from "../support/programs.js";

const placed = ({ warnings }) =>
  warnings.filter(({ line }) => line > 0).map((each) => complaint({ errors: [each] }));

/** The warnings of `litmus`, `reach` and `fence`, which must be the same. */
async function warningsOf(text, options = {}) {
  const [first, ...others] = await Promise.all(
    [litmus, reach, fence].map(async (run) =>
      placed(await run({ text }, { threads: 1, ...options })),
    ),
  );
  for (const other of others) expect(other).toEqual(first);
  return first;
}

const lisa = (end) => `LISA T\n{ idle=0; 0:r7=7; }\nP0 | P1 ;\nw[] flag 1 | r[] r0 flag ;\n${end}`;
const sisd = (statement, end = "") =>
  `data x = 0 y = 0\nprocess P0 registers $r $s begin $r := x; x := 1;\n${statement}; end\n${end}`;
const rmm = (statement) =>
  `forbidden BAD data x = 0 : [0:1] y = 0 : [0:1]\nprocess registers $r = 0 : [0:1] text write: x := 1;\n${statement}; BAD: nop`;

describe("a condition on what nothing sets", () => {
  test.each([
    [lisa("~exists (1:r1=1)"), "5:10 nothing sets 'r1', so it is always 0; did you mean 'r0'?"],
    [
      lisa("exists (0:r0=1)"),
      "5:9 nothing sets 'r0', so it is always 0; did you mean the 'r0' of P1?",
    ],
    [lisa("forall (flga=0)"), "5:9 the program has no variable 'flga'; did you mean 'flag'?"],
    [lisa("exists (idle=1)"), "5:9 nothing sets 'idle', so it is always 0; did you mean 'flag'?"],
    [lisa("exists (1:r0=r1)"), "5:14 the program has no variable 'r1'; did you mean 'flag'?"],
    [lisa("exists (1:r0=1:r2)"), "5:14 nothing sets 'r2'"],
    [lisa("filter (1:r3=0) exists (flag=0)"), "5:9 nothing sets 'r3'"],
    [lisa("locations [z] exists (flag=0)"), "5:12 the program has no variable 'z'"],
    [sisd("nop", "forbidden final y = 1"), "4:17 nothing sets 'y'"],
    [sisd("assert($s = 0)"), "3:1 nothing sets '$s', so it is always 0; did you mean '$r'?"],
    [rmm("assume: $r = 1"), "3:1 nothing sets '$r'"],
    [rmm("read: y = 1"), "3:1 nothing sets 'y'"],
  ])("warns %#", async (text, message) => {
    expect(await warningsOf(text)).toEqual([expect.stringContaining(message)]);
  });

  test("a start value and an address are no slips", async () => {
    expect(await warningsOf(lisa("exists (0:r7=7 /\\ 1:r0=idle)"))).toEqual([]);
  });

  test("a mistyped label is an error that offers the nearest", async () => {
    expect(complaint(await reachOf(sisd("DONE: nop", "forbidden DOME")))).toBe(
      "4:11 no process has the label 'DOME'; did you mean 'DONE'?",
    );
  });
});

test.each([
  ["int flag;\nP0() { flga = 1; }", ["4:8 'flga' is not declared", "did you mean 'flag'?"]],
  ["P0(int *x) {}\nP1() { x = 1; }", ["4:8 'x' is not declared", "as a parameter"]],
  ["P0() {}\nvoid reader() { assert(0); }", ["4:6 nothing calls 'reader'"]],
  ["P0(int *x) { r0 = *x; }\nstatic void spare() {}", []],
])("C that has no part in a run: %j", async (code, parts) => {
  const text = `C T\n{}\n${code.replace("}", "assert(1); }")}`;
  const warnings = await warningsOf(text, { model: "sc" });
  expect(warnings).toHaveLength(Math.min(parts.length, 1));
  for (const part of parts) expect(warnings[0]).toContain(part);
});

const LB = `C lb\n{}
P0(int *x, int *y) { int r0 = READ_ONCE(*x); WRITE_ONCE(*y, 1); }
P1(int *x, int *y) { int r0 = READ_ONCE(*y); WRITE_ONCE(*x, 1); }
~exists (0:r0=1 /\\ 1:r0=1)\n`;

test("a test for C or the kernel warns unless its model was chosen", async () => {
  const warning = [expect.stringContaining("judged under SiSD by default")];
  expect(await warningsOf(LB)).toEqual(warning);
  expect(await warningsOf(lisa("exists flag=0").replace("w[]", "w[once]"))).toEqual(warning);
  expect(await warningsOf(`${LB}(* fenceline: expect Never --model tso *)`)).toEqual(warning);
  expect(await warningsOf(`${LB}(* fenceline: expect Never --model sisd *)`)).toEqual([]);
  expect(await warningsOf(LB, { model: "sisd" })).toEqual([]);
});

test.each([
  LB,
  lisa(""),
  lisa("locations [flag]"),
  lisa("~exists (1:r1=1)"),
  lisa("filter (flag=0) ~exists (1:r0=1)"),
])("the warning reaches test %#", async (text) => {
  const [{ task }] = await PROGRAM_TESTS.checks(new Source("t.litmus", text), { listed: [] });
  const finding = await PROGRAM_TESTS.perform(task, { threads: 1 });
  expect(finding).toMatchObject({ status: "pass", warnings: [{ file: "t.litmus" }] });
});

// The first release read all of these, and store buffering has its usual outcome in each.
test.each([
  ["long x;", "int", "2:8 the code gives 'x' another size"],
  ["int x = 0;", "intptr_t", "2:7 the code gives 'x' another size"],
  ["pid_t x;", "int", "2:3 the type 'pid_t' is unknown"],
  ["", "pid_t", "3:4 the type 'pid_t' is unknown"],
])("{ %s } with parameters of type %s runs, with a warning", async (init, type, warning) => {
  const text = `C sb\n{ ${init} }
P0(${type} *x, int *y) { WRITE_ONCE(*x, 1); int r0 = READ_ONCE(*y); }
P1(${type} *x, int *y) { WRITE_ONCE(*y, 1); ${type} r0 = READ_ONCE(*x); }
exists (0:r0=0 /\\ 1:r0=0)`;
  for (const [model, observation] of Object.entries({ sc: "Never", tso: "Sometimes" })) {
    const result = await litmus({ text }, { threads: 1, model });
    expect(result.tests).toMatchObject([{ observation }]);
    expect(placed(result)).toEqual([expect.stringContaining(warning)]);
  }
});

test("no bundled program has a warning", () => {
  for (const { path } of bundledPrograms()) {
    const checker = checkerFor(loadProgram(path), {});
    const { program } = checker;
    expect([
      ...defaultModelWarnings(checker, {}),
      ...likelySlips(program),
      ...unreachableGoals(program),
    ]).toEqual([]);
  }
});

describe("a limit on litmus", () => {
  test("leaves out an observation that the search has not established", async () => {
    const result = await litmus("SB", { threads: 1, maxStates: 2 });
    const [cut] = result.tests;
    expect(cut).toMatchObject({ limit: "states", observation: undefined, holds: undefined });
    expect(renderLitmusTest(cut)).not.toMatch(/Observation|Never|\bNo\b|\bOk\b/);
    expect(renderUnfinished(result)).toContain(`Cut short: ${cut.file}\n`);
  });

  test("names the files that it kept from running", async () => {
    const stopper = new AbortController();
    const options = { threads: 1, signal: stopper.signal, onTest: () => stopper.abort() };
    const result = await litmus(["SB", "MP", "LB"], options);
    expect(result).toMatchObject({ limit: "interrupt", tests: [{}], notRun: ["MP", "LB"] });
    expect(renderUnfinished(result)).toMatch(/^Not run: MP\nNot run: LB\nINCOMPLETE/);
  });
});
