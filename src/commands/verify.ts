import { checkSubject, stoppedEarly, type Expecting } from "../check/check.js";
import { refusal } from "../check/invalid.js";
import { deadlineOf } from "../check/limits.js";
import { record } from "../check/record.js";
import { Stopped, untilAnyStopped } from "../check/stops.js";
import { ALONE, together } from "../explore/ranks/team.js";
import { host } from "../host/current.js";
import { type Team } from "../host/ranks.js";
import type { VerifyResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import type { ScaleSummary } from "../result/scale.js";
import type { Diagnostic } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { isProtocol, loadModel } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";
import { murphiSubject } from "./languages/murphi.js";
import type { ModelOptions } from "./languages/options.js";
import { protocolSubject } from "./languages/protocol.js";
import { onRanks, unjoined } from "./ranks.js";
import { needsLargeStack, onLargeStack } from "./threads.js";

/** With `record`, a failure also comes in the form that a trace file keeps. */
export type RecordOptions = ModelOptions & Expecting & { readonly record?: boolean };

export type Verified = VerifyResult & ScaleSummary & { recording?: Recording };

/** Checks a protocol or a Murphi model. Bad input is a result too; only our own fault is thrown. */
export async function verify(input: Input, options: RecordOptions = {}): Promise<Verified> {
  if (!options.mpi) return verifyAs(ALONE, input, options);
  // One rank could not start again by itself when its stack overflows, so all begin on a large one.
  if (host().threads?.hasLargeStack === false) {
    return verifyOnLargeStack(input, options).catch(unjoined);
  }
  return onRanks(input, options, (team) => verifyAs(team, input, options));
}

function verifyOnLargeStack(input: Input, options: RecordOptions): Promise<Verified> {
  const copy = typeof input === "string" ? input : { text: input.text, name: input.name };
  return onLargeStack(["verify", verify], copy, options);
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
    const result = subject.present?.(checked, confirmed) ?? checked;
    if (!options.record || !confirmed) return result;
    return { ...result, recording: await record(subject, confirmed) };
  } catch (error) {
    if (source && error instanceof Stopped) {
      return stoppedEarly(error, source.name, warnings, began);
    }
    if (!source || options.mpi || !needsLargeStack(error)) return refusal(error, warnings);
    return verifyOnLargeStack(source, options).catch(refusal);
  }
}
