// `--trace FILE`, for any command that can find a failure.

import { hashSources, loadDigest } from "../check/digest.js";
import { orInvalid } from "../check/invalid.js";
import { isFile } from "../commands/inputs/folders.js";
import type { Input } from "../commands/inputs/source.js";
import { referenceTo } from "../commands/replay.js";
import { commandLine } from "../report/command.js";
import { plain } from "../report/text.js";
import type { InvalidResult } from "../result/result.js";
import type { Recording, TraceExpectation } from "../result/saved-trace.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { type Sources } from "../source/source.js";
import { looksLikeTrace, writeTrace } from "../trace/file.js";
import { checkOutput, readEarlier, save } from "./save.js";

export interface TraceFlags {
  readonly trace?: string;
  readonly force?: boolean;
}

type Traced<R> = R & {
  /** Null if there was no failure to save. */
  readonly traceFile?: string | null;
  readonly traceExpects?: TraceExpectation;
};

/**
 * Runs a search, and saves the `recording` that it gives when it is asked to `record`. `load` reads
 * the input with its imports.
 */
export function tracing<R extends { verdict: string; recording?: Recording }>(
  input: string,
  { trace: path, force }: TraceFlags,
  load: (input: string) => Sources,
  search: (input: Input, record: boolean) => Promise<R>,
): Promise<Traced<R> | InvalidResult> {
  if (path === undefined) return search(input, false);
  return orInvalid(async () => {
    const sources = load(input);
    const [source] = sources;
    if (input === "-" || !isFile(source.name)) {
      const message = "--trace: a trace names its model, so that must be a file";
      throw new InputError(unplaced(message, source.name));
    }
    const inputs = sources.map(({ name }) => name);
    const output = { path, what: "trace", isOwn: looksLikeTrace, force, inputs };
    checkOutput(output);
    const digest = await loadDigest();
    const model = { ...referenceTo(input, source, path), hash: hashSources(sources, digest) };
    const { recording, ...rest } = await search(source, true);
    const result = rest as R;
    if (!recording) return { ...result, traceFile: null };
    const expect = expectationAt(path);
    save(output, writeTrace({ expect, model, ...recording }, digest));
    return { ...result, traceFile: path, traceExpects: expect };
  });
}

/** A trace that guards against a bug must go on failing when it is saved again with that bug back. */
function expectationAt(path: string): TraceExpectation {
  const text = isFile(path) ? readEarlier(path) : "";
  return looksLikeTrace(text) && /"expect"\s*:\s*"fixed"/.test(text) ? "fixed" : "reproduced";
}

/** A search is deterministic, so without a trace the command itself reproduces a failure. */
export function renderTraceFile({
  verdict,
  traceFile,
  traceExpects,
}: Traced<{ verdict: string }>): string {
  const command = commandLine(process.argv.slice(2));
  if (traceFile === undefined) {
    return verdict === "fail" ? `To reproduce it: ${command}\nTo save it, add --trace FILE.\n` : "";
  }
  if (traceFile === null) {
    return verdict === "fail"
      ? `This kind of failure cannot be saved as a trace. To reproduce it: ${command}\n`
      : "No trace was saved, as no failure was found.\n";
  }
  const isGuard = traceExpects === "fixed";
  const replay = commandLine(["replay", traceFile, ...(isGuard ? ["--expect", "reproduced"] : [])]);
  const note = isGuard ? ', which still expects "fixed"' : "";
  return `Saved ${plain(traceFile)}${note}. To reproduce it: ${replay}\n`;
}
