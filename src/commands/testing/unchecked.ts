// Warnings for what `test` passes over, although it looks as if it was meant to be checked.

import { diagnosticOf } from "../../check/invalid.js";
import { diagnose, unplaced, type Diagnostic } from "../../source/diagnostic.js";
import { endingOf } from "../../source/endings.js";
import type { Source } from "../../source/source.js";
import { afterComments } from "../../source/tokens.js";
import { looksLikeTrace } from "../../trace/file.js";
import { statusOf } from "../inputs/folders.js";
import { loadSource } from "../inputs/source.js";

/** Backups hold a model that is not meant to be checked, and prose or scripts may quote one. */
const QUOTING_ENDINGS = new Set(
  `.bak .orig .rej .old .tmp .swp .disabled .in .diff .patch .log .out .md .rst .adoc .tex .html .xml
  .yml .yaml .js .cjs .mjs .ts .py .sh .c .cc .cpp .h .snap`.split(/\s+/),
);
const MAX_SNIFFED_BYTES = 1 << 20;

/** By the ending that such a file needs. */
const LOOKS: Readonly<Record<string, (text: string) => boolean>> = {
  ".trace.json": looksLikeTrace,
  ".coh": (text) => /^protocol[ \t]+[\w-]+[ \t]*(extends\b|\/[/*]|\r?\n)/.test(afterComments(text)),
  ".litmus": (text) =>
    /^(X86|X86_64|C|LISA) \S/.test(text) && /^\s*~?(exists|forall)\b/m.test(text),
  ".m": (text) => /(^|;)[ \t]*startstate\b/im.test(text) && /\bvar\s+\w+\s*[:,]/i.test(text),
  ".rmm": (text) => /^forbidden\b/m.test(text) && /^process\b/m.test(text),
};
const EXPECTATION = /^[ \t]*(--|\/\/|[/(]\*)[ \t]*fenceline:?[ \t]*expect\b/im;

/** For a file in a folder whose ending says nothing to `test`. */
export function misnamed(path: string): Diagnostic | undefined {
  if (/[~#]$/.test(path) || QUOTING_ENDINGS.has(endingOf(path))) return undefined;
  if (Number(statusOf(path)?.size) > MAX_SNIFFED_BYTES) return undefined;
  const text = textOf(path);
  const ending = Object.keys(LOOKS).find((each) => LOOKS[each](text));
  if (ending) {
    return unplaced(`this is not checked, since its name does not end in ${ending}`, path);
  }
  return EXPECTATION.test(text)
    ? unplaced("this states an expectation, but is not checked, since its ending is unknown", path)
    : undefined;
}

/** What cannot be read as text is nothing of ours. */
function textOf(path: string): string {
  try {
    return loadSource(path).text;
  } catch (error) {
    diagnosticOf(error);
    return "";
  }
}

/** A protocol states its expectations in its own syntax, so one in a comment has no effect. */
export function expectationInComment(source: Source): Diagnostic | undefined {
  const found = EXPECTATION.exec(source.text);
  if (!found) return undefined;
  const span = { source, start: found.index, end: found.index + found[0].length };
  return diagnose(span, "this comment is not checked; in a protocol, write 'expect ...' as code");
}
