// Collects what a page needs from the user's files and from the package.

import { hashText } from "../kernel/byte-hash.js";
import { bundledPath, entriesOf, files, paths, statusOf } from "../commands/inputs/folders.js";
import { loadModel } from "../commands/inputs/models.js";
import { bundledProgram, bundledPrograms, loadProgram } from "../commands/inputs/programs.js";
import { loadSource, type Input } from "../commands/inputs/source.js";
import { sourcesOf } from "../commands/inputs/sources.js";
import { modelNamedBy } from "../commands/inputs/traces.js";
import { kindOfFile } from "../source/endings.js";
import { baseName, Source } from "../source/source.js";
import { readTrace } from "../trace/file.js";
import {
  PACKAGE_FOLDER,
  USER_FOLDER,
  type Choices,
  type Payload,
  type Shelf,
  type Workspace,
} from "./workspace.js";

export interface Gathered {
  readonly workspace: Workspace;
  /** The real paths of the files that were read. */
  readonly inputs: readonly string[];
  /** False if an error may have hidden an import. */
  readonly isWhole: boolean;
}

/** Throws an `InputError` if the input cannot be read. Errors in its text are the page's to show. */
export function gatherWorkspace(input: Input, choices: Choices): Gathered {
  const isTrace = typeof input === "string" && kindOfFile(input) === "trace";
  const trace = isTrace ? loadSource(input) : undefined;
  const root = loadInput(trace ? modelNamedBy(trace, readTrace(trace, hashText)) : input);
  const isBundled = root.name !== input && inPackage(root.name) !== undefined;
  // With a relative path, only the bundled imports and those written in full have absolute ones.
  const name = isBundled ? root.name : paths().relative(".", root.name);
  const read = sourcesOf(new Source(name, root.text));
  const script = choices.rubyConfig
    ? loadSource(paths().relative(".", choices.rubyConfig))
    : read.rubyConfig;
  const sources = [...read.sources, ...(script ? [script] : [])];
  const pathOf = pagePaths(sources.map((each) => each.name));
  const own = sources.filter((each) => !pathOf(each.name).startsWith(`${PACKAGE_FOLDER}/`));
  const workspace = {
    path: pathOf(name),
    files: Object.fromEntries(own.map((each) => [pathOf(each.name), each.text])),
    choices: { ...choices, rubyConfig: script && !isBundled ? pathOf(script.name) : undefined },
    trace: trace?.text,
  };
  const inputs = [...sources, ...(trace ? [trace] : [])].map((each) => each.name);
  return { workspace, inputs, isWhole: read.isWhole };
}

function loadInput(input: Input): Source {
  if (typeof input !== "string") return loadSource(input);
  const isProgram = kindOfFile(input) === "program" || (!statusOf(input) && bundledProgram(input));
  return isProgram ? loadProgram(input) : loadModel(input);
}

const partsOf = (path: string): string[] => path.split(paths().sep);

/** The page's path for a file that was found among the bundled ones. */
function inPackage(name: string): string | undefined {
  const parts = partsOf(paths().relative(files().packageFolder, name));
  const isBundled = paths().isAbsolute(name) && ["models", "litmus"].includes(parts[0]);
  return isBundled ? [PACKAGE_FOLDER, ...parts].join("/") : undefined;
}

/** The user's files keep their places among each other, below the folder that holds them all. */
function pagePaths(names: readonly string[]): (name: string) => string {
  const { isAbsolute, resolve, dirname } = paths();
  const folders = names
    .filter((name) => !isAbsolute(name))
    .map((name) => partsOf(dirname(resolve(name))));
  const [first = []] = folders;
  const differs = first.findIndex((part, at) => folders.some((other) => other[at] !== part));
  const shared = differs < 0 ? first.length : differs;
  return (name) => {
    if (!isAbsolute(name)) return [USER_FOLDER, ...partsOf(resolve(name)).slice(shared)].join("/");
    return inPackage(name) ?? partsOf(name).join("/");
  };
}

const filesBelow = (folder: string): string[] =>
  entriesOf(folder)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name, isFolder }) => {
      const path = paths().join(folder, name);
      return isFolder ? filesBelow(path) : kindOfFile(name) === "trace" ? [] : [path];
    });

/** The bundled models and programs, and the lists in which the page offers them. */
export function gatherBundled(): Pick<Payload, "bundled" | "shelves"> {
  const pathOf = pagePaths([]);
  const models = filesBelow(bundledPath("models"));
  const programs = bundledPrograms().map(({ path }) => path);
  const nameOf = (path: string): string =>
    partsOf(paths().relative(bundledPath("models"), path))
      .join("/")
      .replace(/\.\w+$/, "");
  const shelf = (title: string, all: string[], name = nameOf): Shelf => ({
    title,
    entries: all.map((path) => ({ name: name(path), path: pathOf(path) })),
  });
  const ofKind = (kind: string): string[] => models.filter((path) => kindOfFile(path) === kind);
  const protocols = ofKind("protocol").filter((path) => !nameOf(path).startsWith("lib/"));
  const isVariant = (path: string): boolean => nameOf(path).includes("/");
  return {
    bundled: Object.fromEntries(
      [...models, ...programs].map((path) => [pathOf(path), loadSource(path).text]),
    ),
    shelves: [
      shelf(
        "Protocols",
        protocols.filter((path) => !isVariant(path)),
      ),
      shelf("Murphi and SLICC models", [...ofKind("murphi"), ...ofKind("slicc")]),
      shelf("Programs", programs, baseName),
      shelf("Variants and seeded bugs", protocols.filter(isVariant)),
    ],
  };
}
