import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportInput } from "../../src/commands/export.js";
import { verify } from "../../src/index.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { ORDERING, turnstile } from "../support/slicc.js";

test("the bundled protocol meets its expectations", () => {
  const { status, stdout } = fenceline(["test", "turnstile", "--threads", "1"]);
  expect(stdout).toContain("8 passed");
  expect(status).toBe(0);
});

test("the export, read as Murphi, has the same states", async () => {
  const options = { threads: 1, symmetry: "off" };
  const { text } = await exportInput("turnstile", { to: "murphi" });
  const { states, transitions } = await verify("turnstile", options);
  const again = await verify(
    { name: "a.m", text },
    { ...options, dialect: "rumur", deadlock: "off" },
  );
  expect(again).toMatchObject({ verdict: "pass", states, transitions });
});

test("tables and graphs are exported", async () => {
  expect((await exportInput("turnstile", { to: "table" })).text).toContain(
    "| S (Read_Only) | load; nextAccess | askToWrite; nextAccess → SM |",
  );
  expect((await exportInput("turnstile", { to: "dot" })).text).toContain(
    '"L1Cache.S" -> "L1Cache.I" [label="Evict\\nInv"];',
  );
});

test("a trace is told in the protocol's words, drawn, saved, replayed and seen to be fixed", () => {
  const cwd = scratchFolder();
  const run = (...args: string[]) => fenceline(args, { cwd });
  writeFileSync(
    join(cwd, "p.slicc"),
    turnstile(["transition(MI, Recall) { yield; nextOrder; }", ""]),
  );
  const flags = [
    "--ruby-config",
    ORDERING.rubyConfig,
    "--trace",
    "t.trace.json",
    "--html",
    "p.html",
  ];
  const { status, stdout } = run("verify", "p.slicc", "--threads", "1", ...flags);
  expect(status).toBe(1);
  expect(stdout).toMatch(/L1Cache_\d: M on Evict -> MI \(evicts from = lines\) {2}line \d+/);
  expect(stdout).toContain("| tellCoreOfEviction; putBack");
  expect(stdout).toMatch(/there is no transition for L1Cache_\d: MI on Recall/);
  expect(readFileSync(join(cwd, "p.html"), "utf8")).toMatch(/<svg[^]*PutM/);
  expect(run("replay", "t.trace.json").status).toBe(0);
  expect(run("replay", "t.trace.json", "--expect", "fixed").status).toBe(1);
  writeFileSync(join(cwd, "p.slicc"), turnstile());
  expect(run("replay", "t.trace.json", "--expect", "fixed").status).toBe(0);
});

test.each(["bug_lost_wakeup", "bug_early_grant", "bug_lost_writeback", "bug_silent_eviction"])(
  "the trace of %s reproduces, and is gone without the bug",
  (bug) => {
    const cwd = scratchFolder();
    const run = (...args: string[]) => fenceline([...args, "--threads", "1"], { cwd }).status;
    expect(run("verify", "turnstile", "-D", `${bug}=true`, "--trace", "t.trace.json")).toBe(1);
    expect(run("replay", "t.trace.json")).toBe(0);
    expect(run("replay", "t.trace.json", "-D", `${bug}=false`, "--expect", "fixed")).toBe(0);
  },
);

test("a trace that a bound cuts off is not fixed", () => {
  const cwd = scratchFolder();
  const run = (...args: string[]) => fenceline([...args, "--threads", "1"], { cwd });
  run("verify", "turnstile", "-D", "bug_trusted_put=true", "--trace", "t.trace.json");
  const { status, stdout } = run("replay", "t.trace.json", "-D", "QUEUE=1", "--expect", "fixed");
  expect(stdout).toContain("cut off at a bound");
  expect(status).toBe(3);
});

test("an expectation in an included file is checked", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "p.slicc"), 'protocol "p"; include "all.sm";');
  const text = turnstile(['protocol "turnstile";', ""]).replace(/.*fenceline:.*/g, "");
  writeFileSync(join(cwd, "all.sm"), `// fenceline: expect fail "swmr" -D L1Cache=1\n${text}`);
  const { status, stdout } = fenceline(["test", "p.slicc", "--threads", "1"], { cwd });
  expect(stdout).toContain('expected "swmr" to fail');
  expect(status).toBe(1);
});
