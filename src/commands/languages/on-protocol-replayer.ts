// A trace of a program on a protocol holds the program, and names the protocol as its model.

import { replaySubject } from "../../check/replay.js";
import { Searcher } from "../../check/searcher.js";
import { subjectOf } from "../../conform/run-trial.js";
import { readSettings } from "../../conform/saved-trial.js";
import { stage } from "../../conform/trial.js";
import { Checker } from "../../program/check/checker.js";
import { MEMORY_MODELS } from "../../program/memory/index.js";
import { namedCells } from "../../program/program.js";
import { unlessBeyondBound } from "../../protocol/replay/vocabulary.js";
import { loadHost } from "../inputs/on-protocol.js";
import { PROTOCOL_REPLAYER } from "./model-replayers.js";
import type { Replayer } from "./replayer.js";

export const ON_PROTOCOL_REPLAYER: Replayer = {
  load: PROTOCOL_REPLAYER.load,
  async replay(job) {
    const saved = readSettings(job.recording.settings);
    if ("stale" in saved) return { outcome: "stale", reason: saved.stale };
    const { program, against, config, define } = saved;
    const host = loadHost(job.sources[0], { config, define: { ...define, ...job.define } });
    const checker =
      against && new Checker(program, MEMORY_MODELS[against], new Searcher(job.limits));
    const { states: allowed, limit } =
      (await checker?.finalStates(namedCells(program.cells))) ?? {};
    if (limit) {
      const reason = "the search for the memory model's final states was cut short";
      return { outcome: "undecided", limit, reason };
    }
    const subject = subjectOf(stage(host, saved.trialFor({ allowed })));
    return unlessBeyondBound(await replaySubject(subject, job));
  },
};
