import type { Model } from "../core/model.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { didYouMean } from "../source/suggest.js";

export const DEADLOCK = "deadlock";

/** The model without the named properties. An assumption is part of the model, and stays. */
export function withoutProperties(model: Model, skip: readonly string[]): Model {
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
