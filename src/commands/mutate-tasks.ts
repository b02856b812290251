// The parts of `mutate` that run on other threads.

import { refusal } from "../check/invalid.js";
import type { Limits } from "../check/limits.js";
import { Stopped } from "../check/stops.js";
import type { Edit, ModelText, Site } from "../mutate/edit.js";
import { judge, searchBaseline, type Baseline } from "../mutate/judge.js";
import { mutantAt } from "../mutate/mutants.js";
import type { Judgement, MutantResult } from "../result/mutate.js";
import type { InvalidResult, Limit } from "../result/result.js";
import { InputError } from "../source/diagnostic.js";
import type { ModelOptions } from "./languages/options.js";
import { loadMutant, subjectOf } from "./mutants.js";

interface Task {
  readonly model: ModelText;
  /** When the time is up, on the clock of `Date.now`, which all threads share. */
  readonly endsAt: number;
}

export interface Configured {
  readonly name: string;
  /** As `--config` takes it. A SLICC protocol has none. */
  readonly config?: string;
}

export interface SiteTask extends Task {
  readonly site: Site;
  readonly mistakes: number;
  /** In the order in which they are tried. */
  readonly baselines: readonly (Configured & Baseline)[];
}

const untilEnd = (limits: Limits, { endsAt }: Task): Limits => ({
  ...limits,
  timeout: (endsAt - Date.now()) / 1000,
});

export async function searchOriginal(
  task: Task,
  options: ModelOptions = {},
): Promise<Baseline | InvalidResult | { readonly limit: Limit }> {
  try {
    return await searchBaseline(subjectOf(task.model, options), untilEnd(options, task));
  } catch (error) {
    return error instanceof Stopped ? { limit: error.limit } : refusal(error);
  }
}

/** Of a mutant's outcomes in several configurations, the one that comes first here is its outcome. */
const PRECEDENCE = ["caught", "undecided", "survived", "equivalent"];
/** Likewise for the evidence of equivalence, since a row that runs anywhere has run. */
const EVIDENCE = ["same-transitions", "never-runs", "same-code"];

const rankOf = (judgement: Judgement): number =>
  PRECEDENCE.indexOf(judgement.outcome) +
  (judgement.outcome === "equivalent" ? EVIDENCE.indexOf(judgement.evidence) : 0);

/** Gives nothing if no edit of the site compiles in every configuration that it is tried in. */
export async function judgeSite(
  task: SiteTask,
  options: ModelOptions = {},
): Promise<MutantResult | undefined> {
  const { model, mistakes, baselines } = task;
  let { site } = task;
  let best: MutantResult | undefined;
  for (const baseline of baselines) {
    const configured = { ...options, config: baseline.config };
    const mutant = mutantAt(model, site, (edited) => loadMutant(edited, mistakes, configured));
    if (!mutant) return undefined;
    const { edit, loaded } = mutant;
    site = [edit];
    try {
      const judgement = await judge(loaded, edit, baseline, untilEnd(options, task));
      if (!best || rankOf(judgement) < rankOf(best)) {
        best = resultOf(edit, judgement, baseline.name);
      }
    } catch (error) {
      if (error instanceof InputError) return undefined;
      if (!(error instanceof Stopped)) throw error;
      return resultOf(edit, { outcome: "undecided", limit: error.limit }, baseline.name);
    }
    if (best?.outcome === "caught") break;
  }
  return best;
}

export function resultOf(
  { file, line, column, kind, edit, replacement }: Edit,
  judgement: Judgement,
  config?: string,
): MutantResult {
  const decidedIn = judgement.outcome === "equivalent" ? undefined : config;
  return { file, line, column, kind, edit, ...judgement, config: decidedIn, replacement };
}
