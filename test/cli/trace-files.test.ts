import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replay } from "../../src/commands/replay.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";
import { saved } from "../support/traces.js";

const BUGGY = readFileSync(projectPath("models/lost-invalidation.m"), "utf8");

test("a trace is the same anywhere, and moves with its model", () => {
  const [here, there] = [scratchFolder(), scratchFolder()];
  const save = (root, text, cwd, model, trace, threads) => {
    for (const folder of ["models", "traces"]) mkdirSync(join(root, folder));
    writeFileSync(join(root, "models/a.m"), text);
    const { status, stdout } = fenceline(
      ["verify", model, "--trace", trace, "--threads", threads],
      { cwd },
    );
    expect(status).toBe(1);
    return [readFileSync(join(root, "traces/a b.json"), "utf8"), stdout];
  };
  const [first, stdout] = save(here, BUGGY, here, "models/a.m", "traces/a b.json", "1");
  const paths = [join(there, "models/a.m"), join(there, "traces/a b.json")];
  const [second] = save(there, BUGGY.replaceAll("\n", "\r\n"), "/", ...paths, "2");
  expect(second).toBe(first);
  expect(JSON.parse(first).model.path).toBe("../models/a.m");
  expect(stdout).toContain("fenceline replay 'traces/a b.json'");

  const cwd = scratchFolder();
  cpSync(here, join(cwd, "moved"), { recursive: true });
  symlinkSync("moved/traces/a b.json", join(cwd, "link"));
  expect(fenceline(["replay", "link"], { cwd }).status).toBe(0);
  renameSync(join(cwd, "moved/models/a.m"), join(cwd, "b.m"));
  expect(fenceline(["replay", "link"], { cwd }).stderr).toMatch(
    /^link:5:3: error: there is no model at/,
  );
  const mended = fenceline(
    ["replay", "link", "b.m", "-DFIXED=true", "--expect", "fixed", "--json"],
    { cwd },
  );
  expect([mended.status, JSON.parse(mended.stdout).outcome]).toEqual([0, "blocked"]);
});

test("a bundled model is saved by its name", () => {
  const cwd = scratchFolder();
  const { stdout } = fenceline(["verify", "lost-invalidation", "--trace", "t", "--json"], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ verdict: "fail", traceFile: "t" });
  expect(JSON.parse(readFileSync(join(cwd, "t"), "utf8")).model.bundled).toBe("lost-invalidation");
  expect(fenceline(["test", "t"], { cwd }).stdout).toContain("it reproduces");
});

test("only an earlier trace is replaced unasked, and an input never", () => {
  const cwd = scratchFolder();
  const files = {
    "a.coh": 'protocol a extends "msi"\nimport "bug.coh"',
    "bug.coh": "network forward unordered",
    notes: "mine",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  symlinkSync("a.coh", join(cwd, "link"));
  const write = (...flags) =>
    fenceline(["verify", "a.coh", "-DTILES=2", "--trace", ...flags], { cwd }).status;
  expect([write("t"), write("t"), write("notes"), write("absent/t"), write(".")]).toEqual([
    1, 1, 2, 2, 2,
  ]);
  expect([write("link", "--force"), write("bug.coh", "--force")]).toEqual([2, 2]);
  const exported = ["export", "a.coh", "--to", "dot", "-o", "bug.coh", "--force"];
  expect(fenceline(exported, { cwd }).stderr).toContain("this is an input");
  expect(fenceline(["verify", "-", "--trace", "t"], { cwd, input: BUGGY }).stderr).toContain(
    "must be a file",
  );
  files.t = readFileSync(join(cwd, "t"), "utf8");
  expect(fenceline(["verify", "mi", "--trace", "t"], { cwd }).stdout).toContain(
    "No trace was saved",
  );
  for (const [name, text] of Object.entries(files))
    expect(readFileSync(join(cwd, name), "utf8")).toBe(text);
  expect(write("notes", "--force")).toBe(1);
  expect(readdirSync(cwd).sort()).toEqual(["a.coh", "bug.coh", "link", "notes", "t"]);
});

test("a trace that expects a mend still does when it is saved again", () => {
  const cwd = scratchFolder();
  const path = join(cwd, "t.json");
  const save = () => fenceline(["reach", "SB", "--trace", "t.json"], { cwd }).stdout;
  save();
  const guard = readFileSync(path, "utf8").replace('"reproduced"', '"fixed"');
  writeFileSync(path, `\ufeff${guard}`, "utf16le");
  expect(save()).toContain("fenceline replay t.json --expect reproduced");
  expect(readFileSync(path, "utf8")).toBe(guard);
});

test("a damaged trace is refused, and never counts as fixed", async () => {
  const { trace, json } = await saved("a.m", BUGGY);
  const text = readFileSync(trace, "utf8");
  const replayed = (content) => {
    writeFileSync(trace, typeof content === "string" ? content : JSON.stringify(content));
    return replay(trace);
  };
  for (const [content, message] of [
    ["", "is empty"],
    [BUGGY, "no trace file"],
    ["[]", "no trace file"],
    [text.slice(0, 500), "cut off"],
    [text.slice(0, -3), "cut off"],
    [{ ...json, version: 3 }, "a newer Fenceline"],
    [{ ...json, version: "1" }, "no valid version"],
    [{ ...json, expect: "gone" }, '"expect" must be'],
    [{ ...json, expects: "fixed" }, 'no field "expects"'],
    [{ ...json, steps: [null] }, "damaged"],
    [{ ...json, checksum: undefined }, "damaged"],
    [{ ...json, steps: json.steps.slice(0, -1) }, "has been edited"],
    [{ ...json, settings: { ...json.settings, define: { FIXED: "true" } } }, "has been edited"],
    [text.replace("no stale copy", "other"), "has been edited"],
  ]) {
    expect(await replayed(content)).toMatchObject({
      verdict: "invalid",
      errors: [{ file: trace, message: expect.stringContaining(message) }],
    });
  }
  const reordered = Object.fromEntries(Object.entries(json).reverse());
  expect(await replayed({ ...reordered, expect: "fixed" })).toMatchObject({
    verdict: "fail",
    outcome: "reproduced",
  });
  expect((await replay(trace, { model: "msi" })).errors[0].message).toContain("of a Murphi model");
});
