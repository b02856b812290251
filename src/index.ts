// The library. Each function gives what its command prints with `--json`. Bad input and bad options
// are the verdict `invalid`, so a promise is rejected only for a fault of Fenceline's own.

import { fence as insertFences } from "./commands/fence.js";
import { litmus as listFinalStates } from "./commands/litmus.js";
import { reachOn } from "./commands/reach-on.js";
import { reach as reachUnder } from "./commands/reach.js";
import { replay as replayTrace } from "./commands/replay.js";
import { verify as verifyModel } from "./commands/verify.js";
import { call, inputOf } from "./library/call.js";
import * as checks from "./library/checks.js";
import type {
  FenceOptions,
  Input,
  LitmusOptions,
  ProtocolOptions,
  ReachOnOptions,
  ReachOptions,
  ReplayOptions,
  VerifyOptions,
} from "./library/options.js";
import type { LitmusResult } from "./result/litmus.js";
import type { ReachOnReport } from "./result/on-protocol.js";
import type { FenceResult, ReachResult } from "./result/program.js";
import type { ReplayResult } from "./result/replay.js";
import type { InvalidResult, VerifyResult } from "./result/result.js";

export type {
  FenceOptions,
  Input,
  LitmusOptions,
  ReachOnOptions,
  ReachOptions,
  ReplayOptions,
  SearchOptions,
  VerifyOptions,
} from "./library/options.js";
export type { LitmusResult } from "./result/litmus.js";
export type { FenceResult, ReachResult } from "./result/program.js";
export type { ReplayResult } from "./result/replay.js";
export type { Failure, Progress, Verdict, VerifyResult } from "./result/result.js";
export type { Diagnostic } from "./source/diagnostic.js";

export type ReachOnResult = ReachOnReport | InvalidResult;

/** Searches every state of a `.coh` protocol or a Murphi model. */
export function verify(model: Input, options: VerifyOptions = {}): Promise<VerifyResult> {
  return call(options, checks.VERIFY, (given) => verifyModel(inputOf(model), given));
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
    ? call(options, checks.REACH_ON, ({ on, ...given }) =>
        reachOn(inputOf(program), inputOf(on), given),
      )
    : call(options, checks.REACH, (given) => reachUnder(inputOf(program), given));
}

/** Lists the final states of one or more programs, or folders of them, in herd7's words. */
export async function litmus(
  programs: Input | readonly Input[],
  options: LitmusOptions = {},
): Promise<LitmusResult> {
  const inputs = (): ReturnType<typeof inputOf>[] => {
    const all = [programs].flat();
    return all.length > 0 ? all.map(inputOf) : checks.refuse("there is no program to run");
  };
  const result = await (isOnProtocol(options)
    ? call(options, checks.ON_PROTOCOL, (given) =>
        listFinalStates(inputs(), { ...given, on: inputOf(given.on) }),
      )
    : call(options, checks.MEMORY, (given) => listFinalStates(inputs(), given)));
  return "tests" in result ? result : { ...result, tests: [] };
}

/** Finds all the cheapest sets of fences that make a program safe. */
export function fence(program: Input, options: FenceOptions = {}): Promise<FenceResult> {
  return call(options, checks.FENCE, (given) => insertFences(inputOf(program), given));
}

/** Runs a trace that `--trace` saved, on its model as that is now. */
export function replay(trace: Input, options: ReplayOptions = {}): Promise<ReplayResult> {
  return call(options, checks.REPLAY, ({ model, ...given }) =>
    replayTrace(inputOf(trace), { ...given, model: model === undefined ? model : inputOf(model) }),
  );
}

/** The options are not checked yet, and may be anything. */
const isOnProtocol = (options: object): options is ProtocolOptions =>
  (options as Partial<ProtocolOptions> | null)?.on !== undefined;
