// A trial in the settings of a saved trace, which hold the program's whole text.

import { readProgram } from "../program/formats/index.js";
import type { Program } from "../program/program.js";
import type { Specification } from "../program/specification.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import { MODEL_TITLES, type MemoryModelName } from "../result/program.js";
import type { Recording } from "../result/saved-trace.js";
import { baseName, Source } from "../source/source.js";
import { readLayout, writeLayout } from "./drive/layout.js";
import { goalOf, type Staged, type Trial } from "./trial.js";

export const ON_PROTOCOL = "program on a protocol";

interface TrialSettings extends ConfigOptions {
  readonly program?: string;
  readonly text?: string[];
  readonly blocks?: string;
  readonly against?: MemoryModelName;
  /** A trace without these two starts from cold caches, and repeats no final load. */
  readonly warm?: boolean;
  readonly rereads?: boolean;
  /** Positions in the program's list of forbidden states. By default the goal decides. */
  readonly forbidden?: string[];
}

export function settingsOf({ host, trial }: Staged): Recording["settings"] {
  const { program, layout, against, forbidden, warm, rereads } = trial;
  return {
    ...host.options,
    blocks: writeLayout(program, layout),
    against,
    warm,
    rereads,
    forbidden: forbidden.map((each) => String(program.forbidden.indexOf(each))),
    program: baseName(program.source.name),
    text: program.source.text.split("\n"),
  } satisfies TrialSettings;
}

export interface SavedTrial extends ConfigOptions {
  readonly program: Program;
  readonly against?: MemoryModelName;
  /** The trial, given the final states that `against` allows. */
  trialFor(goal: Specification): Trial;
}

/** Gives the reason instead, if the settings describe no trial. */
export function readSettings(settings: Recording["settings"]): SavedTrial | { stale: string } {
  const saved = settings as TrialSettings;
  const { program: name, text, blocks, against, config, define, forbidden: positions } = saved;
  if (typeof name !== "string" || !Array.isArray(text) || typeof blocks !== "string") {
    return { stale: "it holds no program" };
  }
  if (against && !Object.hasOwn(MODEL_TITLES, against)) {
    return { stale: `there is no memory model '${against}'` };
  }
  const program = readProgram(new Source(name, text.join("\n")));
  const trialFor = (specification: Specification): Trial => {
    const goal = goalOf(program, specification);
    const forbidden = Array.isArray(positions)
      ? program.forbidden.filter((_, at) => positions.includes(String(at)))
      : goal.forbidden;
    const [warm, rereads] = [saved.warm === true, saved.rereads === true];
    return { program, layout: readLayout(program, blocks), ...goal, forbidden, warm, rereads };
  };
  return { program, against, config, define, trialFor };
}
