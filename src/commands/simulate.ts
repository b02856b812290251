import { orInvalid } from "../check/invalid.js";
import { secondsSince } from "../check/limits.js";
import { DEFAULT_SEED, simulateSubject, type SimulationOptions } from "../check/simulate.js";
import { DEADLOCK } from "../check/subject.js";
import type { Recording } from "../result/saved-trace.js";
import type { Simulated, SimulateResult } from "../result/simulation.js";
import { measureTraffic, type CompareOptions } from "./compare.js";
import { loadModel, loadProtocol } from "./inputs/models.js";
import type { Input } from "./inputs/source.js";
import { checkInput, type RecordOptions } from "./model-check.js";
import { refuseCall } from "./options/table.js";
import { RANGE } from "./sweep.js";
import { onLargeStack } from "./threads.js";

export type SimulateOptions = RecordOptions & SimulationOptions & Pick<CompareOptions, "pattern">;

const DID_NOT_BEGIN = {
  steps: 0,
  walks: 0,
  lastNewAt: 0,
  drains: { ended: 0, undecided: 0 },
  unchecked: [],
};

/** Tests a model by random walks. Bad input is a result too; only our own fault is thrown. */
export async function simulate(
  input: Input,
  options: SimulateOptions = {},
): Promise<SimulateResult & { recording?: Recording }> {
  const [ranging] =
    Object.entries(options.define ?? {}).find(([, it]) => RANGE.test(`${it}`)) ?? [];
  if (ranging) {
    return orInvalid(() => refuseCall(`-D ${ranging}: only 'verify' takes a range; give one size`));
  }
  if (!options.pattern?.length) return walk(input, options);
  const began = performance.now();
  return orInvalid(async () => {
    const source = loadModel(input);
    const spec = loadProtocol(
      source,
      "sharing patterns need a protocol; a Murphi model has no cores",
    );
    const walked = await walk(source, options);
    if (walked.verdict !== "pass") return walked;
    const traffic = await measureTraffic([spec], patternOptions(options, began));
    if (traffic.verdict === "fail") {
      return { ...walked, verdict: "fail", failure: traffic.failure, traffic };
    }
    // A pattern that the cores cannot play says so itself, and takes nothing from the walks.
    const limit = traffic.verdict === "incomplete" && traffic.limit;
    return limit ? { ...walked, verdict: "incomplete", limit, traffic } : { ...walked, traffic };
  });
}

/** With a number of steps, the time is a limit on the whole call. Otherwise the walks use it up. */
function patternOptions(options: SimulateOptions, began: number): CompareOptions {
  const { pattern, seed, config, define, skip = [], deadlock, steps, timeout, signal } = options;
  const isLimited = steps !== undefined && timeout !== undefined;
  return {
    ...{ pattern, seed, config, define, signal },
    skip: deadlock === "off" ? [...skip, DEADLOCK] : skip,
    timeout: isLimited ? timeout - secondsSince(began) : undefined,
  };
}

function walk(
  input: Input,
  options: SimulateOptions = {},
): Promise<SimulateResult & { recording?: Recording }> {
  return checkInput<Simulated>(
    input,
    { ...options, symmetry: "off" },
    {
      check: (subject, warnings, began) => simulateSubject(subject, options, warnings, began),
      stopped: (result) => ({ ...result, ...DID_NOT_BEGIN, seed: options.seed ?? DEFAULT_SEED }),
      again: ({ text, name }) =>
        onLargeStack(["simulate", simulate], { text, name }, { ...options, pattern: [] }),
    },
  );
}
