// Finds models: the user's files, and those that come with the package.

import { diagnosticOf } from "../../check/invalid.js";
import { readProtocol } from "../../protocol/read.js";
import type { Importer } from "../../protocol/spec/assemble.js";
import type { Specification } from "../../protocol/spec/specification.js";
import { InputError, reject, unplaced } from "../../source/diagnostic.js";
import { kindOfFile, USES } from "../../source/endings.js";
import { stemOf, type Source, type Sources } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { afterComments } from "../../source/tokens.js";
import { bundledPath, entriesOf, files, isFolder, paths, programsIn, statusOf } from "./folders.js";
import { isSlicc, readProgram } from "./slicc.js";
import { loadImport, loadSource, type Input } from "./source.js";

/** The names, without their ending, of the files in a folder of the bundled models. */
export function bundledNames(ending: string, folder = ""): string[] {
  const path = bundledPath("models", folder);
  return (isFolder(path) ? entriesOf(path) : [])
    .map(({ name }) => name)
    .filter((file) => file.endsWith(ending))
    .map((file) => file.slice(0, -ending.length))
    .sort();
}

const BUNDLED_ENDINGS = [".coh", ".m", ".slicc"];
const BUNDLED_NAME = /^[\w-]+(\/[\w-]+)?$/;

/** A file of that name comes first. A folder does not, as a protocol's variants lie in one. */
function fileOrBundled(path: string, written: string): string {
  const existing = statusOf(path);
  if ((existing && existing.kind !== "folder") || !BUNDLED_NAME.test(written)) return path;
  return (
    BUNDLED_ENDINGS.map((ending) => bundledPath("models", written + ending)).find(statusOf) ?? path
  );
}

export function loadModel(input: Input): Source {
  const source = loadSource(typeof input === "string" && input !== "-" ? findModel(input) : input);
  const kind = kindOfFile(source.name);
  if (kind === "program" || kind === "trace" || kind === "cat") {
    throw new InputError(unplaced(USES[kind], source.name));
  }
  return source;
}

function findModel(written: string): string {
  const path = fileOrBundled(written, written);
  if (statusOf(path) || !BUNDLED_NAME.test(written)) return path;
  if (isBundledProgram(written)) throw new InputError(unplaced(USES.program, written));
  const folder = written.includes("/") ? `${paths().dirname(written)}/` : "";
  const names = BUNDLED_ENDINGS.flatMap((ending) => bundledNames(ending, folder)).map(
    (name) => folder + name,
  );
  const hint = didYouMean(written, names) || "; 'fenceline list' shows those";
  throw new InputError(unplaced(`there is no such file or bundled model${hint}`, written));
}

const isBundledProgram = (name: string): boolean =>
  programsIn(bundledPath("litmus")).some(
    (path) => stemOf(path).toLowerCase() === name.toLowerCase(),
  );

/** By its ending, or if that says nothing, by how it starts. */
export function isProtocol(source: Source): boolean {
  if (isSlicc(source)) return false;
  const { name, text } = source;
  const kind = kindOfFile(name);
  if (kind === "protocol" || kind === "murphi") return kind === "protocol";
  return /^(\/\/|protocol\s)/.test(afterComments(text));
}

type Revise = (imported: Source) => Source;

export const readSpecification = (
  source: Source,
  onImport?: (source: Source) => void,
  revise?: Revise,
): Specification => readProtocol(source, importerFor(source, onImport, revise));

/** `revise` may put another text in the place of each file that is imported. */
export function importerFor(
  source: Source,
  onImport?: (source: Source) => void,
  revise: Revise = (imported) => imported,
): Importer {
  return (written) => {
    const beside = paths().isAbsolute(written.text)
      ? written.text
      : paths().join(paths().dirname(written.source.name), written.text);
    const path = fileOrBundled(beside, written.text);
    try {
      const imported = revise(loadImport(source, path));
      onImport?.(imported);
      return { source: imported, identity: files().realPath(path) };
    } catch (error) {
      return reject(written, `${path}: ${diagnosticOf(error).message}`);
    }
  };
}

export function loadModelSources(input: Input): Sources {
  const sources: [Source, ...Source[]] = [loadModel(input)];
  if (isProtocol(sources[0])) readSpecification(sources[0], (each) => sources.push(each));
  if (isSlicc(sources[0])) sources.push(...readProgram(sources[0]).included);
  return sources;
}

/** For a command that cannot use a Murphi model, and says so with `refusal`. */
export function loadProtocol(input: Input, refusal: string): Specification {
  const source = loadModel(input);
  if (isSlicc(source)) throw new InputError(unplaced(USES.slicc, source.name));
  if (!isProtocol(source)) throw new InputError(unplaced(refusal, source.name));
  return readSpecification(source);
}
