// Finds models: the user's files, and those that come with the package.

import { readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { assemble } from "../protocol/spec/assemble.js";
import type { Specification } from "../protocol/spec/specification.js";
import { InputError, reject, unplaced } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import { loadSource, type Input } from "./input.js";

export const MODELS = fileURLToPath(new URL("../../models/", import.meta.url));

export function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The names, without their ending, of the files in a folder of the bundled models. */
export function bundledNames(ending: string, folder = ""): string[] {
  const files = statOf(join(MODELS, folder))?.isDirectory()
    ? readdirSync(join(MODELS, folder))
    : [];
  return files
    .filter((file) => file.endsWith(ending))
    .map((file) => file.slice(0, -ending.length))
    .sort();
}

const BUNDLED_NAME = /^[\w-]+(\/[\w-]+)?$/;

/** A file of that name comes first. A folder does not, as a protocol's variants lie in one. */
function resolve(path: string, written: string): string {
  const existing = statOf(path);
  if ((existing && !existing.isDirectory()) || !BUNDLED_NAME.test(written)) return path;
  return [".coh", ".m"].map((ending) => join(MODELS, written + ending)).find(statOf) ?? path;
}

export function loadModel(input: Input): Source {
  if (typeof input !== "string" || input === "-") return loadSource(input);
  const path = resolve(input, input);
  if (statOf(path) || !BUNDLED_NAME.test(input)) return loadSource(path);
  const folder = input.includes("/") ? `${dirname(input)}/` : "";
  const names = [".coh", ".m"]
    .flatMap((ending) => bundledNames(ending, folder))
    .map((name) => folder + name);
  const hint = didYouMean(input, names) || "; 'fenceline list' shows those";
  throw new InputError(unplaced(`there is no such file or bundled model${hint}`, input));
}

/** By its ending, or if that says nothing, by how it starts. */
export function isProtocol({ name, text }: Source): boolean {
  if (/\.(coh|m)$/i.test(name)) return /coh$/i.test(name);
  return /^\s*(\/\/|protocol\s)/.test(text.replace(/^\s*\/\*[^]*?\*\//, ""));
}

export const readSpecification = (
  source: Source,
  onImport?: (source: Source) => void,
): Specification =>
  assemble(source, (written) => {
    const beside = isAbsolute(written.text)
      ? written.text
      : join(dirname(written.source.name), written.text);
    const path = resolve(beside, written.text);
    try {
      const imported = loadSource(path === "-" ? "./-" : path);
      onImport?.(imported);
      return { source: imported, identity: realpathSync(path) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return reject(written, `${path}: ${error.message}`);
    }
  });

/** A file, and then all that it imports or extends. */
export type Sources = readonly [Source, ...Source[]];

export function loadModelSources(input: Input): Sources {
  const sources: [Source, ...Source[]] = [loadModel(input)];
  if (isProtocol(sources[0])) readSpecification(sources[0], (each) => sources.push(each));
  return sources;
}
