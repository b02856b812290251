// Asks questions of programs that run on a protocol.

import { placeOver } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { fieldReader } from "../../kernel/codec.js";
import type { Program } from "../../program/program.js";
import {
  badFinal,
  badStates,
  passesFilter,
  type FinalState,
  type Specification,
} from "../../program/specification.js";
import { cellsIn, showValue, type Term } from "../../program/terms.js";
import { drive, FINAL, type Driven } from "../../protocol/drive/drive.js";
import { Host } from "../../protocol/drive/host.js";
import { DrivenNarrator } from "../../protocol/drive/narrator.js";
import { finalStateOf, workloadOf, writeLayout } from "../../protocol/drive/workload.js";
import type { Task, Workload } from "../../protocol/drive/workload.js";
import type { ConfigOptions } from "../../protocol/lower/configuration.js";
import { stateTables } from "../../protocol/present/coverage.js";
import { configurationOf } from "../../protocol/present/result.js";
import type { Detail } from "../../result/exchange.js";
import type { Placement, ReachOnReport } from "../../result/on-protocol.js";
import type { MemoryModelName } from "../../result/program.js";
import type { Limit } from "../../result/result.js";
import type { Input } from "../input.js";
import { loadProtocol } from "../models.js";
import type { Subject } from "../subject.js";
import { checkSubject, record } from "../verify.js";
import type { Searcher } from "./searcher.js";
import { baseName } from "../../source/source.js";

export const ON_PROTOCOL = "program on a protocol";

export interface OnOptions extends ConfigOptions {
  /** The protocol that runs the program, in place of a memory model. */
  readonly on?: Input;
  /** Which variables share a block, as in `x+y,z`. By default none do. */
  readonly blocks?: string;
  /** Starts from empty caches only. By default the program also starts from warm ones. */
  readonly cold?: boolean;
}

export interface Extras {
  /** Adds a `recording` to a failure. */
  readonly record?: boolean;
  /** Adds what only a page needs. */
  readonly detail?: boolean;
}

export function loadHost(input: Input, { config, define }: ConfigOptions): Host {
  const spec = loadProtocol(input, "a program runs on a .coh protocol, and this is none");
  return new Host(spec, { config, define });
}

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

export function stage(
  host: Host,
  trial: Trial,
): { subject: Subject; driven: Driven; narrator: DrivenNarrator; on: Placement } {
  const { program, layout, against, forbidden, warm, rereads } = trial;
  const workload = workloadOf(trial, host.abilities);
  const driven = drive(host, [workload], trial.badFinal);
  const narrator = new DrivenNarrator(driven, workload);
  const subject: Subject = {
    language: ON_PROTOCOL,
    settings: {
      ...host.options,
      blocks: writeLayout(program, layout),
      against,
      warm,
      rereads,
      forbidden: forbidden.map((each) => String(program.forbidden.indexOf(each))),
      program: baseName(program.source.name),
      text: program.source.text.split("\n"),
    },
    model: driven.model,
    scalarsets: [],
    deadlock: "off",
    skipped: [],
    warnings: [],
    narrator,
    vocabulary: () => narrator.vocabulary(),
  };
  return { subject, driven, narrator, on: placementOf(driven, workload) };
}

const placementOf = (driven: Driven, { program, layout, values, warm }: Workload): Placement => ({
  ...configurationOf(driven),
  blocks: layout.map((block) => block.map((cell) => program.cells[cell].name)),
  values: values.map((value) => showValue(program.cells, value)),
  caches: warm ? "warm" : "cold",
});

export interface Verdict {
  readonly report: ReachOnReport;
  /** The forbidden final state that was reached. */
  readonly finalState?: FinalState;
}

/**
 * Cold caches are tried first, so that a run has warming steps only if it needs them. A failure has
 * been replayed by the interpreter.
 */
