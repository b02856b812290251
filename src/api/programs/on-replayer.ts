// A trace of a program on a protocol holds the program, and names the protocol as its model.

import { readProgram } from "../../program/formats/index.js";
import { MEMORY_MODELS } from "../../program/memory/index.js";
import { namedCells } from "../../program/program.js";
import { readLayout } from "../../protocol/drive/workload.js";
import { MODEL_TITLES, type MemoryModelName } from "../../result/program.js";
import { Source } from "../../source/source.js";
import { PROTOCOL_REPLAYER } from "../model-replayers.js";
import { replaySubject } from "../replay-subject.js";
import type { Replayer } from "../replayer.js";
import { Checker } from "./checker.js";
import { loadHost, stage, type OnOptions } from "./on-protocol.js";
import { Searcher } from "./searcher.js";

type Saved = OnOptions & { program?: string; text?: string[]; against?: MemoryModelName };

export const ON_PROTOCOL_REPLAYER: Replayer = {
  load: PROTOCOL_REPLAYER.load,
  async replay(job) {
    const {
      program: name,
      text,
      blocks,
      against,
      config,
      define,
    } = job.recording.settings as Saved;
    if (typeof name !== "string" || !Array.isArray(text) || typeof blocks !== "string") {
      return { outcome: "stale", reason: "it holds no program" };
    }
    if (against && !Object.hasOwn(MODEL_TITLES, against)) {
      return { outcome: "stale", reason: `there is no memory model '${against}'` };
    }
    const program = readProgram(new Source(name, text.join("\n")));
    const host = loadHost(job.sources[0], { config, define: { ...define, ...job.define } });
    const checker =
      against && new Checker(program, MEMORY_MODELS[against], new Searcher(job.limits));
    const { states: allowed, limit } =
      (await checker?.finalStates(namedCells(program.cells))) ?? {};
    if (limit) {
      const reason = "the search for the memory model's final states was cut short";
      return { outcome: "undecided", limit, reason };
    }
    const layout = readLayout(program, blocks);
    return replaySubject(stage(host, { program, layout, goal: { allowed } }).subject, job);
  },
};
