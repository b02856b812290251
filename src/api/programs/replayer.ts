import { PlainMachine } from "../../program/run/machine.js";
import { replayRun } from "../../program/run/replay.js";
import { MODEL_TITLES } from "../../result/program.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import type { Replayer } from "../replayer.js";
import { loadProgram } from "./bundled.js";
import { checkerFor, specificationOf, type ReachOptions } from "./setup.js";

export const PROGRAM_REPLAYER: Replayer = {
  load: (input) => [loadProgram(input)],
  async replay({ recording, sources: [source], define, limits }) {
    const { model, spec } = recording.settings as ReachOptions;
    if (Object.keys(define).length > 0) {
      throw new InputError(unplaced("-D: a program has no parameters", source.name));
    }
    if (!model || !Object.hasOwn(MODEL_TITLES, model)) {
      return { outcome: "stale", reason: `there is no memory model '${model}'` };
    }
    const checker = checkerFor(source, { model, ...limits });
    const specification = spec ? await specificationOf(checker, { spec }, []) : {};
    const { limit } = specification;
    if (limit) {
      return {
        outcome: "undecided",
        limit,
        reason: "the search for SC's final states was cut short",
      };
    }
    return replayRun(new PlainMachine(checker.program, checker.model), recording, specification);
  },
};
