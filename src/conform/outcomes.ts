// Lists the final states of programs on a protocol.

import { Searcher } from "../check/searcher.js";
import { stateType } from "../core/places.js";
import { fieldReader } from "../kernel/codec.js";
import { passesFilter, type FinalState } from "../program/specification.js";
import { boundCovers } from "../protocol/present/bounds.js";
import type { Placement } from "../result/on-protocol.js";
import type { Limit } from "../result/result.js";
import { drive } from "./drive/drive.js";
import type { HostProtocol } from "./drive/host.js";
import { finalStateOf, type Workload } from "./drive/workload.js";
import { placementOf } from "./present/placement.js";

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
  host: HostProtocol,
  workloads: readonly Workload[],
  searcher: Searcher,
): Promise<Outcomes> {
  const driven = drive(host, workloads);
  const { model, driver, endings } = driven;
  const type = stateType(model);
  const readers = endings.map((ending) => fieldReader(type, model.variables.indexOf(ending)));
  const found = new Map<string, number[]>();
  const { ending, hits } = await searcher.search(model, (bytes, start) => {
    if (readers[0](bytes, start) === undefined) return;
    const numbers = readers.map((reader) => reader(bytes, start) as number);
    found.set(numbers.join(), numbers);
  });
  // If an old copy can never leave the cache, a final load is repeated for ever. The search is then
  // run again without repeats, so that the copy's value counts as final.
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
  const bounds = boundCovers(driven);
  const isCut =
    !fails && model.properties.some(({ name }, at) => hits[at] && bounds.includes(name));
  const on = placementOf(driven, workloads[0]);
  return { states: [...states.values()], on, fails, limit: limit ?? (isCut ? "bound" : undefined) };
}
