// The language server on the bundled protocols.

import { cpSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { loadSource } from "../../src/commands/inputs/source.js";
import { verify } from "../../src/commands/verify.js";
import { surveyOf } from "../../src/lsp/coh/survey.js";
import { cursorOver } from "../../src/protocol/syntax/words.js";
import { startEditor } from "../support/editor.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";

const PROTOCOLS = readdirSync(projectPath("models"))
  .filter((name) => name.endsWith(".coh"))
  .map((name) => projectPath(`models/${name}`))
  .sort((a, b) => statSync(b).size - statSync(a).size);

async function editorIn(folder) {
  const editor = await startEditor(realpathSync(folder));
  onTestFinished(() => void editor.child.kill());
  return editor;
}

test("every name in a protocol is a keyword, or refers to something", () => {
  const grammar = readFileSync(projectPath("editor/coh.tmLanguage.json"), "utf8");
  const keywords = new Set(grammar.match(/(?<=[(:|])[a-z]+(?=[|)])/g));
  const strays = PROTOCOLS.flatMap((path) => {
    const { root, mentions } = surveyOf(loadSource(path));
    const known = mentions.filter(
      ({ name, symbols }) => name.source === root && symbols.length > 0,
    );
    const cursor = cursorOver(root);
    const found = [];
    while (cursor.peek().kind !== "end") {
      const { kind, text, start } = cursor.next();
      const { line } = root.locate(start);
      if (kind !== "name" || keywords.has(text) || root.lineText(line).startsWith("protocol"))
        continue;
      if (!known.some(({ name }) => name.start <= start && start < name.end)) {
        found.push(`${path}:${line} ${text}`);
      }
    }
    return found;
  });
  expect(strays).toEqual([]);
});

test("after renames, a protocol and its variant have as many states as before", async () => {
  const folder = scratchFolder();
  for (const name of ["msi.coh", "mesi.coh"])
    cpSync(projectPath(`models/${name}`), join(folder, name));
  const editor = await editorIn(folder);
  const counts = async () => {
    const options = { threads: 1, define: { TILES: 2 } };
    const results = [
      await verify(join(folder, "msi.coh"), options),
      await verify(join(folder, "mesi.coh"), options),
    ];
    return results.map(({ verdict, states, transitions }) => ({ verdict, states, transitions }));
  };
  const before = await counts();
  let renames = 0;
  for (const pick of fc.sample(fc.noBias(fc.nat()), 60)) {
    const { root, mentions } = surveyOf(loadSource(join(folder, "mesi.coh")));
    const own = mentions.filter(({ name }) => name.source === root);
    const { line, column } = root.locate(own[pick % own.length].name.start);
    const where = { line: line - 1, character: column - 1 };
    await editor.renamed("mesi.coh", where, `name${renames}x`).then(
      (texts) => (editor.write(texts), renames++),
      (error) => expect(error.message).toMatch(/built-in|no declared name/),
    );
  }
  expect(renames).toBeGreaterThan(20);
  expect(before.map(({ verdict }) => verdict)).toEqual(["pass", "pass"]);
  expect(await counts()).toEqual(before);
});

test("it survives every prefix of the largest protocol", async () => {
  const editor = await editorIn(projectPath("models"));
  const [path] = PROTOCOLS;
  const text = readFileSync(path, "utf8");
  // A prefix that only lengthens a comment or a space has the tokens of the one before it.
  const isRepeat = (prefix) => /(\/\/.+|\s)$/.test(prefix.slice(prefix.lastIndexOf("\n")));
  const prefixes = Array.from({ length: text.length + 1 }, (_, length) => text.slice(0, length));
  for (const [at, prefix] of prefixes.filter((it) => !isRepeat(it)).entries()) {
    const problems = await editor.type(path, prefix);
    const faults = problems.filter((it) => !/^(error|warning) /.test(it));
    expect(faults, prefix.slice(-80)).toEqual([]);
    if (at % 199 !== 0) continue;
    const lines = prefix.split("\n");
    const end = { line: lines.length - 1, character: lines.at(-1).length };
    for (const method of ["completion", "hover", "definition", "documentSymbol"]) {
      await editor.ask(method, path, end);
    }
  }
  expect(editor.problems(path)).toEqual([]);
}, 900_000);
