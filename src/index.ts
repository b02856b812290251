// The library. Each function gives what its command prints with `--json`. Bad input and bad options
// are the verdict `invalid`, so a promise is rejected only for a fault of Fenceline's own.

import { compare as compareTraffic } from "./commands/compare.js";
import { conform as runCampaign } from "./commands/conform.js";
import { fence as insertFences } from "./commands/fence.js";
import { litmus as listFinalStates } from "./commands/litmus.js";
import { mutate as mutateModel } from "./commands/mutate.js";
import { networks as findNetworks } from "./commands/networks.js";
import { refuseCall } from "./commands/options/table.js";
import * as tables from "./commands/options/tables.js";
import { prove as proveModel } from "./commands/prove.js";
import { reachOn } from "./commands/reach-on.js";
import { reach as reachUnder } from "./commands/reach.js";
import { replay as replayTrace } from "./commands/replay.js";
import { run as playScript } from "./commands/run.js";
import { simulate as simulateModel } from "./commands/simulate.js";
import { countStatuses, runTests } from "./commands/test.js";
import { findChecks } from "./commands/testing/find.js";
import { verify as verifyModel } from "./commands/verify.js";
import { useHost } from "./host/current.js";
import { call, inputOf, inputsOf } from "./library/call.js";
import type {
  CompareOptions,
  ConformOptions,
  ExploreOptions,
  FenceOptions,
  Input,
  LitmusOnOptions,
  LitmusOptions,
  MutateOptions,
  NetworksOptions,
  ProveOptions,
  ReachOnOptions,
  ReachOptions,
  ReplayOptions,
  RunOptions,
  SimulateOptions,
  TestOptions,
  VerifyOptions,
} from "./library/options.js";
import { nodeHost } from "./node/host.js";
import type { LitmusResult } from "./result/litmus.js";
import type { MutateResult } from "./result/mutate.js";
import type { NetworksResult } from "./result/networks.js";
import type { ConformResult, ReachOnReport } from "./result/on-protocol.js";
import type { FenceResult, ReachResult } from "./result/program.js";
import type { ProveResult } from "./result/proof.js";
import type { ReplayResult } from "./result/replay.js";
import type { ExportResult, InvalidResult, VerifyResult as Verification } from "./result/result.js";
import type { RunResult } from "./result/run.js";
import type { ScaleSummary } from "./result/scale.js";
import type { SimulateResult } from "./result/simulation.js";
import type { SweepSummary } from "./result/sweep.js";
import type { TestResult } from "./result/test.js";
import type { CompareResult } from "./result/traffic.js";

export type {
  CompareOptions,
  ConformOptions,
  ExploreOptions,
  FenceOptions,
  Input,
  LitmusOptions,
  MutateOptions,
  NetworksOptions,
  ProveOptions,
  ReachOnOptions,
  ReachOptions,
  ReplayOptions,
  RunOptions,
  SearchOptions,
  SimulateOptions,
  TestOptions,
  VerifyOptions,
} from "./library/options.js";
export type { LitmusResult } from "./result/litmus.js";
export type { MutantResult, MutateResult } from "./result/mutate.js";
export type { NetworksResult } from "./result/networks.js";
export type { ConformResult } from "./result/on-protocol.js";
export type { FenceResult, ReachResult } from "./result/program.js";
export type { ProveResult } from "./result/proof.js";
export type { ReplayResult } from "./result/replay.js";
export type { Failure, Progress, Verdict } from "./result/result.js";
export type { RunResult } from "./result/run.js";
export type { SimulateResult } from "./result/simulation.js";
export type { TestResult } from "./result/test.js";
export type { CompareResult } from "./result/traffic.js";
export type { Diagnostic } from "./source/diagnostic.js";

useHost(nodeHost());

export type VerifyResult = Verification & ScaleSummary & SweepSummary;
export type ReachOnResult = ReachOnReport | InvalidResult;

/** Searches every state of a `.coh` protocol or a Murphi model. */
export function verify(model: Input, options: VerifyOptions = {}): Promise<VerifyResult> {
  return call(options, tables.VERIFY, (given) => verifyModel(inputOf(model), given));
}

/** Tests a model by seeded random walks. Finding nothing is a `pass` with `complete: false`. */
export function simulate(model: Input, options: SimulateOptions = {}): Promise<SimulateResult> {
  return call(options, tables.SIMULATE, (given) => simulateModel(inputOf(model), given));
}

/** Makes small edits to a `.coh` or SLICC protocol, and finds those that no property notices. */
export function mutate(model: Input, options: MutateOptions = {}): Promise<MutateResult> {
  return call(options, tables.MUTATE, (given) => mutateModel(inputOf(model), given));
}

