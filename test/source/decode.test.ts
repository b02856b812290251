import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decode } from "../../src/source/decode.js";
import { check, projectPath, repeatable } from "../support/models.js";

const clean = `-- Café\n${readFileSync(projectPath("models/lost-invalidation.m"), "utf8")}`;
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["a byte-order mark", Buffer.from(`\ufeff${clean}`)],
  ["UTF-16", utf16(`\ufeff${clean}`)],
  ["UTF-16, big-endian", utf16(`\ufeff${clean}`).swap16()],
  ["UTF-16 with no mark", utf16(clean)],
  ["Latin-1", Buffer.from(clean, "latin1")],
  ["CRLF", Buffer.from(clean.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(clean.replaceAll("\n", "\r"))],
  ["no last newline", Buffer.from(clean.trimEnd())],
  ["non-breaking spaces", Buffer.from(clean.replaceAll("  ", "\u00a0\u00a0"))],
  ["curly quotes", Buffer.from(clean.replace(/rule "(.*)"/g, "rule “$1”"))],
])("a file saved with %s gives the clean file's result", async (_, bytes) => {
  const expected = repeatable(await check(clean));
  expect(expected.verdict).toBe("fail");
  expect(repeatable(await check(decode(bytes)))).toEqual(expected);
});
