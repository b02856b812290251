import { orInvalid } from "../check/invalid.js";
import type { Limits } from "../check/limits.js";
import { Searcher } from "../check/searcher.js";
import { Campaign, type CampaignEngine } from "../conform/campaign/campaign.js";
import { layoutsOf, type CampaignProgram } from "../conform/campaign/candidates.js";
import type { HostProtocol } from "../conform/drive/host.js";
import { runTrial, type Extras } from "../conform/run-trial.js";
import { Checker } from "../program/check/checker.js";
import { readProgram } from "../program/formats/index.js";
import { MEMORY_MODELS } from "../program/memory/index.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import type { ConformResult } from "../result/on-protocol.js";
import type { MemoryModelName } from "../result/program.js";
import { BatchPool } from "./conform-batches.js";
import { bundledPath, programsIn } from "./inputs/folders.js";
import { loadHost } from "./inputs/on-protocol.js";
import { filesOf, loadProgram } from "./inputs/programs.js";
import type { Input } from "./inputs/source.js";

const DEFAULT_SIZE = 4;

export interface ConformOptions extends Limits, ConfigOptions, Extras {
  readonly against: MemoryModelName;
  /** Files or folders, in place of the bundled shapes. */
  readonly programs?: readonly Input[];
  /** The most instructions of a generated program. With `programs` it is 0 by default. */
  readonly size?: number;
  /** Starts from empty caches only. */
  readonly cold?: boolean;
}

/** Does the protocol give some program an outcome that the memory model forbids? */
export const conform = (protocol: Input, options: ConformOptions): Promise<ConformResult> =>
  orInvalid(() => {
    const { against, programs = [], cold = false } = options;
    const host = loadHost(protocol, options);
    const size = options.size ?? (programs.length > 0 ? 0 : DEFAULT_SIZE);
    const plan = { against, files: candidatesIn(programs), size, cold };
    return new Campaign(host, plan, engineFor(host, options)).run();
  });

function candidatesIn(programs: readonly Input[]): CampaignProgram[] {
  const origin = programs.length > 0 ? "given" : "bundled";
  const files =
    origin === "given" ? programs.flatMap(filesOf) : programsIn(bundledPath("litmus", "shapes"));
  return files
    .map((file) => readProgram(loadProgram(file)))
    .map((program) => ({ program, origin, layouts: layoutsOf(program) }));
}

function engineFor(host: HostProtocol, options: ConformOptions): CampaignEngine {
  const searcher = new Searcher(options);
  const pool = new BatchPool(host, searcher);
  return {
    searcher,
    pool,
    checkerFor: (program) => new Checker(program, MEMORY_MODELS[options.against], searcher),
    // A failure that has been found gets its trace, even if the time is up.
    runTrial: (trial) =>
      runTrial(host, trial, new Searcher({ ...options, timeout: undefined }), options),
    usage() {
      const { states, resources } = searcher;
      return {
        states,
        resources: { ...resources, threads: Math.max(resources.threads, pool.used) },
      };
    },
  };
}
