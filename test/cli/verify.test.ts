import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";
import { BIN, fenceline } from "../support/cli.js";

test.each([
  [["models/german.m"], 0, "pass", "PASS"],
  [["models/lost-invalidation.m"], 1, "fail", 'Invariant "no stale copy" fails after 5 steps'],
  [["models/lost-invalidation.m", "-DFIXED=true"], 0, "pass", "PASS"],
  [
    ["models/lost-invalidation.m", "--skip", "no stale copy"],
    0,
    "pass",
    'skipped  "no stale copy"',
  ],
  [["models/german.m", "--max-states", "1,000"], 3, "incomplete", "INCOMPLETE"],
  [["models/german.m", "--memory", "16K"], 3, "incomplete", "out of memory"],
  [["models/german.m", "-D", "NODE=2"], 2, "invalid", "did you mean 'NODES'?"],
  [["models/german.m", "--symetry", "off"], 2, "invalid", "did you mean --symmetry?"],
  [["models/german.m", "--symmetry", "of"], 2, "invalid", "did you mean 'off'?"],
  [["models/german.m", "--threads", "0"], 2, "invalid", "whole number"],
  [["models/absent.m"], 2, "invalid", "no such file"],
  [["models"], 2, "invalid", "it is a folder"],
  [[], 2, "invalid", "missing required argument"],
])("verify %j exits with %i", (args, status, verdict, text) => {
  const plain = fenceline(["verify", ...args]);
  expect(plain.status).toBe(status);
  expect(status === 2 ? plain.stderr : plain.stdout).toContain(text);
  const json = fenceline(["verify", ...args, "--json"]);
  expect(json.status).toBe(status);
  expect(JSON.parse(json.stdout)).toMatchObject({ verdict, warnings: [] });
});

test("an error shows the line and a caret, and no stack", () => {
  const { stdout, stderr } = fenceline(["verify", "-"], {
    input: "var count: 0..1;\nstartstate\tcuont := 0 end",
  });
  expect(stdout).toBe("");
  expect(stderr.split("\n")).toEqual([
    "<stdin>:2:12: error: 'cuont' is not declared before this; did you mean 'count'?",
    "  2 | startstate cuont := 0 end",
    "    |            ^^^^^",
    "",
  ]);
});

test("rules that never fired are listed, and put prints nothing in a pass", () => {
  const input =
    'var x: boolean; startstate x := true end; rule put "noise"; x := !x end;\nrule "idle" false ==> end';
  const { stdout } = fenceline(["verify", "-"], { input });
  expect(stdout).toContain("1 rule never fired:\n  idle  line 2");
  expect(stdout).not.toContain("noise");
});

test("a model's text cannot steer the terminal", () => {
  const input = 'var x: boolean; startstate "\x1b[2J" put "\x07"; error "\x1b]0;title\x9b" end';
  const { stdout } = fenceline(["verify", "-"], { input });
  expect(stdout).toContain("\\u001b[2J");
  expect(stdout.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});

test("colour follows FORCE_COLOR and NO_COLOR", () => {
  const output = (env) => fenceline(["verify", "models/mi.m"], { env }).stdout;
  expect(output({ FORCE_COLOR: "1" })).toContain("\x1b[32m");
  expect(output({ FORCE_COLOR: "1", NO_COLOR: "1" })).not.toContain("\x1b");
});

test("a terminal sees progress, and Ctrl-C ends in incomplete", async () => {
  const asTerminal = "data:text/javascript,process.stderr.isTTY=true";
  const args = ["--import", asTerminal, BIN, "verify", "-", "--json", "--timeout", "60"];
  const child = spawn(process.execPath, args, { env: {} });
  child.stdin.end(
    "var a: array [1..14] of 0..9; startstate clear a end; ruleset i: 1..14 do rule a[i] := (a[i] + 1) % 10 end end",
  );
  const output = child.stdout.toArray();
  const [progress] = await once(child.stderr, "data");
  expect(String(progress)).toMatch(/[\d,]+ states, [\d,]+\/s, depth \d+, [\d.]+ [KM]iB/);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([3, null]);
  expect(JSON.parse(Buffer.concat(await output))).toMatchObject({
    verdict: "incomplete",
    limit: "interrupt",
  });
});
