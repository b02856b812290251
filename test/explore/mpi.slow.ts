import { existsSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { LENDING } from "../support/protocols.js";
import * as scale from "../support/scale.js";

const { broken, cube, EARLY, essence, modelFile, mpirun, needMpi, onRanks, pidOfRank } = scale;
const { run, savedDepth, start, trap, untilSaved, verifying, withSmallDisk } = scale;

beforeEach(needMpi);

/** Two ranks, each with a command of its own. */
const pair = (first, second) => [...mpirun(), "-n", "1", ...first, ":", "-n", "1", ...second];

describe.each([1, 2, 3])("%i ranks give one machine's result", (ranks) => {
  test.each([
    ["msi", 0],
    ["msi/no-wait-for-acks", 1],
    ["msi/endless-retry", 1],
  ])("for %s", async (model, expected) => {
    const { status, result } = await run(onRanks(ranks, model));
    expect(status).toBe(expected);
    expect(essence(result)).toEqual(essence(await verify(model)));
  });
});

test("over loopback, German's protocol has CMurphi's counts, in even shares", async () => {
  const command = verifying("german", "-D", "NODES=4", "--symmetry", "off", "--mpi");
  const { result } = await run([...mpirun("tcp"), "-n", "3", ...command]);
  expect(result).toMatchObject({ verdict: "pass", states: 1_105_434, transitions: 5_922_288 });
  for (const share of result.ranks) expect(share / result.states).toBeCloseTo(1 / 3, 2);
});

test.each([
  ["levels that overflow the buffers", `var pad: array [1..700] of 0..999; ${cube(5, EARLY)}`],
  [
    "one state with half a million successors",
    cube(
      1,
      "var b: 0..499999; ruleset j: 0..499999 do rule isundefined(b) & a[1] = 0 ==> b := j end end; invariant isundefined(b)",
    ),
  ],
  [
    "fewer states than ranks",
    "var x: boolean; startstate x := true end; rule x ==> x := false end",
  ],
  ["a start state that fails", "var x: 0..1; startstate assert false end; rule x := 0 end"],
  ["a cover that is missed", cube(2, "cover a[1] + a[2] = 19")],
  [
    "deep recursion",
    cube(
      1,
      "function f(n: 0..9999): boolean; begin return n = 0 | f(n - 1) end; invariant f(4000)",
    ),
  ],
])("three ranks with fingerprints agree with one machine on %s", async (_, text) => {
  const model = modelFile(text);
  const { result } = await run(onRanks(3, model, "--store", "fingerprint"));
  expect(result.verdict).not.toBe("invalid");
  expect(essence(result)).toEqual(essence(await verify(model)));
});

test("--max-states counts the states of all ranks", async () => {
  const model = modelFile(cube(4));
  const { status, result } = await run(onRanks(3, model, "--max-states", "9999"));
  expect(status).toBe(3);
  expect(essence(result)).toEqual(essence(await verify(model, { maxStates: 9999 })));
});

test.each([
  ["memory", ["--memory", "100K"]],
  ["time", ["--timeout", "0.001"]],
])("a rank that alone runs out of %s stops all", async (limit, flags) => {
  const command = verifying(modelFile(cube(6)), "--mpi");
  const { status, result } = await run(pair(command, [...command, ...flags]));
  expect([status, result.limit]).toEqual([3, limit]);
});

test.each([
  ["rank 1 runs with -D NODES 2, not unset", ["german", "-D", "NODES=2"]],
  ["rank 1 runs with a different model", ["mi"]],
  ["on rank 1: cannot read the file", ["missing.m"]],
])("ranks that disagree are refused: %s", async (cause, args) => {
  const { status, result } = await run(
    pair(verifying("german", "--mpi"), verifying(...args, "--mpi")),
  );
  expect(status).toBe(2);
  expect(result.errors[0].message).toContain(cause);
});

test("a property about fair runs is named, and bars a pass", async () => {
  const model = join(scratchFolder(), "lending.coh");
  writeFileSync(model, `${LENDING}claim starvation-free\n`);
  const { status, result } = await run(onRanks(2, model));
  expect([status, result.limit]).toEqual([3, "property"]);
  expect(result.warnings.at(-1).message).toContain('"starvation-free"');
});

test("rank 0 writes the trace and the page", async () => {
  const [trace, page] = ["trace.json", "page.html"].map((name) => join(scratchFolder(), name));
  const { status } = await run(
    onRanks(2, "msi/no-wait-for-acks", "--trace", trace, "--html", page),
  );
  expect([status, existsSync(page), fenceline(["replay", trace]).status]).toEqual([1, true, 0]);
});

test.each([
  ["exact", 1, cube(6, EARLY)],
  ["fingerprint", 0, broken(6)],
  ["fingerprint", 2, trap(6)],
])(
  "with the %s store, killing rank %i ends the job, which then resumes",
  async (store, rank, text) => {
    const [model, folder] = [modelFile(text), scratchFolder()];
    const command = onRanks(3, model, "--store", store, "--checkpoint", folder);
    const job = start([...command, "--checkpoint-every", "0.001"]);
    await untilSaved(job, folder, 12);
    process.kill(pidOfRank(folder, rank), "SIGKILL");
    expect((await job.ended).status).not.toBe(0);
    const depth = savedDepth(folder);
    const { result } = await run(command);
    expect(result.checkpoint.resumedAt).toBe(depth);
    expect(essence(result)).toEqual(essence(await verify(model)));
  },
);

test("a rank with a fault of its own ends the job, with no verdict", async () => {
  const fault = join(scratchFolder(), "fault.cjs");
  writeFileSync(
    fault,
    `require("fs").fsyncSync = () => { throw new Error("planted"); };
    require("module").syncBuiltinESMExports();`,
  );
  const command = verifying(modelFile(cube(3)), "--mpi", "--checkpoint", scratchFolder());
  // A rank searches in a worker, which inherits the environment but not Node's flags.
  const faulty = ["env", `NODE_OPTIONS=--require ${JSON.stringify(fault)}`, ...command];
  const { status, stdout, stderr } = await run(pair(command, faulty));
  expect(status).toBe(4);
  expect(stderr).toContain("planted");
  expect(stdout).not.toContain('"pass"');
});

test("SIGTERM to one rank saves a checkpoint, which only as many sound ranks resume", async () => {
  const [model, folder] = [modelFile(cube(14)), scratchFolder()];
  const job = start(onRanks(2, model, "--checkpoint", folder, "--checkpoint-every", "0.001"));
  await untilSaved(job, folder, 3);
  process.kill(pidOfRank(folder, 1), "SIGTERM");
  const { status, result } = await job.ended;
  expect([status, result.limit, savedDepth(folder)]).toEqual([3, "interrupt", result.depth]);

  const causeOn = async (ranks) =>
    (await run(onRanks(ranks, model, "--checkpoint", folder))).result.errors[0].message;
  expect(await causeOn(3)).toContain("a rank count of 2, not 3");
  truncateSync(join(folder, "levels-1.bin"), 20);
  expect(await causeOn(2)).toMatch(/on rank 1: .*damaged/);
});

test("a full disk on one rank is an error of the whole job", async () => {
  const command = verifying(modelFile(cube(14)), "--mpi", "--checkpoint", scratchFolder());
  // Over shared memory, MPI would need a large file itself.
  const ranks = ["-n", "1", ...command, ":", "-n", "1", ...withSmallDisk(10_000, command)];
  const { status, result } = await run([...mpirun("tcp"), ...ranks]);
  expect(status).toBe(2);
  expect(result.errors[0].message).toContain("on rank 1: --checkpoint: cannot write");
});
