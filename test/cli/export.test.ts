import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { isAbsolute, join } from "node:path";
import { expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { LENDING } from "../support/protocols.js";

test("list gives absolute paths, and every command takes its names", () => {
  const { protocols, programs } = JSON.parse(fenceline(["list", "--json"]).stdout);
  const msi = protocols.find(({ name }) => name === "msi");
  expect([msi.path, ...msi.bugs].every(isAbsolute)).toBe(true);
  expect(isAbsolute(programs.find(({ name }) => name === "dekker").path)).toBe(true);
  expect(fenceline(["reach", "dekker", "--model", "sc"], { cwd: tmpdir() }).status).toBe(0);
  expect(fenceline(["list"]).stdout).toContain("msi/endless-retry");
  expect(fenceline(["verify", "msi/endless-retry"], { cwd: tmpdir() }).stdout).toMatch(
    /FAIL {2}progress[^]*in flight: GetM/,
  );
  expect(fenceline(["verify", "hamer-cmp"]).stderr).toContain("did you mean 'hammer-cmp'");
});

test("a protocol on standard input is known by how it starts", () => {
  expect(fenceline(["verify", "-"], { input: LENDING }).stdout).toContain(
    "lending, default configuration: TILES=2",
  );
});

test("-o replaces an earlier export, but not the user's own file or the model", () => {
  const cwd = scratchFolder();
  const write = (output, ...flags) =>
    fenceline(["export", "a.coh", "--to", "dot", "-o", output, ...flags], { cwd }).status;
  writeFileSync(join(cwd, "a.coh"), LENDING);
  writeFileSync(join(cwd, "notes"), "mine");
  expect([
    write("graph"),
    write("graph"),
    write("notes"),
    write("./a.coh", "--force"),
    write("absent/graph"),
  ]).toEqual([0, 0, 2, 2, 2]);
  expect(["notes", "a.coh"].map((file) => readFileSync(join(cwd, file), "utf8"))).toEqual([
    "mine",
    LENDING,
  ]);
  expect(write("notes", "--force")).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual(["a.coh", "graph", "notes"]);
});

test("a model's text stays text in a table and a graph", () => {
  const text = LENDING.replace("protocol lending", 'protocol "<b>\\"').replace(
    "M on Evict",
    "M on Evict if 1 | 2 < 4 || false",
  );
  const written = (to) => exportModel({ text, name: "test.coh" }, { to }).text;
  expect(written("table")).toContain("# \\<b>\\\\,");
  expect(written("table")).toContain(
    "if 1 \\| 2 \\< 4 \\|\\| false: send Back(data) to home → I |",
  );
  expect(written("dot")).toContain('digraph "<b>\\\\" {');
  expect(written("dot")).toContain(
    '"L1.M" -> "L1.I" [label="Evict if 1 | 2 < 4 || false\\nReturn"];',
  );
});
