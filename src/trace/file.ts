// The text of a trace file. It knows nothing of any language.

import type { SavedTrace } from "../result/saved-trace.js";
import { InputError, reject, unplaced } from "../source/diagnostic.js";
import type { Source, Span } from "../source/source.js";
import { characterAt, withPlainSpaces } from "../source/tokens.js";

/** A hash of a text, as 16 hexadecimal digits. */
export type Digest = (text: string) => string;

const FORMAT = "fenceline-trace";
/** Version 2 adds the loop of a lasso. Any other trace is written as 1, which more releases read. */
const VERSION = 2;

/** Also finds a trace that has been cut off, or whose keys a tool has sorted. */
export const looksLikeTrace = (text: string): boolean =>
  /^\s*\{/.test(text) && /"format"\s*:\s*"fenceline-trace"/.test(text);

export function writeTrace(trace: SavedTrace, digest: Digest): string {
  const { expect, model, language, settings, failure, start, steps } = trace;
  const version = failure.loop === undefined ? 1 : VERSION;
  const head = { format: FORMAT, version, expect, model, language };
  const checksum = checksumOf(trace, digest);
  return `${JSON.stringify({ ...head, settings, failure, start, steps, checksum }, null, 2)}\n`;
}

/** Leaves out what a user may edit, which is `expect` and where the model is, and all layout. */
function checksumOf(trace: SavedTrace, digest: Digest): string {
  const { model, language, settings, failure, start, steps } = trace;
  const sorted = (_: string, value: unknown): unknown =>
    isObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return digest(JSON.stringify([model.hash, language, settings, failure, start, steps], sorted));
}

type Shape = (value: unknown) => boolean;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isText: Shape = (value) => typeof value === "string";
const isScalar: Shape = (value) => ["string", "number", "boolean"].includes(typeof value);
const isAbsent: Shape = (value) => value === undefined;
const either =
  (...shapes: Shape[]): Shape =>
  (value) =>
    shapes.some((fits) => fits(value));
const listOf =
  (fits: Shape): Shape =>
  (value) =>
    Array.isArray(value) && value.every(fits);
const mapOf =
  (fits: Shape): Shape =>
  (value) =>
    isObject(value) && Object.values(value).every(fits);
const recordOf =
  (fields: Record<string, Shape>): Shape =>
  (value) =>
    isObject(value) &&
    Object.keys(value).every((key) => Object.hasOwn(fields, key)) &&
    Object.entries(fields).every(([key, fits]) => fits(value[key]));

const isStep = recordOf({
  rule: isText,
  arguments: mapOf(isText),
  changes: listOf(isText),
  state: isText,
});

const FIELDS: Readonly<Record<keyof SavedTrace | "checksum", Shape>> = {
  expect: (value) => value === "reproduced" || value === "fixed",
  model: either(
    recordOf({ path: isText, hash: isText }),
    recordOf({ bundled: isText, hash: isText }),
  ),
  language: isText,
  settings: mapOf(either(isScalar, listOf(isText), mapOf(isScalar))),
  failure: recordOf({
    kind: isText,
    name: isText,
    message: either(isAbsent, isText),
    arguments: either(isAbsent, mapOf(isText)),
    checks: listOf(isText),
    loop: either(isAbsent, (value) => Number.isInteger(value) && (value as number) >= 0),
  }),
  start: either(isAbsent, isStep),
  steps: listOf(isStep),
  checksum: isText,
};

const REMEDY = 'only "expect" and the model\'s path may be edited; restore it, or save it again';

export function readTrace(source: Source, digest: Digest): SavedTrace {
  const { format, version, ...fields } = parse(source);
  const refuse = (key: string, message: string): never => reject(spanOfKey(source, key), message);
  if (format !== FORMAT) refuseFile(source, "this is no trace file; --trace writes those");
  if (typeof version === "number" && version > VERSION) {
    const remedy = `this one reads up to version ${VERSION}, so upgrade it`;
    refuse("version", `a newer Fenceline wrote this trace, in version ${version}; ${remedy}`);
  }
  if (version !== 1 && version !== VERSION) refuse("version", "the trace has no valid version");
  if (!FIELDS.expect(fields.expect)) refuse("expect", '"expect" must be "reproduced" or "fixed"');
  for (const key of Object.keys(fields)) {
    if (!Object.hasOwn(FIELDS, key)) refuse(key, `a trace has no field "${key}"; ${REMEDY}`);
  }
  for (const [key, fits] of Object.entries(FIELDS)) {
    if (!fits(fields[key])) refuse(key, `the trace's "${key}" is missing or damaged; ${REMEDY}`);
  }
  const trace = fields as unknown as SavedTrace;
  if (fields.checksum !== checksumOf(trace, digest)) {
    refuse("checksum", `the trace has been edited, as its checksum does not match; ${REMEDY}`);
  }
  // The names of rules and properties are read with plain spaces, which a trace may lack.
  const renamed = JSON.parse(withPlainSpaces(JSON.stringify(trace))) as SavedTrace;
  return { ...renamed, model: trace.model };
}

function parse(source: Source): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(source.text);
    return isObject(value) ? value : {};
  } catch (error) {
    if (source.text.trim() === "") refuseFile(source, "the file is empty");
    if (!/^\s*\{/.test(source.text) && !source.text.includes(`"${FORMAT}"`)) return {};
    return rejectSyntax(source, error as Error);
  }
}

const JSON_TOKEN = /[ \t\n{}[\]:,]+|"(?:\\.|[^"\\\n])*"?|[-+.\w]+/y;

/** Node gives no position for a character that JSON has no use for. */
function rejectSyntax(source: Source, { message }: Error): never {
  const { text } = source;
  const refuseAt = (start: number, cause: string): never =>
    reject({ source, start, end: start + 1 }, cause);
  let stray = (JSON_TOKEN.lastIndex = 0);
  while (JSON_TOKEN.test(text)) stray = JSON_TOKEN.lastIndex;
  const position = Number(/at position (\d+)/.exec(message)?.[1] ?? stray);
  if (position === stray && stray < text.length) {
    const cause = text.startsWith("<<<<<<<", stray) ? "a merge conflict" : characterAt(text, stray);
    refuseAt(stray, `the trace is no valid JSON, as it holds ${cause}`);
  }
  const last = text.trimEnd().length - 1;
  return refuseAt(Math.min(last, position), "the trace is cut off, or is no valid JSON");
}

function refuseFile({ name }: Source, message: string): never {
  throw new InputError(unplaced(message, name));
}

/** Where a key stands for the `count`th time, from 0; or else the start of the file. */
function spanOfKey(source: Source, key: string, count = 0): Span {
  const written = `${JSON.stringify(key)}:`;
  let start = source.text.indexOf(written);
  for (let seen = 0; seen < count && start >= 0; seen++) {
    start = source.text.indexOf(written, start + 1);
  }
  return start < 0
    ? { source, start: 0, end: 1 }
    : { source, start, end: start + source.lineText(source.locate(start).line).trim().length };
}

export const spanOfField = (source: Source, field: keyof SavedTrace): Span =>
  spanOfKey(source, field);

/** The start is step 0. */
export const spanOfStep = (source: Source, { start }: SavedTrace, step: number): Span =>
  spanOfKey(source, "rule", start ? step : step - 1);
