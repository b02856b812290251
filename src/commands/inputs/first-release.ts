// A checkpoint knows its model by a hash of its text, and bundled protocols have been edited since
// checkpoints of format 1 were made. So the texts are compared as they were then. That is sound,
// because every level of such a checkpoint is expanded again.

import { InputError } from "../../source/diagnostic.js";
import { Source } from "../../source/source.js";
import { bundledPath, files, isFile, paths } from "./folders.js";
import { readSpecification } from "./models.js";
import { loadSource } from "./source.js";

/** Below `models/`. It has the released text of each file that has changed in other ways. */
const RELEASED = ".first-release";

/** Lines that no protocol could have under format 1, and that one may have needed since. */
const LATER_DECLARATIONS = /^(blind stores|unused (stores|loads))\b.*\n?/gm;

export function asFirstReleased({ name, text }: Source): Source {
  const released = releasedCopyOf(name);
  return new Source(
    name,
    released ? loadSource(released).text : text.replace(LATER_DECLARATIONS, ""),
  );
}

function releasedCopyOf(path: string): string | undefined {
  if (!isFile(path)) return undefined;
  const below = paths().relative(files().realPath(bundledPath("models")), files().realPath(path));
  if (below.startsWith("..") || paths().isAbsolute(below)) return undefined;
  return [bundledPath("models", RELEASED, below)].find(isFile);
}

/** A protocol and its imports as the first release read them. It has none if that would refuse it. */
export function sourcesOfFirstRelease(protocol: Source): Source[] {
  const sources = [asFirstReleased(protocol)];
  try {
    readSpecification(sources[0], (each) => sources.push(each), asFirstReleased);
    return sources;
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
