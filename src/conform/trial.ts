// Asks whether one program can reach a forbidden state on a protocol.

import { placeOver } from "../core/interpreter/cells.js";
import { stateType } from "../core/places.js";
import type { Program } from "../program/program.js";
import {
  badFinal,
  badStates,
  type FinalState,
  type Specification,
} from "../program/specification.js";
import { cellsIn, type Term } from "../program/terms.js";
import type { Placement, ProtocolWitness, ReachOnReport } from "../result/on-protocol.js";
import type { MemoryModelName } from "../result/program.js";
import type { Confirmed } from "../trace/failure.js";
import { drive, type Driven } from "./drive/drive.js";
import type { HostProtocol } from "./drive/host.js";
import { FINAL } from "./drive/properties.js";
import { workloadOf, type Task } from "./drive/workload.js";
import { DrivenNarrator } from "./present/narrator.js";
import { placementOf } from "./present/placement.js";

/** A program on a protocol, and what it must not do. */
export interface Trial extends Task {
  /** The final states that are forbidden. The cells that it names are `wanted`. */
  readonly badFinal?: Term;
  /** The memory model that forbids them, where the program itself does not. */
  readonly against?: MemoryModelName;
}

/** What a program must not do under a specification. */
export function goalOf(
  program: Program,
  goal: Specification,
): Pick<Trial, "wanted" | "forbidden" | "badFinal"> {
  const bad = badFinal(program, goal);
  return { wanted: bad ? cellsIn(bad) : [], forbidden: badStates(program, goal), badFinal: bad };
}

/** A trial as a core model, ready to be searched or replayed. */
export interface Staged {
  readonly host: HostProtocol;
  readonly trial: Trial;
  readonly driven: Driven;
  readonly narrator: DrivenNarrator;
  readonly on: Placement;
}

export function stage(host: HostProtocol, trial: Trial): Staged {
  const workload = workloadOf(trial, host.abilities);
  const driven = drive(host, [workload], trial.badFinal);
  const narrator = new DrivenNarrator(driven, workload);
  return { host, trial, driven, narrator, on: placementOf(driven, workload) };
}

export interface TrialResult {
  readonly report: ReachOnReport;
  /** The forbidden final state that was reached. */
  readonly finalState?: FinalState;
}

/** Cold caches are tried first, so that a run has warming steps only if it needs them. */
export async function decide(
  host: HostProtocol,
  trial: Trial,
  check: (staged: Staged) => Promise<TrialResult>,
): Promise<TrialResult> {
  if (trial.warm) {
    const cold = await decide(host, { ...trial, warm: false }, check);
    if (cold.report.verdict !== "pass") return cold;
  }
  const result = await check(stage(host, trial));
  const { report } = result;
  // A copy that the cache can never get rid of is the final value, as far as this core can tell.
  const isStuck = report.verdict === "fail" && report.failure.kind === "liveness";
  return isStuck && trial.rereads ? check(stage(host, { ...trial, rereads: false })) : result;
}

/** Says whether the program or the protocol fails, and in which final state. */
export function witnessOf(
  { trial, driven, narrator }: Staged,
  { failure, property, run }: Confirmed,
): { failure: ProtocolWitness; finalState?: FinalState } {
  const isProgram = failure.kind === "invariant" && property?.span.source === trial.program.source;
  if (!isProgram || failure.name !== FINAL) {
    return { failure: { ...failure, of: isProgram ? "program" : "protocol" } };
  }
  const last = placeOver(stateType(driven.model), run.at(-1)?.state ?? []);
  // An outcome that a memory model forbids is unrelated to the file's own condition, so it has no
  // location.
  const location = trial.against ? undefined : failure.location;
  return {
    failure: { ...failure, location, of: "program", outcome: narrator.outcomeIn(last) },
    finalState: narrator.finalStateIn(last),
  };
}
