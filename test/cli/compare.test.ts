import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";

// Ten misses: a cold one of 3 messages and 2 hops, and nine of 4 messages and 3 hops.
const MIGRATORY = ["--pattern", "migratory", "--accesses", "20"];

test("the table and the page give the means", () => {
  const cwd = scratchFolder();
  const input = 'protocol mine extends "hammer-cmp"';
  const args = ["compare", "directory-cmp", "-", ...MIGRATORY, "--html", "page.html"];
  const { status, stdout } = fenceline(args, { cwd, input });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^directory-cmp +20 +10 +1\.95 +[\d.]+ +2\.90 +10% +90% +0%$/m);
  expect(stdout).toMatch(/^ {2}load +10 +10 +3\.90 /m);
  expect(stdout).toMatch(/^mine +20 +10 +2\.85 /m);
  const page = readFileSync(join(cwd, "page.html"), "utf8");
  expect(page).toContain('title="3 hops: 90.0% of the misses"');
  expect(page).toContain(">1.95<");
});

test("a failure has its trace, and its chart on the page", () => {
  const cwd = scratchFolder();
  const input = `protocol stubborn extends "msi"
    cache L1 { S on Inv { send InvAck to msg.requester } }`;
  const args = ["compare", "-", ...MIGRATORY, "--html", "page.html"];
  const { status, stdout } = fenceline(args, { cwd, input });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^start .*^FAIL {2}stubborn, migratory, HOME=\d: .*swmr/ms);
  expect(readFileSync(join(cwd, "page.html"), "utf8")).toContain("The failure");
});

test.each([
  [["msi", "--pattern", "migrating"], "migratory"],
  [["german"], "a Murphi model has no cores"],
])("compare %j is bad input", (args, cause) => {
  const { status, stderr } = fenceline(["compare", ...args]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});
