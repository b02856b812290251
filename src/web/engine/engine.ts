// Answers the page's calls.

import { orInvalidSync } from "../../check/invalid.js";
import type { Limits } from "../../check/limits.js";
import { loadSource } from "../../commands/inputs/source.js";
import { sourcesOf } from "../../commands/inputs/sources.js";
import { programProblems } from "../../commands/problems.js";
import { kindOfFile } from "../../source/endings.js";
import type { Calls, Inspection, Job, Outcome, SceneRequest, Setup } from "../messages.js";
import { playableOf } from "../play/languages.js";
import { useFiles } from "./host.js";
import { work } from "./jobs.js";
import { Stage } from "./stage.js";
import { openTrace, saveTrace } from "./traces.js";

export class Engine implements Omit<Calls, "work"> {
  private known?: { readonly revision: number; readonly stage: Stage };

  inspect(request: SceneRequest): Inspection {
    const { files, path } = request.setup;
    useFiles(files);
    if (kindOfFile(path) === "program") {
      return { ...programProblems(loadSource(path)), sources: [path], configs: [] };
    }
    const inspected = orInvalidSync(() => {
      const stage = this.stageFor(request.setup);
      const { subject, configs } = stage.playable;
      const sources = [path, ...(subject.imports ?? []).map(({ name }) => name)];
      const { warnings } = subject;
      return { errors: [], warnings, sources, configs, scene: stage.scene(request) };
    });
    if ("scene" in inspected) return inspected;
    const sources = sourcesOf(loadSource(path)).sources.map(({ name }) => name);
    return { errors: inspected.errors, warnings: inspected.warnings, sources, configs: [] };
  }

  work({ setup, job }: { setup: Setup; job: Job }, limits: Limits): Promise<Outcome> {
    useFiles(setup.files);
    return work(setup, job, limits);
  }

  openTrace: Calls["openTrace"] = ({ setup, name, text }) => {
    useFiles(setup.files);
    return orInvalidSync(() => openTrace(setup, name, text));
  };

  saveTrace: Calls["saveTrace"] = ({ setup, ...run }) => {
    useFiles(setup.files);
    return orInvalidSync(() => ({ text: saveTrace(this.stageFor(setup).game, setup, run) }));
  };

  private stageFor({ revision, path, choices }: Setup): Stage {
    if (this.known?.revision !== revision) {
      this.known = { revision, stage: new Stage(playableOf(loadSource(path), choices)) };
    }
    return this.known.stage;
  }
}
