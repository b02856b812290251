import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { conform } from "../../src/commands/conform.js";
import { litmus } from "../../src/commands/litmus.js";
import { reachOn } from "../../src/commands/reach-on.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { gist } from "../support/protocols.js";

const FIXTURES = "test/fixtures/on-protocol";
const TSOCC = readFileSync(join(FIXTURES, "tsocc.coh"), "utf8");
const NO_SELF_INVALIDATION = TSOCC.replace("SELF_INV = true", "SELF_INV = false");
const coh = (text) => ({ name: "test.coh", text });
const options = { against: "tso", programs: ["MP"], threads: 1 };

test("TSO-CC needs its self-invalidation, which only warm caches show", async () => {
  const broken = coh(NO_SELF_INVALIDATION);
  expect((await conform(broken, options)).failure.outcome).toContain("1:r0=1; 1:r1=0;");
  expect(await conform(broken, { ...options, cold: true })).toMatchObject({
    verdict: "pass",
    caches: "cold",
  });
  expect(await conform(coh(TSOCC), options)).toMatchObject({ verdict: "pass", caches: "warm" });
});

test("under TSO, an atomic must self-invalidate even if its own core wrote the line last", async () => {
  const run = (define) => conform(coh(TSOCC), { ...options, programs: ["SB+rmws"], define });
  expect(gist(await run({}))).toBe("pass");
  expect((await run({ ATOMICS_FENCE: false })).failure.outcome).toMatch(/0:r0=0;.*1:r0=0;/);
});

test("reach and litmus start from warm caches too, unless told not to", async () => {
  const on = coh(NO_SELF_INVALIDATION);
  const answers = async (cold) => [
    (await reachOn("MP", on, { cold, threads: 1 })).verdict,
    (await litmus("MP", { on, cold, threads: 1 })).tests[0].observation,
  ];
  expect(await answers(false)).toEqual(["fail", "Sometimes"]);
  expect(await answers(true)).toEqual(["pass", "Never"]);
});

test("a bug that needs a line that the reader once owned is caught", async () => {
  const text = TSOCC.replace("stable I, S: read,", "stable I, S: read, Kept: read,")
    .replace("Block in S,", "Block in S, Kept,")
    .replace("M on FwdX -> S", "Kept on Load { finish }\n Kept on Evict -> I\n M on FwdX -> Kept");
  const { failure } = await conform(coh(text), options);
  expect(failure.outcome).toContain("1:r0=1; 1:r1=0;");
  expect(failure.trace.steps.map(({ rule }) => rule).join()).toContain(
    "P1: the warming update of x",
  );
});

test("a write miss must self-invalidate too, which only false sharing shows", async () => {
  const text = TSOCC.replace("DataX -> M { if SELF_INV", "DataX -> M { if false");
  const run = (text) => conform(coh(text), { ...options, programs: ["MP+neighbour"] });
  const { failure, on } = await run(text);
  expect(failure.outcome).toContain("1:r0=1; 1:r1=0;");
  expect(on.blocks).toEqual([["x"], ["y", "z"]]);
  expect(gist(await run(TSOCC))).toBe("pass");
});

test("a run from warm caches is shown, saved and replayed, and a fix blocks it", () => {
  const cwd = scratchFolder();
  const run = (...args) => fenceline([...args, "--threads", "1"], { cwd });
  writeFileSync(join(cwd, "p.coh"), NO_SELF_INVALIDATION);
  const files = ["--trace", "t.json", "--html", "t.html"];
  const { stdout } = run("conform", "p.coh", "MP", "--against", "tso", ...files);
  expect(stdout).toMatch(/P1: the warming load of x[^]*the program starts[^]*P0: w\[\] x 1/);
  expect(readFileSync(join(cwd, "t.html"), "utf8")).toContain("the warming load of x");
  expect(run("replay", "t.json").status).toBe(0);
  writeFileSync(join(cwd, "p.coh"), TSOCC);
  expect(run("replay", "t.json", "--expect", "fixed").status).toBe(0);
});

test("a run that needs no warming has none", async () => {
  const result = await reachOn("SB", "vips-m-doi", { threads: 1 });
  expect([gist(result), result.on.caches]).toEqual(["final", "cold"]);
});

test("a trace that release 0.1.0 saved still reproduces", () => {
  expect(fenceline(["replay", join(FIXTURES, "cold.trace.json")]).status).toBe(0);
});
