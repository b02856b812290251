// The host in a page's worker: files in memory, one thread, and no shared memory.

import { dirname, isAbsolute, join, relative, resolve } from "pathe";
import { useHost } from "../../host/current.js";
import type { Files, FolderEntry } from "../../host/files.js";
import type { Computer } from "../../host/machine.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { PACKAGE_FOLDER, type Texts } from "../workspace.js";

/** A browser does not say how much is free, and it ends a page that takes too much. */
const MEMORY_BYTES = 2 ** 30;

const MACHINE: Computer = {
  name: () => "page",
  usableCores: () => 1,
  totalMemory: () => MEMORY_BYTES,
  usableMemory: (asked = MEMORY_BYTES) => Math.min(asked, MEMORY_BYTES),
  isMemoryShort: () => false,
  copyBytes: (from, to, offset) => to.set(from, offset),
};

/** A timer would wait 4 ms, and far longer in a tab that is hidden. */
function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(undefined);
  });
}

const absolute = (...parts: string[]): string => resolve("/", ...parts);

function filesOver(texts: Texts): Files {
  const textAt = (path: string): string | undefined => texts[absolute(path)];
  const list = (folder: string): FolderEntry[] => {
    const prefix = join(absolute(folder), "/");
    const below = Object.keys(texts)
      .filter((path) => path.startsWith(prefix))
      .map((path) => path.slice(prefix.length).split("/"));
    const kinds = new Map(below.map((parts) => [parts[0], parts.length > 1]));
    return [...kinds].map(([name, isFolder]) => ({ name, isFolder }));
  };
  const read = (path: string): Uint8Array => {
    const text = textAt(path);
    if (text !== undefined) return new TextEncoder().encode(text);
    throw new InputError(unplaced("cannot read the file: the page has no such file", path));
  };
  return {
    paths: { sep: "/", join, resolve: absolute, relative, dirname, isAbsolute },
    packageFolder: PACKAGE_FOLDER,
    read,
    readStandardInput: () => read("-"),
    status(path) {
      const text = textAt(path);
      if (text !== undefined) return { kind: "file", size: text.length };
      return list(path).length > 0 ? { kind: "folder", size: 0 } : undefined;
    },
    list,
    realPath: absolute,
  };
}

export const useFiles = (texts: Texts): void =>
  useHost({ clock: { nextTurn }, machine: MACHINE, files: filesOver(texts) });
