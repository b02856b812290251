// Finds the files of a gem5 protocol: its includes, and its Python configuration.

import { diagnosticOf } from "../../check/invalid.js";
import { host } from "../../host/current.js";
import { readSlicc, type Program } from "../../slicc/read.js";
import { InputError, reject, unplaced } from "../../source/diagnostic.js";
import { endingOf, kindOfFile } from "../../source/endings.js";
import type { Source } from "../../source/source.js";
import { afterComments } from "../../source/tokens.js";
import { entriesOf, files, isFile, isFolder, paths } from "./folders.js";
import { loadImport, loadSource } from "./source.js";

/** By its ending, or if that says nothing, by how it starts. */
export function isSlicc({ name, text }: Source): boolean {
  const kind = kindOfFile(name);
  if (kind) return kind === "slicc";
  return endingOf(name) === ".sm" || /^(protocol|include)\s*"/.test(afterComments(text, /\/\/.*/y));
}

/** The folder of a file, and those above it, written as the file's own path is. */
function foldersAbove({ name }: Source): string[] {
  if (!host().files) return [];
  const folders = [paths().dirname(name)];
  for (;;) {
    const last = folders[folders.length - 1];
    const above = paths().join(last, "..");
    if (paths().resolve(above) === paths().resolve(last)) return folders;
    folders.push(above);
  }
}

/** As in gem5, an include lies beside the file that names it, or among gem5's own protocols. */
export function readProgram(source: Source, onInclude?: (source: Source) => void): Program {
  if (endingOf(source.name) === ".sm") {
    throw new InputError(
      unplaced(
        "this is one part of a protocol; name the .slicc file that includes it",
        source.name,
      ),
    );
  }
  const stock = foldersAbove(source).map((it) => paths().join(it, "src/mem/ruby/protocol"));
  return readSlicc(source, (written) => {
    if (!host().files) return undefined;
    const folders = [paths().dirname(written.source.name), ...stock];
    const path = paths().isAbsolute(written.text)
      ? [written.text].find(isFile)
      : folders.map((folder) => paths().join(folder, written.text)).find(isFile);
    if (!path) return undefined;
    try {
      const included = loadImport(source, path);
      onInclude?.(included);
      return { source: included, identity: files().realPath(path) };
    } catch (error) {
      return reject(written, `${path}: ${diagnosticOf(error).message}`);
    }
  });
}

const scriptsIn = (folder: string, depth: number): string[] =>
  entriesOf(folder)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = paths().join(folder, entry.name);
      if (entry.isFolder) return depth > 0 ? scriptsIn(path, depth - 1) : [];
      return entry.name.endsWith(".py") && isFile(path) ? [path] : [];
    });

/**
 * The script that has the protocol's name, beside it or in `configs/ruby`. Failing that, the only
 * one under `configs` that makes message buffers and insists on this protocol.
 */
export function findRubyConfig({ source, name }: Program): Source | undefined {
  const folders = foldersAbove(source);
  if (folders.length === 0) return undefined;
  const configs = folders
    .map((folder) => paths().join(folder, "configs"))
    .find((folder) => isFolder(paths().join(folder, "ruby")));
  const named = [folders[0], ...(configs ? [paths().join(configs, "ruby")] : [])]
    .map((folder) => paths().join(folder, `${name.text}.py`))
    .find(isFile);
  if (named || !configs) return named ? loadSource(named) : undefined;
  const insists = ({ text }: Source): boolean =>
    text.includes("MessageBuffer(") &&
    [...text.matchAll(/\[["']PROTOCOL["']\]\s*!=\s*["'](\w+)/g)].some(([, it]) => it === name.text);
  const found = scriptsIn(configs, 2).map(loadSource).filter(insists);
  return found.length === 1 ? found[0] : undefined;
}