export async function runTrial(
  host: Host,
  trial: Trial,
  searcher: Searcher,
  extras: Extras = {},
): Promise<Verdict> {
  if (trial.warm) {
    const cold = await runTrial(host, { ...trial, warm: false }, searcher, extras);
    if (cold.report.verdict !== "pass") return cold;
  }
  const verdict = await check(host, trial, searcher, extras);
  const { report } = verdict;
  // A copy that the cache can never get rid of is the final value, as far as this core can tell.
  const isStuck = report.verdict === "fail" && report.failure.kind === "liveness";
  return isStuck && trial.rereads
    ? check(host, { ...trial, rereads: false }, searcher, extras)
    : verdict;
}

async function check(
  host: Host,
  trial: Trial,
  searcher: Searcher,
  extras: Extras,
): Promise<Verdict> {
  const { subject, driven, narrator, on } = stage(host, trial);
  const { source } = trial.program;
  const result = await checkSubject(subject, searcher.limits, [], searcher.began);
  const { warnings, states, transitions, depth, resources, confirmed } = result;
  const summary = { file: source.name, on, warnings, states, transitions, depth, resources };
  if (result.verdict === "incomplete") {
    return { report: { verdict: "incomplete", limit: result.limit, ...summary } };
  }
  if (!confirmed) return { report: { verdict: "pass", ...summary } };
  const { failure, property, run } = confirmed;
  const isProgram = failure.kind === "invariant" && property?.span.source === source;
  const last = placeOver(stateType(driven.model), run.at(-1)?.state ?? []);
  const isOutcome = isProgram && failure.name === FINAL;
  const report: ReachOnReport = {
    verdict: "fail",
    ...summary,
    failure: {
      ...failure,
      // The condition in the file is not what a memory model forbids.
      ...(isOutcome && trial.against && { location: undefined }),
      of: isProgram ? "program" : "protocol",
      ...(isOutcome && { outcome: narrator.outcomeIn(last) }),
    },
    ...(extras.record && { recording: await record(subject, confirmed) }),
    ...(extras.detail && { detail: detailOf(driven, narrator, run) }),
  };
  return { report, finalState: isOutcome ? narrator.finalStateIn(last) : undefined };
}

function detailOf(driven: Driven, narrator: DrivenNarrator, run: readonly Firing[]): Detail {
  const exchange = narrator.exchange(run);
  const taken = new Set(exchange.moves.flatMap(({ entry }) => entry ?? []));
  return { exchange, tables: stateTables(driven, taken) };
}

export interface Outcomes {
  /** For each workload, the final states that pass its program's filter. */
  readonly states: readonly FinalState[][];
  readonly on: Placement;
  /** Something fails in some workload; `runTrial` tells what. */
  readonly fails: boolean;
  readonly limit?: Limit;
}

/** The workloads need chips of one size. They share one kernel and one search. */
export async function outcomesOn(
  host: Host,
  workloads: readonly Workload[],
  searcher: Searcher,
): Promise<Outcomes> {
  const driven = drive(host, workloads);
  const { model, driver, endings } = driven;
  const type = stateType(model);
  const readers = endings.map((ending) => fieldReader(type, model.variables.indexOf(ending)));
  const found = new Map<string, number[]>();
  const { ending } = await searcher.search(model, (bytes, start) => {
    if (readers[0](bytes, start) === undefined) return;
    const numbers = readers.map((reader) => reader(bytes, start) as number);
    found.set(numbers.join(), numbers);
  });
  if (ending.kind === "liveness" && workloads.length === 1 && workloads[0].rereads) {
    return outcomesOn(host, [{ ...workloads[0], rereads: false }], searcher);
  }
  const states = new Map(workloads.map((workload): [Workload, FinalState[]] => [workload, []]));
  for (const numbers of found.values()) {
    const { workload } = driver.stops[numbers[0]];
    const state = finalStateOf(numbers.map((number) => driver.stops[number].stop));
    if (passesFilter(workload.program, state)) states.get(workload)?.push(state);
  }
  const limit =
    ending.kind === "limit" ? ending.limit : ending.kind === "exhausted" ? "time" : undefined;
  const fails = !limit && ending.kind !== "complete";
  return { states: [...states.values()], on: placementOf(driven, workloads[0]), fails, limit };
}
