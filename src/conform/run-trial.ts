// Gives the trial of a program on a protocol to the model checker.

import { checkSubject } from "../check/check.js";
import { record } from "../check/record.js";
import type { Searcher } from "../check/searcher.js";
import type { Subject } from "../check/subject.js";
import { noFinalState } from "../program/warnings.js";
import { boundCovers, judgeBounds } from "../protocol/present/bounds.js";
import type { CheckedResult } from "../result/result.js";
import { HostProtocol } from "./drive/host.js";
import { detailOf } from "./present/detail.js";
import { drivenVocabulary } from "./present/vocabulary.js";
import { ON_PROTOCOL, settingsOf } from "./saved-trial.js";
import { decide, witnessOf, type Staged, type Trial, type TrialResult } from "./trial.js";

export interface Extras {
  /** Adds a `recording` to a failure. */
  readonly record?: boolean;
  /** Adds what only a page needs. */
  readonly detail?: boolean;
}

export const subjectOf = (staged: Staged): Subject => ({
  language: ON_PROTOCOL,
  settings: settingsOf(staged),
  model: staged.driven.model,
  scalarsets: [],
  deadlock: "off",
  skipped: [],
  warnings: [],
  optionalCovers: new Set(boundCovers(staged.driven)),
  narrator: staged.narrator,
  vocabulary: () => drivenVocabulary(staged.driven),
});

/** A failure has been replayed by the interpreter. */
export const runTrial = (
  host: HostProtocol,
  trial: Trial,
  searcher: Searcher,
  extras: Extras = {},
): Promise<TrialResult> => decide(host, trial, (staged) => check(staged, searcher, extras));

async function check(staged: Staged, searcher: Searcher, extras: Extras): Promise<TrialResult> {
  const { trial, driven, narrator, on } = staged;
  const subject = subjectOf(staged);
  const { confirmed, ...checked } = await checkSubject(
    subject,
    searcher.limits,
    [],
    searcher.began,
  );
  const result = judgeBounds(driven, checked as CheckedResult);
  const { warnings, states, transitions, depth, resources } = result;
  const file = trial.program.source.name;
  const summary = { file, on, warnings, states, transitions, depth, resources };
  if (result.verdict === "incomplete") {
    return { report: { verdict: "incomplete", limit: result.limit, ...summary } };
  }
  if (!confirmed) {
    const finish = driven.model.rules.findIndex((rule) => driven.turns.get(rule) === "finish");
    const vacuous = result.rules[finish].fired > 0 ? [] : noFinalState(trial.program);
    return { report: { verdict: "pass", ...summary, warnings: [...warnings, ...vacuous] } };
  }
  const { failure, finalState } = witnessOf(staged, confirmed);
  const added = {
    ...(extras.record && { recording: await record(subject, confirmed) }),
    ...(extras.detail && { detail: detailOf(driven, narrator, confirmed.run) }),
  };
  return { report: { verdict: "fail", ...summary, failure, ...added }, finalState };
}
