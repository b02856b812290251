import { orInvalid } from "../../check/invalid.js";
import { Checker } from "../../program/check/checker.js";
import { withoutProperties } from "../../program/check/progress.js";
import { checkerFor, specificationOf, type ReachOptions } from "../../program/check/setup.js";
import { MAX_BUFFER } from "../../program/memory/memory-model.js";
import { confine } from "../../program/run/confine.js";
import { withoutInsertedSteps } from "../../program/run/execution.js";
import { PlainMachine } from "../../program/run/machine.js";
import { replayRun } from "../../program/run/replay.js";
import { isAlike } from "../../program/run/saved-steps.js";
import { witnessOf } from "../../program/run/witness.js";
import type { Specification } from "../../program/specification.js";
import { MODEL_TITLES } from "../../result/program.js";
import type { Replayed } from "../../result/replay.js";
import type { Recording } from "../../result/saved-trace.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { loadProgram } from "../inputs/programs.js";
import type { Replayer } from "./replayer.js";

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
    const isHang = recording.failure.kind === "liveness";
    const specification =
      spec === "sc" || isHang ? await specificationOf(checker, { spec }, []) : {};
    const { limit } = specification;
    if (limit) {
      return {
        outcome: "undecided",
        limit,
        reason: `the search for SC's ${isHang ? "hangs" : "final states"} was cut short`,
      };
    }
    const replayed = replayRun(
      new PlainMachine(checker.program, checker.model),
      recording,
      specification,
    );
    const seemsGone =
      replayed.outcome === "clean" || (replayed.outcome === "blocked" && replayed.step > 0);
    return (seemsGone && (await withOtherTiming(checker, recording, specification))) || replayed;
  },
};

/** Looks for the saved execution under every other timing. Gives nothing if it is really gone. */
async function withOtherTiming(
  { program, model, searcher }: Checker,
  recording: Recording,
  specification: Specification,
): Promise<Replayed | undefined> {
  // A confined program hangs wherever it is confined, so any hang of the whole program counts.
  const confined = specification.ending
    ? { program: withoutProperties(program), specification, writes: undefined }
    : confine(program, recording, specification);
  const { writes } = confined;
  const buffer = writes === undefined ? undefined : Math.min(Math.max(1, writes), MAX_BUFFER);
  const checker = new Checker(confined.program, model, searcher, { buffer });
  const answer = await orInvalid(() => checker.reach(confined.specification));
  const what = "the search for the same execution with another timing";
  if ("errors" in answer) {
    const [{ line, message }] = answer.errors;
    return {
      outcome: "undecided",
      limit: "states",
      reason: `${what} stopped at line ${line}: ${message}`,
    };
  }
  const { execution, limit } = answer;
  if (execution) {
    const saved = recording.failure.name;
    const { witness } = witnessOf(
      program,
      model,
      withoutInsertedSteps(execution),
      specification,
      saved,
    );
    return { outcome: isAlike(witness.name, saved) ? "reproduced" : "different", failure: witness };
  }
  // A run that fills a buffer with room for all the execution's writes is another execution.
  const isComplete = !limit || (limit === "buffer" && (writes ?? Infinity) <= MAX_BUFFER);
  return isComplete ? undefined : { outcome: "undecided", limit, reason: `${what} was cut short` };
}
