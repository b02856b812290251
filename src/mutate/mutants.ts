// From the places that can be edited to models that can be loaded.

import { InputError } from "../source/diagnostic.js";
import { applyEdit, type Edit, type ModelText, type Site } from "./edit.js";

export interface Mutant<Loaded> {
  readonly edit: Edit;
  /** Every command takes this as its input. */
  readonly model: ModelText;
  readonly loaded: Loaded;
}

/** By file, as `files` lists them, and then by position. Places that have no edit are left out. */
export const inTextOrder = (sites: readonly Site[], files: readonly string[]): Site[] =>
  sites
    .filter((site) => site.length > 0 && files.includes(site[0].file))
    .sort(
      ([a], [b]) =>
        files.indexOf(a.file) - files.indexOf(b.file) || a.replacement.start - b.replacement.start,
    );

/** The first edit of a site that `load` does not refuse. One that does not compile is no mutant. */
export function mutantAt<Loaded>(
  original: ModelText,
  site: Site,
  load: (model: ModelText) => Loaded,
): Mutant<Loaded> | undefined {
  for (const edit of site) {
    const model = applyEdit(original, edit);
    try {
      return { edit, model, loaded: load(model) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}
