import { orInvalid } from "../check/invalid.js";
import { deadlineOf, type Limits } from "../check/limits.js";
import { Stopped, untilStopped } from "../check/stops.js";
import type { Stops } from "../host/clock.js";
import { host } from "../host/current.js";
import { checkProtocol } from "../protocol/check/protocol.js";
import type { Protocol, ProtocolOptions } from "../protocol/lower/protocol.js";
import { TrafficMeter, type Measured, type Workload } from "../protocol/play/traffic.js";
import { configurationOf } from "../protocol/present/result.js";
import type { Specification } from "../protocol/spec/specification.js";
import { PATTERN_NAMES } from "../result/traffic.js";
import type { CompareResult, Comparison, PatternName, PatternResult } from "../result/traffic.js";
import type { ProtocolTraffic, TrafficConclusion } from "../result/traffic.js";
import { loadProtocol } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";
import { refuseCall } from "./options/table.js";

export interface CompareOptions
  extends
    Pick<ProtocolOptions, "config" | "define" | "skip">,
    Pick<Limits, "timeout" | "signal">,
    Partial<Workload> {
  /** By default all. */
  readonly pattern?: readonly PatternName[];
  /** Adds what only a page needs. */
  readonly detail?: boolean;
}

const DEFAULT_WORKLOAD: Workload = { accesses: 320, seed: 1 };
/** How long accesses are played before signals and timers get their turn. */
const SLICE_MILLISECONDS = 100;

/** Plays sharing patterns on each protocol. Bad input is a result too. */
export const compare = (
  inputs: readonly Input[],
  options: CompareOptions = {},
): Promise<CompareResult> =>
  orInvalid(() => {
    const refusal = "sharing patterns need a protocol; a Murphi model has no cores";
    const specs = inputs.map((input) => loadProtocol(input, refusal));
    return measureTraffic(specs, options);
  });

/** As `compare`, for protocols that have been read. Bad input is an `InputError`. */
export async function measureTraffic(
  specs: readonly Specification[],
  options: CompareOptions,
): Promise<Comparison> {
  const { accesses = DEFAULT_WORKLOAD.accesses, seed = DEFAULT_WORKLOAD.seed } = options;
  const stops = { deadline: deadlineOf(options, performance.now()), signal: options.signal };
  const names = options.pattern?.length ? [...new Set(options.pattern)] : PATTERN_NAMES;
  const meters: TrafficMeter[] = [];
  const protocols: ProtocolTraffic[] = [];
  let detail: Comparison["detail"];
  const told = (conclusion: TrafficConclusion): Comparison => {
    const warnings = meters.flatMap(({ protocol }) => protocol.warnings);
    return { ...conclusion, warnings, accesses, seed, protocols, detail };
  };
  try {
    for (const spec of specs) {
      const own = optionsFor(spec, specs, options);
      meters.push(await untilStopped(stops, () => new TrafficMeter(checkProtocol(spec), own)));
    }
  } catch (error) {
    if (error instanceof Stopped) return told({ verdict: "incomplete", limit: error.limit });
    throw error;
  }
  demandOneMesh(meters.map(({ protocol }) => protocol));
  for (const meter of meters) {
    const patterns: PatternResult[] = [];
    for (const name of names) {
      const work = meter.measure(name, { accesses, seed });
      const { exchange, ...result } = await toItsEnd(name, work, stops);
      if (options.detail && exchange) detail ??= { exchange };
      patterns.push(result);
    }
    const { protocol } = meter;
    protocols.push({
      file: protocol.spec.name.source.name,
      configuration: configurationOf(protocol),
      skipped: [...protocol.obligations.skipped],
      patterns,
    });
  }
  return told(conclude(protocols.flatMap(({ patterns }) => patterns)));
}

/** A parameter goes to the protocols that have it. If none has, each gets it, and so refuses it. */
function optionsFor(
  spec: Specification,
  all: readonly Specification[],
  { config, skip, define = {} }: CompareOptions,
): ProtocolOptions {
  const meant = Object.entries(define).filter(([name]) => {
    const hasIt = ({ constants }: Specification): boolean => constants.get(name)?.kind === "param";
    return hasIt(spec) || !all.some(hasIt);
  });
  return { config, skip, define: Object.fromEntries(meant) };
}

function demandOneMesh(protocols: readonly Protocol[]): void {
  for (const name of ["TILES", "WIDTH"]) {
    const values = protocols.map(({ configuration }) => configuration.parameters[name]);
    if (new Set(values).size <= 1) continue;
    const each = protocols.map(({ spec }, at) => `${values[at]} in ${spec.name.text}`).join(", ");
    refuseCall(`the protocols must be on the same mesh, but ${name} is ${each}; give -D ${name}=N`);
  }
}

async function toItsEnd(
  pattern: PatternName,
  work: Generator<void, Measured>,
  stops: Required<Pick<Stops, "deadline">> & Stops,
): Promise<Measured> {
  const slice = (): Measured | undefined => {
    for (const end = performance.now() + SLICE_MILLISECONDS; performance.now() < end;) {
      const next = work.next();
      if (next.done) return next.value;
    }
    return undefined;
  };
  try {
    for (;;) {
      await host().clock.nextTurn();
      if (stops.signal?.aborted) throw new Stopped("interrupt");
      if (performance.now() >= stops.deadline) throw new Stopped("time");
      const result = await untilStopped(stops, slice);
      if (result) return result;
    }
  } catch (error) {
    if (error instanceof Stopped) return { pattern, verdict: "incomplete", limit: error.limit };
    throw error;
  }
}

function conclude(results: readonly PatternResult[]): TrafficConclusion {
  const failed = results.find((each) => each.verdict === "fail");
  if (failed) return { verdict: "fail", failure: failed.failure };
  const stopped = results.findLast((each) => each.verdict === "incomplete");
  if (stopped) return { verdict: "incomplete", limit: stopped.limit };
  return { verdict: results.every(({ verdict }) => verdict === "pass") ? "pass" : "incomplete" };
}
