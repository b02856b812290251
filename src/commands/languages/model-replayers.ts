// Sets a model up as it was when its trace was saved.

import { replaySubject, type ReplayJob } from "../../check/replay.js";
import { untilStopped } from "../../check/stops.js";
import { checkProtocol } from "../../protocol/check/protocol.js";
import { configure } from "../../protocol/lower/configuration.js";
import { unlessBeyondBound } from "../../protocol/replay/vocabulary.js";
import type { Specification } from "../../protocol/spec/specification.js";
import type { Scalar } from "../../result/saved-trace.js";
import { diagnose, InputError, unplaced } from "../../source/diagnostic.js";
import { changedSize, sizesOf, type Sizes } from "../../trace/staleness.js";
import { paths } from "../inputs/folders.js";
import { isProtocol, loadModelSources, readSpecification } from "../inputs/models.js";
import { isSlicc } from "../inputs/slicc.js";
import { murphiSubject } from "./murphi.js";
import type { ModelOptions } from "./options.js";
import { protocolSubject } from "./protocol.js";
import type { Replayer } from "./replayer.js";

type ProtocolSettings = ModelOptions & { parameters?: Readonly<Record<string, Scalar>> };

const loaderOf =
  (wanted: "protocol" | "gem5 protocol" | "Murphi model"): Replayer["load"] =>
  (input) => {
    const sources = loadModelSources(input);
    const other = isProtocol(sources[0]) ? "protocol" : "Murphi model";
    if ((isSlicc(sources[0]) ? "gem5 protocol" : other) === wanted) return sources;
    throw new InputError(
      unplaced(`the trace is of a ${wanted}, and this is none`, sources[0].name),
    );
  };

export const MURPHI_REPLAYER: Replayer = {
  load: loaderOf("Murphi model"),
  async replay(job) {
    const saved = job.recording.settings as ModelOptions & { sizes?: Sizes };
    const define = { ...saved.define, ...job.define };
    const subject = await untilStopped(job.stops, () =>
      murphiSubject(job.sources[0], { ...saved, define }),
    );
    return replaySubject(subject, job, changedSize(saved.sizes ?? {}, sizesOf(subject.model)));
  },
};

export const SLICC_REPLAYER: Replayer = {
  load: loaderOf("gem5 protocol"),
  async replay(job) {
    const { replaySlicc } = await import("./slicc.js");
    const [source] = job.sources;
    const saved = job.recording.settings as ModelOptions;
    const define = { ...saved.define, ...job.define };
    const rubyConfig =
      saved.rubyConfig && paths().resolve(paths().dirname(source.name), saved.rubyConfig);
    return replaySlicc(job, { ...saved, define, rubyConfig });
  },
};

/** Every parameter keeps its saved value, since a bug that a new default hides is still there. */
export const PROTOCOL_REPLAYER: Replayer = {
  load: loaderOf("protocol"),
  async replay(job) {
    const saved = job.recording.settings as ProtocolSettings;
    const spec = readSpecification(job.sources[0]);
    const isParameter = (name: string): boolean => spec.constants.get(name)?.kind === "param";
    const parameters = Object.entries(saved.parameters ?? {});
    const kept = Object.fromEntries(parameters.filter(([name]) => isParameter(name)));
    const lost = parameters.find(([name]) => !isParameter(name));
    const config = saved.config && spec.configs.has(saved.config) ? saved.config : undefined;
    const define = { ...kept, ...job.define };
    const subject = await untilStopped(job.stops, () =>
      protocolSubject(job.sources[0], { ...saved, config, define }),
    );
    if (!lost) warnOfNewValues(spec, { ...saved, config }, job);
    const stale = lost && `the protocol has no parameter '${lost[0]}'`;
    return unlessBeyondBound(await replaySubject(subject, job, stale));
  },
};

function warnOfNewValues(spec: Specification, saved: ProtocolSettings, job: ReplayJob): void {
  const now = configure(checkProtocol(spec), saved).parameters;
  for (const [name, value] of Object.entries(saved.parameters ?? {})) {
    const declared = spec.constants.get(name);
    if (!declared || now[name] === value || Object.hasOwn(job.define, name)) continue;
    const message = `the trace keeps ${name}=${value}, though the protocol now gives it ${now[name]}; -D replaces it`;
    const isBuiltIn = !job.sources.some((source) => source.name === declared.name.source.name);
    job.warnings.push(diagnose(isBuiltIn ? spec.name : declared.name, message));
  }
}
