// Finds programs: the user's files, and those that come with the package.

import { InputError, unplaced } from "../../source/diagnostic.js";
import { USES } from "../../source/endings.js";
import { stemOf, type Source, type Sources } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { bundledPath, isFolder, programsIn, statusOf } from "./folders.js";
import { bundledNames } from "./models.js";
import { loadSource, type Input } from "./source.js";

/** A program's name is that of its file, without folder and ending. */
export const bundledPrograms = (): { name: string; path: string }[] =>
  programsIn(bundledPath("litmus")).map((path) => ({ name: stemOf(path), path }));

export const bundledProgram = (name: string): string | undefined =>
  bundledPrograms().find((program) => program.name.toLowerCase() === name.toLowerCase())?.path;

/** A file of that name comes first. */
export function loadProgram(input: Input): Source {
  if (typeof input !== "string" || input === "-" || !/^[\w+-]+$/.test(input)) {
    return loadSource(input);
  }
  const existing = statusOf(input);
  const path =
    existing && existing.kind !== "folder" ? input : (bundledProgram(input) ?? (existing && input));
  if (path) return loadSource(path);
  if (bundledNames(".coh").includes(input)) throw new InputError(unplaced(USES.protocol, input));
  const hint =
    didYouMean(
      input,
      bundledPrograms().map(({ name }) => name),
    ) || "; 'fenceline list' shows those";
  throw new InputError(unplaced(`there is no such file or bundled program${hint}`, input));
}

/** The programs in a folder, or else the input itself. */
export function filesOf(input: Input): Input[] {
  if (typeof input !== "string" || !isFolder(input)) return [input];
  const files = programsIn(input);
  if (files.length === 0) {
    throw new InputError(unplaced("this folder has no .litmus, .sisd or .rmm file", input));
  }
  return files;
}

export const loadProgramSources = (input: Input): Sources => [loadProgram(input)];
