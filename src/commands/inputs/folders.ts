// Looking into the user's folders.

import { readdirSync, statSync, type Dirent } from "node:fs";
import { InputError, unplaced } from "../../source/diagnostic.js";

export function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** What a folder holds, without hidden files and installed packages. */
export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).filter(
      ({ name }) => !name.startsWith(".") && name !== "node_modules",
    );
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(unplaced(`cannot read the folder (${code})`, folder));
  }
}
