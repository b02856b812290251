// Looks into the user's folders and our own.

import { host, required } from "../../host/current.js";
import type { Files, FileStatus, FolderEntry, Paths } from "../../host/files.js";
import { kindOfFile } from "../../source/endings.js";

export const files = (): Files => required(host().files, "reading a file");

export const paths = (): Paths => files().paths;

export const statusOf = (path: string): FileStatus | undefined => host().files?.status(path);

export const isFile = (path: string): boolean => statusOf(path)?.kind === "file";

export const isFolder = (path: string): boolean => statusOf(path)?.kind === "folder";

/** What a folder holds, without hidden files and installed packages. */
export const entriesOf = (folder: string): FolderEntry[] =>
  files()
    .list(folder)
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules");

export const bundledPath = (folder: "models" | "litmus", ...below: string[]): string =>
  paths().join(files().packageFolder, folder, ...below);

const isProgramFile = (name: string): boolean => kindOfFile(name) === "program";

/** So that `MP` comes before `MP+fences`. */
const stem = (name: string): string => name.replace(/\.(?=\w+$)/, " ");

/** The programs in a folder and below it, in a fixed order. Links to folders are not followed. */
export function programsIn(folder: string): string[] {
  return entriesOf(folder)
    .sort((a, b) => (stem(a.name) < stem(b.name) ? -1 : 1))
    .flatMap((entry) => {
      const path = paths().join(folder, entry.name);
      if (entry.isFolder) return programsIn(path);
      return isProgramFile(entry.name) && (isFile(path) || !statusOf(path)) ? [path] : [];
    });
}