/** Finds the fewest virtual networks with which a protocol is free of deadlock. */
export function networks(protocol: Input, options: NetworksOptions = {}): Promise<NetworksResult> {
  return call(options, tables.NETWORKS, (given) => findNetworks(inputOf(protocol), given));
}

/** Proves a model safe for any number of caches. Only a proof is a `pass`. */
export function prove(model: Input, options: ProveOptions = {}): Promise<ProveResult> {
  return call(options, tables.PROVE, (given) => proveModel(inputOf(model), given));
}

/** Asks whether a program can reach a forbidden state under a memory model. */
export function reach(program: Input, options?: ReachOptions): Promise<ReachResult>;
/** Asks whether a program can reach a forbidden state on a protocol. */
export function reach(program: Input, options: ReachOnOptions): Promise<ReachOnResult>;
export function reach(
  program: Input,
  options: ReachOptions | ReachOnOptions = {},
): Promise<ReachResult | ReachOnResult> {
  return isOnProtocol(options)
    ? call(options, tables.REACH_ON, ({ on, ...given }) =>
        reachOn(inputOf(program), inputOf(on), given),
      )
    : call(options, tables.REACH, (given) => reachUnder(inputOf(program), given));
}

/** Lists the final states of one or more programs, or folders of them, in herd7's words. */
export async function litmus(
  programs: Input | readonly Input[],
  options: LitmusOptions = {},
): Promise<LitmusResult> {
  const inputs = (): ReturnType<typeof inputOf>[] =>
    inputsOf(programs, "there is no program to run");
  const result = await (isOnProtocol(options)
    ? call(options, tables.LITMUS_ON, (given) =>
        listFinalStates(inputs(), { ...given, on: inputOf(given.on) }),
      )
    : call(options, tables.LITMUS, (given) => listFinalStates(inputs(), given)));
  return "tests" in result ? result : { ...result, tests: [] };
}

/** Finds all the cheapest sets of fences that make a program safe. */
export function fence(program: Input, options: FenceOptions = {}): Promise<FenceResult> {
  return call(options, tables.FENCE, (given) => insertFences(inputOf(program), given));
}

/** Runs a trace that `--trace` saved, on its model as that is now. */
export function replay(trace: Input, options: ReplayOptions = {}): Promise<ReplayResult> {
  return call(options, tables.REPLAY, ({ model, ...given }) =>
    replayTrace(inputOf(trace), { ...given, model: model === undefined ? model : inputOf(model) }),
  );
}

/** Looks for an outcome of a protocol that a memory model forbids. */
export function conform(protocol: Input, options: ConformOptions): Promise<ConformResult> {
  return call(options, tables.CONFORM, ({ programs, ...given }) =>
    runCampaign(inputOf(protocol), { ...given, programs: programs?.map(inputOf) }),
  );
}

/** Plays accesses such as `0 store a; 1 load a` on a protocol, and counts messages and hops. */
export function run(protocol: Input, script: string, options: RunOptions = {}): Promise<RunResult> {
  return call(options, tables.RUN, async (given) =>
    typeof script === "string"
      ? playScript(inputOf(protocol), script, given)
      : refuseCall("the script must be a string"),
  );
}

/** Plays sharing patterns on one or more protocols, and counts messages, links and hops. */
export function compare(
  protocols: Input | readonly Input[],
  options: CompareOptions = {},
): Promise<CompareResult> {
  return call(options, tables.COMPARE, (given) =>
    compareTraffic(inputsOf(protocols, "there is no protocol to compare"), given),
  );
}

/** Gives, as `text`, the page that `explore -o` writes for a model, a program or a trace. */
export function explore(input: Input, options: ExploreOptions = {}): Promise<ExportResult> {
  return call(options, tables.EXPLORE, async (given) =>
    (await import("./web/explore.js")).explore(inputOf(input), given),
  );
}

/** Checks every expectation in these files, folders or bundled models. */
export async function test(
  paths: string | URL | readonly (string | URL)[],
  options: TestOptions = {},
): Promise<TestResult> {
  const result = await call(options, tables.TEST, async (given) => {
    const named = inputsOf(paths, "there is nothing to check").map((path) =>
      typeof path === "string" ? path : refuseCall("'test' takes paths, and not text"),
    );
    return runTests(await findChecks(named, given), given);
  });
  return "checks" in result
    ? result
    : { ...result, counts: countStatuses([]), checks: [], seconds: 0 };
}

/** The options are not checked yet, and may be anything. */
const isOnProtocol = (options: object): options is LitmusOnOptions =>
  (options as Partial<LitmusOnOptions> | null)?.on !== undefined;
