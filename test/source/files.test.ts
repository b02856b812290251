// Files as people save them, in every format.

import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { loadDigest } from "../../src/check/digest.js";
import { findChecks } from "../../src/commands/testing/find.js";
import { reach, replay, verify } from "../../src/index.js";
import { writeTrace } from "../../src/trace/file.js";
import { BIN, fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";
import { LENDING } from "../support/protocols.js";

const read = (path) => readFileSync(projectPath(path), "utf8");
const utf16 = (text) => Buffer.from(text, "utf16le");

/** Each fails, so that its result has a trace with lines in it. */
const SAMPLES = {
  ".coh": [verify, `/* Café */ /* */ ${LENDING}invariant "never filled": home.state != Lent\n`],
  ".m": [verify, `-- Café\n${read("models/lost-invalidation.m")}`],
  ".sisd": [reach, `// Café\n${read("litmus/algorithms/cas.sisd")}`],
  ".rmm": [reach, `/* Café */\n${read("litmus/algorithms/testtas.rmm")}`],
  ".litmus": [reach, read("litmus/shapes/SB.litmus").replace("\n", '\n"Café {x}"\n')],
  ".trace.json": [
    replay,
    read("litmus/shapes/SB.trace.json").replace('"path": "SB.litmus"', '"bundled": "SB"'),
  ],
};

const SAVED = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "UTF-16, big-endian": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 with no mark": utf16,
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  tabs: (text) => text.replace(/^ +/gm, "\t"),
  "no last newline": (text) => text.trimEnd(),
};

/** No one pastes a trace from a paper, and its checksum would refuse one. */
const PASTED = {
  "non-breaking spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "curly quotes": (text) => text.replace(/"([^"\n]*)"/g, "“$1”"),
  "curly quotes in Windows-1252": (text) =>
    Buffer.from(text.replace(/"([^"\n]*)"/g, "\x93$1\x94"), "latin1"),
  "curly quotes in UTF-8, beside Latin-1": (text) =>
    Buffer.from(text.replace(/"([^"\n]*)"/g, "\xe2\x80\x9c$1\xe2\x80\x9d"), "latin1"),
  "typeset operators": (text) => text.replace(/(?<=^.*cbranch.*|invariant.*)!=/gm, "≠"),
  "a ligature in one word": (text) => text.replace("finish", "\ufb01nish"),
};

const PLACES = ["file", "column", "excerpt", "resources", "modelChanged"];
const essence = (result) =>
  JSON.parse(JSON.stringify(result), (key, value) => (PLACES.includes(key) ? undefined : value));

describe.each(Object.keys(SAMPLES))("%s", (ending) => {
  const [ask, clean] = SAMPLES[ending];
  const answer = async (name, content) => {
    const path = join(scratchFolder(), name);
    writeFileSync(path, content);
    return essence(await ask(path, { threads: 1 }));
  };

  test("every way to save or name it gives the clean file's result", async () => {
    const expected = await answer(`a${ending}`, clean);
    expect(expected.failure.trace.steps).not.toEqual([]);
    const ways = ask === replay ? SAVED : { ...SAVED, ...PASTED };
    for (const [way, save] of Object.entries(ways)) {
      expect(await answer(`a${ending}`, save(clean)), way).toEqual(expected);
    }
    for (const name of [`mon modèle (2)${ending.toUpperCase()}`, "no-ending", `a${ending}.txt`]) {
      expect(await answer(name, clean), name).toEqual(expected);
    }
    expect(essence(await ask({ text: `\ufeff${clean}` }))).toEqual(expected);
  });
});

test("a folder's Murphi models are found by any of their endings, with what they expect", async () => {
  const folder = scratchFolder();
  const text = "--\u00a0fenceline: expect fail “no stale copy”\n";
  for (const name of ["a.M", "b.mur", "c.Murphi"]) writeFileSync(join(folder, name), text);
  const { entries } = await findChecks([folder]);
  expect(entries.map(({ task }) => task.failing)).toEqual(Array(3).fill({ name: "no stale copy" }));
});

test.each([
  ["a × b", "'×' (U+00D7): a typeset '*'"],
  ["a – b", "a dash where '-'"],
  ["‘a’", "strings take double quotes"],
  ["\x1b[1ma", "a terminal's colour code"],
  ["ow\u00adner", "a soft hyphen"],
])("pasted text such as %j is named as the cause", async (text, message) => {
  const { errors } = await verify({ text: `protocol p\ninvariant "i": ${text}` });
  expect(errors[0]).toMatchObject({ line: 2, message: expect.stringContaining(message) });
});

test.each([
  ['"expect"', "“expect”", "'“' (U+201C)"],
  ['"expect": ', '"expect":\u00a0', "(U+00A0)"],
  ['  "expect"', '<<<<<<< HEAD\n  "expect"', "a merge conflict"],
])("a trace in which %j became %j is refused at that line", async (clean, damaged, message) => {
  const text = SAMPLES[".trace.json"][1];
  const line = text.split("\n").findIndex((each) => each.includes(clean)) + 1;
  const { errors } = await replay({ text: text.replace(clean, damaged) });
  expect(errors[0]).toMatchObject({ line, message: expect.stringContaining(message) });
});

test("a trace that has a non-breaking space in a name still replays", async () => {
  const folder = scratchFolder();
  const [model, path] = [join(folder, "a.m"), join(folder, "a.trace")];
  writeFileSync(model, SAMPLES[".m"][1]);
  fenceline(["verify", model, "--trace", path]);
  const saved = JSON.parse(readFileSync(path, "utf8").replace("no stale", "no\u00a0stale"));
  writeFileSync(path, writeTrace(saved, await loadDigest()));
  expect(await replay(path)).toMatchObject({ outcome: "reproduced" });
});

test("standard input may be slow, and in non-blocking mode", async () => {
  const unblock = "data:text/javascript,process.stdin;process.stderr.write('ready')";
  const child = spawn(process.execPath, ["--import", unblock, BIN, "reach", "-", "--json"]);
  const output = child.stdout.toArray();
  const bytes = utf16(`\ufeff${SAMPLES[".sisd"][1]}`);
  child.stdin.on("error", () => {}).write(bytes.subarray(0, 101));
  await new Promise((resolve) => child.stderr.once("data", resolve));
  await sleep(500);
  child.stdin.end(bytes.subarray(101));
  expect(JSON.parse(Buffer.concat(await output))).toMatchObject({
    verdict: "fail",
    file: "<stdin>",
  });
});
