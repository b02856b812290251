import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { startEditor } from "../support/editor.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

const run = (command, ...args) =>
  execFileSync(command, args, { cwd: projectPath(""), encoding: "utf8", maxBuffer: 64 << 20 });

test("the extension holds all that its manifest names, and a server that works alone", async () => {
  const folder = realpathSync(scratchFolder());
  run(process.execPath, "scripts/pack-extension.js", join(folder, "packed.vsix"));
  const files = unzipSync(readFileSync(join(folder, "packed.vsix")));
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  const textOf = (path) => readFileSync(join(folder, "extension", path), "utf8");
  const named = textOf("package.json").match(/(?<="\.\/)[^"]+/g);
  const [script] = /server\/[\w/]+\.cjs/.exec(textOf("extension.cjs"));
  const wanted = [...named, script].map((path) => `extension/${path}`);
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining(["extension.vsixmanifest", "[Content_Types].xml", ...wanted]),
  );

  const editor = await startEditor(folder, join(folder, "extension", script));
  onTestFinished(() => void editor.child.kill());
  expect(await editor.type("mine.coh", 'protocol mine extends "msi"')).toEqual([]);
  expect(editor.places(await editor.ask("definition", "mine.coh", '"m|si"'))).toEqual([
    "extension/server/models/msi.coh:1 ",
  ]);
});
