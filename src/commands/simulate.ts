import { DEFAULT_SEED, simulateSubject, type SimulationOptions } from "../check/simulate.js";
import type { Recording } from "../result/saved-trace.js";
import type { Simulated, SimulateResult } from "../result/simulation.js";
import type { Input } from "./inputs/source.js";
import { checkInput, type RecordOptions } from "./model-check.js";
import { onLargeStack } from "./threads.js";

export type SimulateOptions = RecordOptions & SimulationOptions;

const DID_NOT_BEGIN = {
  steps: 0,
  walks: 0,
  lastNewAt: 0,
  drains: { ended: 0, undecided: 0 },
  unchecked: [],
};

/** Tests a model by random walks. Bad input is a result too; only our own fault is thrown. */
export function simulate(
  input: Input,
  options: SimulateOptions = {},
): Promise<SimulateResult & { recording?: Recording }> {
  return checkInput<Simulated>(
    input,
    { ...options, symmetry: "off" },
    {
      check: (subject, warnings, began) => simulateSubject(subject, options, warnings, began),
      stopped: (result) => ({ ...result, ...DID_NOT_BEGIN, seed: options.seed ?? DEFAULT_SEED }),
      again: ({ text, name }) => onLargeStack(["simulate", simulate], { text, name }, options),
    },
  );
}
