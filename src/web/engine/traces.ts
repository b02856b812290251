// Opens and saves the files of `--trace`.

import { hashSources } from "../../check/digest.js";
import { loadModel, loadModelSources } from "../../commands/inputs/models.js";
import { hashText } from "../../kernel/byte-hash.js";
import { NO_FAILURE, type SavedTrace, type Scalar } from "../../result/saved-trace.js";
import { InputError, reject, unplaced } from "../../source/diagnostic.js";
import { baseName, Source } from "../../source/source.js";
import { readTrace, spanOfField, writeTrace } from "../../trace/file.js";
import type { FoundRun, OpenedTrace, Setup } from "../messages.js";
import type { Game } from "../play/game.js";
import { playableOf } from "../play/languages.js";
import { PACKAGE_FOLDER, type Choices } from "../workspace.js";
import { runOf } from "./jobs.js";

const STEPPED = ["protocol", "murphi", "slicc"];
const BUNDLED = `${PACKAGE_FOLDER}/models/`;

/** A trace is played on the open model, unless it names another file that the page has. */
export function openTrace(setup: Setup, name: string, text: string): OpenedTrace {
  const file = new Source(name, text);
  const trace = readTrace(file, hashText);
  if (!STEPPED.includes(trace.language)) {
    reject(
      spanOfField(file, "language"),
      "the explorer opens traces of models; 'replay' runs this one",
    );
  }
  const source = loadModel(modelOf(setup, trace));
  const { kind, name: property, message, loop } = trace.failure;
  const cycle = loop === undefined ? "" : ` The steps after step ${loop} repeat for ever.`;
  const summary = `The trace was saved for a failure of ${property}${message ? `: ${message}` : ""}.${cycle}`;
  const run = runOf(trace, summary);
  if (!run) {
    throw new InputError(unplaced(`this trace has no steps, as its ${kind} was missed`, name));
  }
  return { ...run, path: source.name, choices: choicesOf(trace, source, setup.choices) };
}

/** The user's own model comes before a bundled one, since it may be the fix for that. */
function modelOf({ path, files }: Setup, { model }: SavedTrace): string {
  if (!path.startsWith(PACKAGE_FOLDER)) return path;
  if ("bundled" in model) return model.bundled;
  const named = [path, ...Object.keys(files)].filter((it) => baseName(it) === baseName(model.path));
  const isSame = (each: string): boolean =>
    hashSources(loadModelSources(each), hashText) === model.hash;
  return (named.length > 2 && named.find(isSame)) || (named[0] ?? path);
}

type Parameters = Readonly<Record<string, Scalar>>;

/** As in a replay, every parameter keeps its saved value. */
function choicesOf(trace: SavedTrace, source: Source, { rubyConfig }: Choices): Choices {
  const { parameters = {}, config, ...settings } = trace.settings;
  const { define, skip, symmetry, deadlock, dialect, loopLimit, ordered, unordered } =
    settings as Choices;
  const kept = { skip, symmetry, deadlock, dialect, loopLimit, ordered, unordered, rubyConfig };
  const { subject: plain, configs } = playableOf(source, { rubyConfig });
  if (plain.language !== trace.language) {
    throw new InputError(unplaced("the trace is of a model in another language", source.name));
  }
  const choices = { ...kept, define, config: configs.find((each) => each === config) };
  const now = (playableOf(source, choices).subject.settings.parameters ?? {}) as Parameters;
  const changed = Object.entries(parameters as Parameters).filter(
    ([name, value]) => name in now && now[name] !== value,
  );
  return { ...choices, define: { ...define, ...Object.fromEntries(changed) } };
}

/** A run on which nothing fails expects just that, and so guards a race that was played by hand. */
export function saveTrace(game: Game, { path }: Setup, { steps, finding }: FoundRun): string {
  const { run } = game.play(steps);
  const failing = run.flatMap((_, at) => game.failureOf(run.slice(0, at + 1)) ?? []).at(-1);
  const failure = finding?.failure ?? (failing && game.recorder.record(failing).failure);
  const [start, ...rest] = run.map((turn, at) => ({
    ...game.keyOf(turn),
    changes: game.recorder.changes(turn, run[at - 1]?.state),
  }));
  const name = path.startsWith(BUNDLED)
    ? { bundled: path.slice(BUNDLED.length).replace(/\.\w+$/, "") }
    : { path: baseName(path) };
  const { language, settings } = game.subject;
  const trace: SavedTrace = {
    expect: failure ? "reproduced" : "fixed",
    model: { ...name, hash: hashSources(loadModelSources(path), hashText) },
    ...{ language, settings, failure: failure ?? NO_FAILURE, start, steps: rest },
  };
  return writeTrace(trace, hashText);
}
