import { checkSubject, stoppedEarly, type Expecting } from "../check/check.js";
import { loadDigest } from "../check/digest.js";
import { refusal } from "../check/invalid.js";
import { deadlineOf } from "../check/limits.js";
import type { VerifyOptions } from "../check/options.js";
import { Stopped, untilAnyStopped } from "../check/stops.js";
import type { Subject } from "../check/subject.js";
import { needsLargeStack, onLargeStack } from "../check/threads.js";
import { ALONE, together, type Team } from "../explore/ranks/team.js";
import type { VerifyResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import type { ScaleSummary } from "../result/scale.js";
import type { Diagnostic } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import type { Confirmed } from "../trace/failure.js";
import { Recorder } from "../trace/record.js";
import { isProtocol, loadModel } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";
import { murphiSubject } from "./languages/murphi.js";
import { protocolSubject } from "./languages/protocol.js";

export { checkSubject };

/** With `record`, a failure also comes in the form that a trace file keeps. */
export type RecordOptions = VerifyOptions & Expecting & { readonly record?: boolean };

export type Verified = VerifyResult & ScaleSummary & { recording?: Recording };

/** Checks a protocol or a Murphi model. Bad input is a result too; only our own fault is thrown. */
export async function verify(input: Input, options: RecordOptions = {}): Promise<Verified> {
  if (!options.mpi) return verifyAs(ALONE, input, options);
  const { onRanks } = await import("./ranks.js");
  return onRanks(input, options, (team) => verifyAs(team, input, options));
}

async function verifyAs(team: Team, input: Input, options: RecordOptions): Promise<Verified> {
  const began = performance.now();
  const warnings: Diagnostic[] = [];
  let source: Source | undefined;
  try {
    const text = (source = together(team, () => loadModel(input)));
    const stops = { deadline: deadlineOf(options, began), signal: options.signal };
    const subject = await untilAnyStopped(team, stops, () =>
      (isProtocol(text) ? protocolSubject : murphiSubject)(text, options),
    );
    warnings.push(...subject.warnings);
    const { confirmed, ...checked } = await checkSubject(
      subject,
      { ...options, team },
      warnings,
      began,
    );
    const result = subject.present?.(checked) ?? checked;
    if (!options.record || !confirmed) return result;
    return { ...result, recording: await record(subject, confirmed) };
  } catch (error) {
    if (source && error instanceof Stopped) {
      return stoppedEarly(error, source.name, warnings, began);
    }
    if (!source || options.mpi || !needsLargeStack(error)) return refusal(error, warnings);
    return onLargeStack("verify", { text: source.text, name: source.name }, options).catch(refusal);
  }
}

export async function record(subject: Subject, confirmed: Confirmed): Promise<Recording> {
  const { language, settings } = subject;
  const stage = { ...subject, vocabulary: subject.vocabulary(), digest: await loadDigest() };
  return { language, settings, ...new Recorder(stage).record(confirmed) };
}
