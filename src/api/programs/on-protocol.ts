// Asks questions of programs that run on a protocol.

import { placeOver } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { fieldReader } from "../../kernel/codec.js";
import type { Program } from "../../program/program.js";
import {
  badFinal,
  passesFilter,
  type FinalState,
  type Specification,
} from "../../program/specification.js";
import { cellsIn, showValue } from "../../program/terms.js";
import { drive, FINAL, type Driven } from "../../protocol/drive/drive.js";
import { Host } from "../../protocol/drive/host.js";
import { DrivenNarrator } from "../../protocol/drive/narrator.js";
import { finalStateOf, workloadOf, writeLayout } from "../../protocol/drive/workload.js";
import type { Layout, Workload } from "../../protocol/drive/workload.js";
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
export interface Trial {
  readonly program: Program;
  readonly layout: Layout;
  /** Without one, only the protocol's own failures are looked for, as it loads `wanted`. */
  readonly goal?: Specification;
  readonly wanted?: readonly number[];
  /** The model whose final states are the goal's `allowed`. */
  readonly against?: MemoryModelName;
}

export function stage(
  host: Host,
  { program, layout, goal, wanted = [], against }: Trial,
): { subject: Subject; driven: Driven; narrator: DrivenNarrator; on: Placement } {
  const bad = goal && badFinal(program, goal);
  const workload = workloadOf(program, layout, bad ? cellsIn(bad) : wanted, host.abilities);
  const driven = drive(host, [workload], goal);
  const narrator = new DrivenNarrator(driven, workload);
  const subject: Subject = {
    language: ON_PROTOCOL,
    settings: {
      ...host.options,
      blocks: writeLayout(program, layout),
      against,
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

const placementOf = (driven: Driven, { program, layout, values }: Workload): Placement => ({
  ...configurationOf(driven),
  blocks: layout.map((block) => block.map((cell) => program.cells[cell].name)),
  values: values.map((value) => showValue(program.cells, value)),
});

/** A failure has been replayed by the interpreter. */
export async function runTrial(
  host: Host,
  trial: Trial,
  searcher: Searcher,
  extras: Extras = {},
): Promise<ReachOnReport> {
  const { subject, driven, narrator, on } = stage(host, trial);
  const { source } = trial.program;
  const result = await checkSubject(subject, searcher.limits, [], searcher.began);
  const { warnings, states, transitions, depth, resources, confirmed } = result;
  const summary = { file: source.name, on, warnings, states, transitions, depth, resources };
  if (result.verdict === "incomplete") {
    return { verdict: "incomplete", limit: result.limit, ...summary };
  }
  if (!confirmed) return { verdict: "pass", ...summary };
  const { failure, property, run } = confirmed;
  const isProgram = failure.kind === "invariant" && property?.span.source === source;
  const last = placeOver(stateType(driven.model), run.at(-1)?.state ?? []);
  return {
    verdict: "fail",
    ...summary,
    failure: {
      ...failure,
      // The condition in the file is not what a memory model forbids.
      ...(isProgram && trial.against && { location: undefined }),
      of: isProgram ? "program" : "protocol",
      ...(isProgram && failure.name === FINAL && { outcome: narrator.outcomeIn(last) }),
    },
    ...(extras.record && { recording: await record(subject, confirmed) }),
    ...(extras.detail && { detail: detailOf(driven, narrator, run) }),
  };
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
