import { DEADLOCK, type Subject } from "../../check/subject.js";
import type { Model } from "../../core/model.js";
import { surveyOrder } from "../../core/order/survey.js";
import { soundSymmetry } from "../../core/symmetry.js";
import { readMurphi } from "../../murphi/lower.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import type { Source } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { PLAIN_NARRATOR } from "../../trace/narrator.js";
import { plainVocabulary } from "../../trace/plain-vocabulary.js";
import { sizesOf } from "../../trace/staleness.js";
import type { ModelOptions } from "./options.js";

export function murphiSubject(source: Source, options: ModelOptions): Subject {
  if (options.config !== undefined) {
    throw new InputError(
      unplaced("--config: a Murphi model has no configurations; use -D", source.name),
    );
  }
  const skipped = [...new Set(options.skip)];
  const model = withoutProperties(readMurphi(source, options), skipped);
  const { scalarsets, warnings } =
    options.symmetry === "off" ? { scalarsets: [], warnings: [] } : soundSymmetry(model);
  const deadlock = skipped.includes(DEADLOCK) ? "off" : (options.deadlock ?? "stuttering");
  const { define = {}, dialect = "cmurphi", symmetry = "exact", loopLimit } = options;
  return {
    language: "murphi",
    settings: {
      define,
      dialect,
      symmetry,
      deadlock,
      skip: skipped,
      loopLimit,
      sizes: sizesOf(model),
    },
    model,
    scalarsets,
    order: surveyOrder(model, scalarsets),
    warnings,
    deadlock,
    skipped,
    narrator: PLAIN_NARRATOR,
    vocabulary: () => plainVocabulary(model),
  };
}

/** The model without the named properties. An assumption is part of the model, and stays. */
function withoutProperties(model: Model, skip: readonly string[]): Model {
  const checked = model.properties.filter(({ kind }) => kind !== "assumption");
  const names = [...checked, ...model.marks].map(({ name }) => name).concat(DEADLOCK);
  for (const name of skip) {
    if (names.includes(name)) continue;
    const message = `--skip: the model has no property '${name}'${didYouMean(name, names)}`;
    throw new InputError(unplaced(message, model.span.source.name));
  }
  const properties = model.properties.filter(
    ({ kind, name }) => kind === "assumption" || !skip.includes(name),
  );
  return { ...model, properties };
}
