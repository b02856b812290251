import { checkSubject } from "../check/check.js";
import { ALONE } from "../explore/ranks/team.js";
import { host } from "../host/current.js";
import { type Team } from "../host/ranks.js";
import type { CheckedResult, VerifyResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import type { ScaleSummary } from "../result/scale.js";
import type { SweepSummary } from "../result/sweep.js";
import type { Input } from "./inputs/source.js";
import { checkInput, type Engine, type RecordOptions } from "./model-check.js";
import { onRanks, unjoined } from "./ranks.js";
import { sweep } from "./sweep.js";
import { onLargeStack } from "./threads.js";

export type Verified = VerifyResult & ScaleSummary & SweepSummary & { recording?: Recording };

/** Checks a protocol or a Murphi model. Bad input is a result too; only our own fault is thrown. */
export async function verify(input: Input, options: RecordOptions = {}): Promise<Verified> {
  const eachSize = (team: Team): Promise<Verified> =>
    sweep(team, input, options, (model, ofSize) => verifyAs(team, model, ofSize));
  if (!options.mpi) return eachSize(ALONE);
  // One rank could not start again by itself when its stack overflows, so all begin on a large one.
  if (host().threads?.hasLargeStack === false) {
    return verifyOnLargeStack(input, options).catch(unjoined);
  }
  return onRanks(input, options, eachSize);
}

function verifyOnLargeStack(input: Input, options: RecordOptions): Promise<Verified> {
  const copy =
    typeof input === "string"
      ? input
      : { text: input.text, name: input.name, editedImports: input.editedImports };
  return onLargeStack(["verify", verify], copy, options);
}

function verifyAs(team: Team, input: Input, options: RecordOptions): Promise<Verified> {
  const engine: Engine<CheckedResult> = {
    check: (subject, warnings, began) =>
      checkSubject(subject, { ...options, team }, warnings, began),
    stopped: (result) => result,
    again: options.mpi ? undefined : (source) => verifyOnLargeStack(source, options),
  };
  return checkInput(input, options, engine, team);
}
