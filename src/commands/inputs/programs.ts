// Finds programs: the user's files, and those that come with the package.

import { join } from "node:path";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { kindOfFile, USES } from "../../source/endings.js";
import { stemOf, type Source } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { entriesOf, statOf } from "./folders.js";
import { bundledNames, LITMUS } from "./models.js";
import { loadSource, type Input } from "./source.js";

const isProgramFile = (name: string): boolean => kindOfFile(name) === "program";

/** So that `MP` comes before `MP+fences`. */
const stem = (name: string): string => name.replace(/\.(?=\w+$)/, " ");

/** The programs in a folder and below it, in a fixed order. Links to folders are not followed. */
export function programsIn(folder: string): string[] {
  return entriesOf(folder)
    .sort((a, b) => (stem(a.name) < stem(b.name) ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return programsIn(path);
      return isProgramFile(entry.name) && (statOf(path)?.isFile() ?? true) ? [path] : [];
    });
}

/** A program's name is that of its file, without folder and ending. */
export const bundledPrograms = (): { name: string; path: string }[] =>
  programsIn(LITMUS).map((path) => ({ name: stemOf(path), path }));

export const bundledProgram = (name: string): string | undefined =>
  bundledPrograms().find((program) => program.name.toLowerCase() === name.toLowerCase())?.path;

/** A file of that name comes first. */
export function loadProgram(input: Input): Source {
  if (typeof input !== "string" || input === "-" || !/^[\w+-]+$/.test(input)) {
    return loadSource(input);
  }
  const existing = statOf(input);
  const path =
    existing && !existing.isDirectory() ? input : (bundledProgram(input) ?? (existing && input));
  if (path) return loadSource(path);
  if (bundledNames(".coh").includes(input)) throw new InputError(unplaced(USES.protocol, input));
  const hint =
    didYouMean(
      input,
      bundledPrograms().map(({ name }) => name),
    ) || "; 'fenceline list' shows those";
  throw new InputError(unplaced(`there is no such file or bundled program${hint}`, input));
}
