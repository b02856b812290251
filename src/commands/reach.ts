import { orInvalid } from "../check/invalid.js";
import {
  checkerFor,
  defaultModelWarnings,
  failureFields,
  specificationOf,
  type ReachOptions,
} from "../program/check/setup.js";
import { witnessOf } from "../program/run/witness.js";
import type { ReachResult } from "../result/program.js";
import { loadProgram } from "./inputs/programs.js";
import type { Input } from "./inputs/source.js";

/** Can the program reach a forbidden state? */
export const reach = (input: Input, options: ReachOptions = {}): Promise<ReachResult> =>
  orInvalid(async (warnings): Promise<ReachResult> => {
    const checker = checkerFor(loadProgram(input), options);
    const { program, model, buffer, searcher } = checker;
    warnings.push(...defaultModelWarnings(checker, options));
    const specification = await specificationOf(checker, options, warnings);
    const answer = specification.limit ? undefined : await checker.reach(specification);
    const found =
      answer?.execution &&
      (await failureFields(witnessOf(program, model, answer.execution, specification), options));
    const limit = specification.limit ?? answer?.limit;
    const summary = {
      file: program.source.name,
      model: model.name,
      warnings,
      buffer: answer?.buffer ?? buffer,
      ...(answer?.counts ?? { states: 0, transitions: 0, depth: 0 }),
      resources: searcher.resources,
    };
    if (found) return { verdict: "fail", ...summary, ...found };
    return limit ? { verdict: "incomplete", limit, ...summary } : { verdict: "pass", ...summary };
  });
