import { expect, test } from "vitest";
import { conform } from "../../src/commands/conform.js";
import { reachOn } from "../../src/commands/reach-on.js";
import { reach } from "../../src/commands/reach.js";
import { sketchesOf } from "../../src/conform/campaign/enumerate.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { gist } from "../support/protocols.js";

test("programs are counted up to the names of processes and variables", () => {
  const count = (size, fences = []) =>
    [...sketchesOf(size, { accesses: ["load", "store"], fences })].length;
  // By Burnside's lemma: 16 / 2 sequences of two accesses, and (10 + 2) / 2 pairs of processes.
  expect([count(1), count(2)]).toEqual([2, 14]);
  expect(count(3, ["fence"]) - count(3)).toBe(8);
});

test("masked words that hit during a write-through are caught", async () => {
  const options = { against: "sisd", programs: ["OwnStale"], threads: 1 };
  expect((await conform("vips-m-doi", options)).covered).toEqual({
    files: 1,
    generated: 0,
    runs: 2,
  });
  const { failure } = await conform("vips-m-doi/masked-words-hit", options);
  // P1 has overwritten x before y, yet P0 reads the new y and then its own x.
  expect(failure.outcome).toMatch(/^0:r0=1; 0:r1=1; .*\[x\]=0;/);
});

test("a generated program that fails can be run, and the model forbids its outcome", async () => {
  const text = `protocol whole-lines extends "vips-m-doi"
    cache L1 { action writeThrough() { send WT(Word, data) to home }
      I on Store -> IV { send Get to home } }`;
  const protocol = { name: "test.coh", text };
  const options = { against: "sisd", programs: ["CoWW"], size: 2, threads: 1 };
  const { program, on } = await conform(protocol, options);
  expect([program.instructions, on.blocks]).toEqual([2, [["x", "y"]]]);
  const saved = { name: "saved.sisd", text: program.text };
  expect(gist(await reach(saved, { model: "sisd", threads: 1 }))).toBe("pass");
  expect((await reachOn(saved, protocol, { blocks: "x+y", threads: 1 })).failure.of).toBe(
    "program",
  );
});

test("a protocol that does nothing does not conform", async () => {
  const protocol = { name: "test.coh", text: "protocol idle\ncache L1 { stable I }" };
  const result = await conform(protocol, { against: "sisd", programs: ["CoWW"], threads: 1 });
  expect([result.verdict, gist(result)]).toEqual(["fail", "progress"]);
});

test("a limit is no pass", async () => {
  const options = { against: "sc", programs: ["SB"], maxStates: 100, threads: 1 };
  expect(await conform("msi", options)).toMatchObject({ verdict: "incomplete", limit: "states" });
});

test("the saved program has the ending of its format, and fails again", () => {
  const cwd = scratchFolder();
  const run = (...args) =>
    fenceline(["conform", "vips-m-doi", ...args, "--against", "sc", "--threads", "1"], { cwd });
  expect(run("SB", "-o", "saved.sisd").stdout).toContain("Saved saved.litmus.");
  expect(run("saved.litmus").status).toBe(1);
  expect(run("SB", "-o", "saved.sisd", "--force").stderr).toContain("give -o this name");
});

test("a copy that outlives its invalidation is caught by a bundled shape", async () => {
  const options = { against: "sc", programs: ["MP+warm"], threads: 1 };
  expect((await conform("msi/no-wait-for-acks", options)).failure.outcome).toContain("1:r1=0;");
});

const waitingReader = (ending, forbidden = "") => ({
  name: "mp.sisd",
  text: `data x = 0, y = 0
    process P0 begin x := 1; y := 1; end
    process P1 registers $a begin L: $a := y; cbranch($a = 0) L; $a := x; ${ending} end
    ${forbidden}`,
});

test.each([
  ["an assertion", waitingReader("assert($a = 1);")],
  ["a label", waitingReader("cbranch($a = 1) OK; BAD: $a := y; OK: $a := y;", "forbidden P1:BAD")],
])("%s counts only if the memory model keeps it", async (_, program) => {
  const against = (model) =>
    conform("vips-m-doi", { against: model, programs: [program], threads: 1 });
  expect((await against("sc")).failure.of).toBe("program");
  expect(await against("sisd")).toMatchObject({
    verdict: "pass",
    properties: { checked: 0, skipped: 1 },
  });
});

test("an assertion that the model fails does not hide one that it keeps", async () => {
  const program = waitingReader(
    "assert($a = 1);",
    "process P2 registers $b begin $b := x; assert($b = 0); end",
  );
  const options = { against: "sc", programs: [program], threads: 1, cold: true };
  expect((await conform("vips-m-doi", options)).failure.name).toBe("assert($a = 1)");
  expect((await conform("msi", options)).properties).toEqual({ checked: 1, skipped: 1 });
});
