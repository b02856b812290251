// Only a run that needs this loads it.

import { replaySubject, type ReplayJob } from "../../check/replay.js";
import { untilStopped } from "../../check/stops.js";
import { DEADLOCK, type Subject } from "../../check/subject.js";
import { soundSymmetry } from "../../core/symmetry.js";
import { writeMurphi } from "../../murphi/export/index.js";
import { drawGraphs } from "../../protocol/present/dot.js";
import { drawTables } from "../../protocol/present/tables.js";
import type { Replayed } from "../../result/replay.js";
import type { ExportResult } from "../../result/result.js";
import { lowerSlicc, type Lowered, type LowerOptions } from "../../slicc/lower/model.js";
import { detailOf } from "../../slicc/present/detail.js";
import { graphsOf, gridsOf } from "../../slicc/present/drawings.js";
import { sliccNarrator } from "../../slicc/present/narrator.js";
import { assumptionsOf, presentResult, reachedIn } from "../../slicc/present/result.js";
import { sliccVocabulary } from "../../slicc/present/vocabulary.js";
import { readRubyConfig } from "../../slicc/setup/python.js";
import { CUT_OFF } from "../../slicc/system/bounds.js";
import { checkProtocol } from "../../slicc/types/check.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import type { Source } from "../../source/source.js";
import { paths } from "../inputs/folders.js";
import { findRubyConfig, readProgram } from "../inputs/slicc.js";
import { loadSource } from "../inputs/source.js";
import type { ExportOptions, ModelOptions } from "./options.js";

function lower(
  source: Source,
  options: ModelOptions & LowerOptions,
): Lowered & { imports: Source[] } {
  if (options.config !== undefined) {
    throw new InputError(
      unplaced(
        "--config: a gem5 protocol has no named configurations; use -D, or --ruby-config for its Python file",
        source.name,
      ),
    );
  }
  const program = readProgram(source);
  const protocol = checkProtocol(program);
  const { rubyConfig } = options;
  const script = rubyConfig === undefined ? findRubyConfig(program) : loadSource(rubyConfig);
  const imports = [...program.included, ...(script ? [script] : [])];
  return { ...lowerSlicc(protocol, script && readRubyConfig(script, protocol), options), imports };
}

export function sliccSubject(
  source: Source,
  options: ModelOptions & LowerOptions,
): Subject & { lowered: Lowered } {
  const skip = [...(options.skip ?? []), ...(options.deadlock === "off" ? [DEADLOCK] : [])];
  const lowered = lower(source, { ...options, skip });
  const { model, system, imports, warnings } = lowered;
  const { define = {}, symmetry = "exact", ordered = [], unordered = [] } = options;
  // Like the protocol's own files, the script is found again wherever they have moved together.
  const rubyConfig =
    options.rubyConfig && paths().relative(paths().dirname(source.name), options.rubyConfig);
  return {
    language: "slicc",
    settings: { define, symmetry, skip, ordered, unordered, rubyConfig },
    ...{ model, imports, warnings, lowered },
    scalarsets: symmetry === "off" ? [] : soundSymmetry(model).scalarsets,
    // Deadlock is one of the invariants.
    deadlock: "off",
    skipped: system.plan.skipped,
    narrator: sliccNarrator(lowered),
    vocabulary: () => sliccVocabulary(lowered),
    optionalCovers: new Set(model.marks.map(({ name }) => name)),
    walkHints: { actors: system.agents[0].id, kindOf: (rule) => rule.name },
    present: (result, confirmed) => ({
      ...presentResult(lowered, result, confirmed?.tag),
      ...(options.detail && { detail: detailOf(lowered, reachedIn(result), confirmed?.run ?? []) }),
    }),
  };
}

/** A run that a bound cuts off shows neither that its failure is there nor that it is gone. */
export async function replaySlicc(job: ReplayJob, options: ModelOptions): Promise<Replayed> {
  const subject = await untilStopped(job.stops, () =>
    sliccSubject(job.sources[0], { ...options, purpose: "replay" }),
  );
  const replayed = await replaySubject(subject, job);
  if (replayed.outcome !== "different" || replayed.failure.name !== CUT_OFF) return replayed;
  const reason = `${CUT_OFF}; raise QUEUE, COPIES or MAX_INT with -D`;
  return { outcome: "undecided", limit: "buffer", reason };
}

export function exportSlicc(source: Source, options: ExportOptions): ExportResult {
  const lowered = lower(source, { ...options, purpose: "export" });
  const { model, system, warnings } = lowered;
  const { protocol, settings } = system.plan;
  const name = protocol.name.text;
  if (options.to !== "murphi") {
    const text =
      options.to === "dot"
        ? drawGraphs(name, graphsOf(protocol))
        : drawTables(name, gridsOf(protocol));
    return { verdict: "pass", warnings: [], text };
  }
  if (options.dialect === "cmurphi") {
    const reason =
      "CMurphi cannot change the messages within a multiset, as parking needs; export for Rumur";
    throw new InputError(unplaced(`--dialect: ${reason}`, source.name));
  }
  const used = Object.entries(settings.used).map((pair) => pair.join("="));
  const header = [`${name}, exported by Fenceline`, used.join(" "), ...assumptionsOf(lowered)];
  return {
    verdict: "pass",
    warnings,
    text: writeMurphi(model, "rumur", header),
  };
}
