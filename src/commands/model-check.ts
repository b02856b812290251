// What `verify` and `simulate` share: from an input to a subject, and from its result to the user's.

import { stoppedEarly, type Expecting } from "../check/check.js";
import { refusal } from "../check/invalid.js";
import { deadlineOf } from "../check/limits.js";
import { record } from "../check/record.js";
import { Stopped, untilAnyStopped } from "../check/stops.js";
import type { Subject } from "../check/subject.js";
import { ALONE, together } from "../explore/ranks/team.js";
import type { Team } from "../host/ranks.js";
import type { CheckedResult, InvalidResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import type { Diagnostic } from "../source/diagnostic.js";
import { Source } from "../source/source.js";
import type { Confirmed } from "../trace/failure.js";
import { isProtocol, loadModel } from "./inputs/models.js";
import { isSlicc } from "./inputs/slicc.js";
import type { Input } from "./inputs/source.js";
import { murphiSubject } from "./languages/murphi.js";
import { refuseSliccOptions, type ModelOptions } from "./languages/options.js";
import { protocolSubject } from "./languages/protocol.js";
import { needsLargeStack } from "./threads.js";

/** With `record`, a failure also comes in the form that a trace file keeps. */
export type RecordOptions = ModelOptions & Expecting & { readonly record?: boolean };

export interface Engine<Result> {
  check(
    subject: Subject,
    warnings: Diagnostic[],
    began: number,
  ): Promise<Result & { confirmed?: Confirmed }>;
  /** The result if a stop comes before the model is ready. */
  stopped(result: CheckedResult): Result;
  /** Does the same on a large stack, if that is possible. */
  again?(source: Source): Promise<Result | InvalidResult>;
}

function protocolOrMurphi(source: Source, options: ModelOptions): Subject {
  refuseSliccOptions(source, options);
  return (isProtocol(source) ? protocolSubject : murphiSubject)(source, options);
}

/** Bad input is a result too; only our own fault is thrown. */
export async function checkInput<Result extends CheckedResult>(
  input: Input,
  options: RecordOptions,
  engine: Engine<Result>,
  team: Team = ALONE,
): Promise<(Result | InvalidResult) & { recording?: Recording }> {
  const began = performance.now();
  const warnings: Diagnostic[] = [];
  let source: Source | undefined;
  try {
    const text = (source = together(team, () => loadModel(input)));
    const stops = { deadline: deadlineOf(options, began), signal: options.signal };
    const subjectOf = isSlicc(text)
      ? (await import("./languages/slicc.js")).sliccSubject
      : protocolOrMurphi;
    const subject = await untilAnyStopped(team, stops, () => subjectOf(text, options));
    warnings.push(...subject.warnings);
    const { confirmed, ...checked } = await engine.check(subject, warnings, began);
    // A language changes only the fields that every result has.
    const result = (subject.present?.(checked as CheckedResult, confirmed) ?? checked) as Result;
    if (!options.record || !confirmed) return result;
    return { ...result, recording: await record(subject, confirmed) };
  } catch (error) {
    if (source && error instanceof Stopped) {
      return engine.stopped(stoppedEarly(error, source.name, warnings, began));
    }
    if (!source || !engine.again || !needsLargeStack(error)) return refusal(error, warnings);
    return engine.again(source).catch(refusal);
  }
}
