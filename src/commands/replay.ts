import { hashSources, loadDigest } from "../check/digest.js";
import { orInvalid } from "../check/invalid.js";
import { deadlineOf, type Limits } from "../check/limits.js";
import { Stopped } from "../check/stops.js";
import { ON_PROTOCOL } from "../conform/saved-trial.js";
import type { JudgedReplay, Replayed, ReplayResult } from "../result/replay.js";
import type { SavedTrace, Scalar, TraceExpectation } from "../result/saved-trace.js";
import { diagnose, reject, type Diagnostic } from "../source/diagnostic.js";
import { type Source, type Sources } from "../source/source.js";
import { readTrace, spanOfField, spanOfStep } from "../trace/file.js";
import { files, paths, statusOf } from "./inputs/folders.js";
import { loadSource, type Input } from "./inputs/source.js";
import { modelNamedBy } from "./inputs/traces.js";
import { MURPHI_REPLAYER, PROTOCOL_REPLAYER, SLICC_REPLAYER } from "./languages/model-replayers.js";
import { ON_PROTOCOL_REPLAYER } from "./languages/on-protocol-replayer.js";
import { PROGRAM_REPLAYER } from "./languages/program-replayer.js";
import type { Replayer } from "./languages/replayer.js";
import { needsLargeStack, onLargeStack } from "./threads.js";

/** By the `language` of a trace. */
const REPLAYERS: ReadonlyMap<string, Replayer> = new Map([
  ["protocol", PROTOCOL_REPLAYER],
  ["murphi", MURPHI_REPLAYER],
  ["slicc", SLICC_REPLAYER],
  ["program", PROGRAM_REPLAYER],
  [ON_PROTOCOL, ON_PROTOCOL_REPLAYER],
]);

export interface ReplayOptions extends Limits {
  /** By default, what the file expects. */
  readonly expect?: TraceExpectation;
  /** In place of the one that the trace names. */
  readonly model?: Input;
  readonly define?: Readonly<Record<string, Scalar>>;
}

/** Runs a saved trace on its model as that is now. Bad input is a result too. */
export const replay = (input: Input, options: ReplayOptions = {}): Promise<ReplayResult> =>
  orInvalid(async (warnings) => {
    const file = loadSource(input);
    try {
      return await replayFile(file, options, warnings);
    } catch (error) {
      if (!needsLargeStack(error)) throw error;
      return onLargeStack(["replay", replay], { text: file.text, name: file.name }, options);
    }
  });

async function replayFile(
  file: Source,
  { expect, model, define = {}, ...limits }: ReplayOptions,
  warnings: Diagnostic[],
): Promise<ReplayResult> {
  const began = performance.now();
  const digest = await loadDigest();
  const trace = readTrace(file, digest);
  const sources = loadModelOf(file, trace, model);
  const stops = { deadline: deadlineOf(limits, began), signal: limits.signal };
  const job = { recording: trace, sources, define, limits, began, stops, digest, warnings };
  const replayed = await replayerOf(file, trace).replay(job).catch(asUndecided);
  if (replayed.outcome === "stale") {
    const { step, reason } = replayed;
    const span = step === undefined ? spanOfField(file, "failure") : spanOfStep(file, trace, step);
    const errors = [diagnose(span, `the trace is stale: ${reason}`)];
    return { verdict: "invalid", outcome: "stale", warnings, errors };
  }
  const expected = expect ?? trace.expect;
  return {
    verdict: judge(replayed, expected),
    warnings,
    file: file.name,
    model: sources[0].name,
    modelChanged: hashSources(sources, digest) !== trace.model.hash,
    expected,
    saved: { kind: trace.failure.kind, name: trace.failure.name },
    ...replayed,
  };
}

function asUndecided(error: unknown): Replayed {
  if (!(error instanceof Stopped)) throw error;
  const reason = `${error.message} before the trace had been played to its end`;
  return { outcome: "undecided", limit: error.limit, reason };
}

function judge({ outcome }: Replayed, expected: TraceExpectation): JudgedReplay["verdict"] {
  if (outcome === "undecided") return "incomplete";
  const isFixed = outcome === "blocked" || outcome === "clean";
  return (expected === "fixed" ? isFixed : outcome === "reproduced") ? "pass" : "fail";
}

const replayerOf = (file: Source, { language }: SavedTrace): Replayer =>
  REPLAYERS.get(language) ??
  reject(spanOfField(file, "language"), `this Fenceline cannot replay a trace of a ${language}`);

/** The model that a trace names, or else `instead`, with its imports. */
export function loadModelOf(file: Source, trace: SavedTrace, instead?: Input): Sources {
  return replayerOf(file, trace).load(instead ?? modelNamedBy(file, trace));
}

/** How a trace that is saved at `path` names the model that `input` gave. */
export function referenceTo(
  input: string,
  { name }: Source,
  path: string,
): { path: string } | { bundled: string } {
  if (name !== input) return { bundled: input };
  const { dirname, join, relative, sep } = paths();
  const existing = statusOf(path);
  const folder =
    existing?.kind === "file" ? dirname(files().realPath(path)) : existing ? "." : dirname(path);
  // The model's own name is kept, since its imports lie beside a link and not beside its target.
  const model = join(files().realPath(dirname(name)), relative(dirname(name), name));
  return { path: relative(files().realPath(folder), model).split(sep).join("/") };
}
