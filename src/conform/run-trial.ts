// Loads a protocol for programs to run on, and gives their trials to the model checker.

import type { Searcher } from "../check/searcher.js";
import type { Subject } from "../check/subject.js";
import { loadProtocol } from "../commands/inputs/models.js";
import type { Input } from "../commands/inputs/source.js";
import { checkSubject, record } from "../commands/verify.js";
import type { ConfigOptions } from "../protocol/lower/configuration.js";
import { Host } from "./drive/host.js";
import { detailOf } from "./present/detail.js";
import { drivenVocabulary } from "./present/vocabulary.js";
import { ON_PROTOCOL, settingsOf } from "./saved-trial.js";
import { decide, witnessOf, type Staged, type Trial, type TrialResult } from "./trial.js";

export interface OnOptions extends ConfigOptions {
  /** The protocol that runs the program, in place of a memory model. */
  readonly on?: Input;
  /** Which variables share a block, as in `x+y,z`. By default none do. */
  readonly blocks?: string;
  /** Starts from empty caches only. By default the program also starts from warm ones. */
  readonly cold?: boolean;
}

export interface Extras {
  /** Adds a `recording` to a failure. */
  readonly record?: boolean;
  /** Adds what only a page needs. */
  readonly detail?: boolean;
}

export function loadHost(input: Input, { config, define }: ConfigOptions): Host {
  const spec = loadProtocol(input, "a program runs on a .coh protocol, and this is none");
  return new Host(spec, { config, define });
}

export const subjectOf = (staged: Staged): Subject => ({
  language: ON_PROTOCOL,
  settings: settingsOf(staged),
  model: staged.driven.model,
  scalarsets: [],
  deadlock: "off",
  skipped: [],
  warnings: [],
  narrator: staged.narrator,
  vocabulary: () => drivenVocabulary(staged.driven),
});

/** A failure has been replayed by the interpreter. */
export const runTrial = (
  host: Host,
  trial: Trial,
  searcher: Searcher,
  extras: Extras = {},
): Promise<TrialResult> => decide(host, trial, (staged) => check(staged, searcher, extras));

async function check(staged: Staged, searcher: Searcher, extras: Extras): Promise<TrialResult> {
  const { trial, driven, narrator, on } = staged;
  const subject = subjectOf(staged);
  const result = await checkSubject(subject, searcher.limits, [], searcher.began);
  const { warnings, states, transitions, depth, resources, confirmed } = result;
  const file = trial.program.source.name;
  const summary = { file, on, warnings, states, transitions, depth, resources };
  if (result.verdict === "incomplete") {
    return { report: { verdict: "incomplete", limit: result.limit, ...summary } };
  }
  if (!confirmed) return { report: { verdict: "pass", ...summary } };
  const { failure, finalState } = witnessOf(staged, confirmed);
  const added = {
    ...(extras.record && { recording: await record(subject, confirmed) }),
    ...(extras.detail && { detail: detailOf(driven, narrator, confirmed.run) }),
  };
  return { report: { verdict: "fail", ...summary, failure, ...added }, finalState };
}
