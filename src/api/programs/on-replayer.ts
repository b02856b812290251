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
import { goalOf, loadHost, stage, type OnOptions } from "./on-protocol.js";
import { Searcher } from "./searcher.js";

interface Saved extends OnOptions {
  readonly program?: string;
  readonly text?: string[];
  readonly against?: MemoryModelName;
  /** A trace without these three was made from cold caches, and repeats no final load. */
  readonly warm?: boolean;
  readonly rereads?: boolean;
  /** Positions in the program's list of forbidden states. By default the goal decides. */
  readonly forbidden?: string[];
}

export const ON_PROTOCOL_REPLAYER: Replayer = {
  load: PROTOCOL_REPLAYER.load,
  async replay(job) {
    const saved = job.recording.settings as Saved;
    const { program: name, text, blocks, against, config, define } = saved;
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
    const goal = goalOf(program, { allowed });
    const positions = saved.forbidden;
    const forbidden = Array.isArray(positions)
      ? program.forbidden.filter((_, at) => positions.includes(String(at)))
      : goal.forbidden;
    const [warm, rereads] = [saved.warm === true, saved.rereads === true];
    const trial = { program, layout, ...goal, forbidden, warm, rereads };
    return replaySubject(stage(host, trial).subject, job);
  },
};
