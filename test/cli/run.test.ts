import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

test("run prints one JSON object, with the counts of each access", () => {
  const { status, stdout } = fenceline(["run", "directory-cmp", "0 store a; 1 load a", "--json"]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    verdict: "pass",
    warnings: [],
    accesses: [
      { messages: 3, hops: 2 },
      { messages: 4, hops: 3 },
    ],
  });
});

test("run exits with 1 for a broken property, and with 2 for a bad script", () => {
  const broken = fenceline(["run", "msi/no-wait-for-acks", "0 load a; 1 store a with late Inv"]);
  expect([broken.status, broken.stdout]).toEqual([
    1,
    expect.stringMatching(/unfinished[^]*FAIL {2}swmr/),
  ]);
  const bad = fenceline(["run", "msi", "0 load \x1b[2J"]);
  expect([bad.status, bad.stderr]).toEqual([2, expect.stringMatching(/^<script>:1:8: error/)]);
  expect(bad.stderr).not.toContain("\x1b");
});

test("--html changes neither the JSON nor the status, and the page is the same each time", () => {
  const cwd = scratchFolder();
  const verified = (...flags) => {
    const { status, stdout } = fenceline(["verify", "msi/unordered-forwards", "--json", ...flags], {
      cwd,
    });
    return { status, ...JSON.parse(stdout), resources: undefined };
  };
  const page = () => readFileSync(join(cwd, "page.html"), "utf8");
  expect(verified("--html", "page.html", "--threads", "1")).toEqual(verified());
  const first = page();
  expect(verified("--html", "page.html").status).toBe(1);
  expect(page()).toBe(first);
  expect(first).not.toContain(projectPath(""));
});

test("--html replaces a foreign file only by force, and never the model", () => {
  const cwd = scratchFolder();
  const model = 'protocol mine extends "msi"\n';
  writeFileSync(join(cwd, "mine.coh"), model);
  writeFileSync(join(cwd, "notes.html"), "notes");
  const status = (...flags) =>
    fenceline(["run", "mine.coh", "0 load a", "--html", ...flags], { cwd }).status;
  const text = (file) => readFileSync(join(cwd, file), "utf8");
  expect([status("notes.html"), status("mine.coh", "--force"), status("no/page.html")]).toEqual([
    2, 2, 2,
  ]);
  expect([text("notes.html"), text("mine.coh")]).toEqual(["notes", model]);
  expect(status("notes.html", "--force")).toBe(0);
  expect(text("notes.html")).toMatch(/^<!doctype html>/);
  expect(readdirSync(cwd).sort()).toEqual(["mine.coh", "notes.html"]);
});

test("--html keeps off an import, an export and the trace, and does not change the trace", () => {
  const cwd = scratchFolder();
  const text = (file) => readFileSync(join(cwd, file), "utf8");
  writeFileSync(join(cwd, "base.coh"), 'protocol base extends "msi/no-wait-for-acks"');
  writeFileSync(join(cwd, "mine.coh"), 'protocol mine extends "base.coh"');
  writeFileSync(join(cwd, "table.md"), "# msi, exported by Fenceline");
  const status = (flags) => fenceline(["verify", "mine.coh", ...flags.split(" ")], { cwd }).status;
  const refused = ["--html base.coh --force", "--html table.md", "--html x --trace ./x --force"];
  expect(refused.map(status)).toEqual([2, 2, 2]);
  expect(["--trace a.json", "--trace b.json --html b.html"].map(status)).toEqual([1, 1]);
  expect(text("b.json")).toBe(text("a.json"));
});

test("test checks the counts that a model states", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "mine.coh"), 'protocol mine extends "msi"\nexpect run "0 load a" hops 3');
  const { status, stdout } = fenceline(["test", "mine.coh", "--config", "default", "--json"], {
    cwd,
  });
  expect(status).toBe(1);
  expect(JSON.parse(stdout).checks).toMatchObject([
    { name: "default", status: "pass" },
    { status: "fail", line: 2, message: "expected hops 3, found hops 2" },
  ]);
});
