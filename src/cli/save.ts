import { readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { unplaced, type Diagnostic } from "../source/diagnostic.js";

/** Every export starts with a comment that has these words. */
const SIGNATURE = /^.*exported by Fenceline/i;

/** Writes a file whole or not at all, and gives the reason if it does not. */
export function save(
  path: string,
  text: string,
  { force, input }: { force: boolean; input: string },
): Diagnostic | undefined {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) return void writeFileSync(path, text);
    const model = statSync(input, { throwIfNoEntry: false });
    if (existing && model?.ino === existing.ino && model.dev === existing.dev) {
      return unplaced("-o names the model itself", path);
    }
    const isOwn = !existing || existing.size === 0 || SIGNATURE.test(readFileSync(path, "utf8"));
    if (!isOwn && !force) {
      return unplaced("this file exists and is no earlier export; --force replaces it", path);
    }
    replace(existing ? realpathSync(path) : path, text);
    return undefined;
  } catch (error) {
    return unplaced(`cannot write the file (${(error as NodeJS.ErrnoException).code})`, path);
  }
}

function replace(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
