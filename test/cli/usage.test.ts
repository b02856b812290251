import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { adviceOnFlag } from "../../src/cli/other-tools.js";
import { BIN, fenceline } from "../support/cli.js";
import { projectPath } from "../support/models.js";

const commands = fenceline(["--help"]).stdout.match(/(?<=^ {2})\w+(?= \[options\])/gm);
const helpOf = Object.fromEntries(commands.map((name) => [name, fenceline([name, "-h"]).stdout]));

const flagsIn = (text) => text.match(/(?<![\w-])--?[a-zA-Z][\w-]*/g) ?? [];
const flagsOf = (command) => flagsIn(helpOf[command].match(/^ {2}-.*? {2}/gm).join());

test("every command's help has examples, which use only its flags", () => {
  expect(commands).toContain("verify");
  for (const command of commands) {
    const examples = helpOf[command].match(new RegExp(`^  fenceline ${command}\\b.*`, "gm"));
    expect(examples?.length, command).toBeGreaterThan(1);
    expect(flagsOf(command)).toEqual(expect.arrayContaining(flagsIn(examples.join())));
  }
});

test.each([
  ["CMurphi", "verify"],
  ["Rumur", "verify"],
  ["Memorax", "fence"],
  ["herd7", "litmus"],
])("each flag of %s in the manual has advice, and is none of %s's", (tool, command) => {
  const page = readFileSync(projectPath("docs/other-tools.md"), "utf8");
  const section = page.split("\n## ").find((each) => each.startsWith(tool));
  const theirs = flagsIn(section.match(/^\| `[^|]*/gm).join());
  expect(theirs.length).toBeGreaterThan(5);
  for (const flag of theirs) {
    expect(flagsOf(command)).not.toContain(flag);
    expect(adviceOnFlag(flag, command), flag).toContain(`${tool}'s`);
  }
});

test.each([
  ["verify german -ndl", "unknown option '-ndl'; for CMurphi's flag: use --deadlock off"],
  ["-a vips reach lock.rmm", "for Memorax's flag: use --model"],
  ["litmus SB -timeout 3", "two hyphens"],
  ["fencins lock.rmm", "is 'fence' here"],
  ["fence dekker -o1", "use --max-solutions 1"],
  ["export msi --to dot -o -", "write ./- if"],
  ["run msi package.json", "give the accesses themselves"],
  ["mine.coh", "try fenceline verify mine.coh"],
])("fenceline %s gets advice", (words, advice) => {
  const { status, stderr } = fenceline(words.split(" "));
  expect([status, stderr]).toEqual([2, expect.stringContaining(advice)]);
});

test("--json is not taken for a forgotten file name, and the advice comes as JSON", () => {
  const { status, stdout } = fenceline(["verify", "msi", "--trace", "--json"]);
  expect(status).toBe(2);
  expect(JSON.parse(stdout).errors[0].message).toContain("Give a file's name");
});

test.each([
  [["verify", "models/lost-invalidation.m"], 1],
  [["litmus", "SB", "MP"], 0],
])("a closed pipe does not change the status of %j", async (args, status) => {
  const child = spawn(process.execPath, [BIN, ...args], { cwd: projectPath("") });
  child.stdout.destroy();
  const errors = child.stderr.toArray();
  expect(await once(child, "exit")).toEqual([status, null]);
  expect(await errors).toEqual([]);
});
