import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { check } from "../support/models.js";

test("a rule of 60,000 statements is compiled", async () => {
  const text = `type T: 0..6; var x: T; a: array [T] of T; startstate x := 0; clear a end;
    rule ${"a[a[x]] := a[(a[x] + 1) % 7]; x := (x + 1) % 7;".repeat(30_000)} end`;
  // 30,000 leaves 5 when divided by 7, so x goes through all its values.
  expect(await check(text)).toMatchObject({ verdict: "pass", states: 7 });
});

test("a trace of 40,000 steps is saved and replayed", () => {
  const cwd = scratchFolder();
  const text = "var x: 0..40000; startstate x := 0 end; rule x := x + 1 end; invariant x < 40000";
  writeFileSync(join(cwd, "long.m"), text);
  expect(fenceline(["verify", "long.m", "--trace", "long.json"], { cwd }).status).toBe(1);
  expect(fenceline(["replay", "long.json"], { cwd }).status).toBe(0);
});
