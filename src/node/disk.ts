// Whole reads and writes, since a single call may do only a part.

import { readSync, writeSync } from "node:fs";
import { constants } from "node:os";
import { getSystemErrorMap } from "node:util";
import { InputError, unplaced } from "../source/diagnostic.js";

export function writeAll(file: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;) {
    done += writeSync(file, bytes, done, bytes.length - done, position + done);
  }
}

/** Says whether the file was long enough to fill `bytes`. */
export function readAll(file: number, bytes: Uint8Array, position: number): boolean {
  for (let done = 0; done < bytes.length;) {
    const more = readSync(file, bytes, done, bytes.length - done, position + done);
    if (more === 0) return false;
    done += more;
  }
  return true;
}

/** The number of an error of the system. Any other error is thrown on. */
export function errnoOf(error: unknown): number {
  const { errno } = error as NodeJS.ErrnoException;
  if (errno === undefined) throw error;
  return errno;
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "a file has reached its size limit",
  EACCES: "permission is denied",
  EROFS: "the file system is read-only",
  ENOENT: "there is no such folder",
  EEXIST: "a file is in the way",
  ENOTDIR: "a file is in the way",
  EMFILE: "too many files are open",
};

export function describeErrno(errno: number): string {
  // On Windows, Node's numbers are not the system's. Elsewhere, it has no name for some of those.
  const code =
    getSystemErrorMap().get(errno)?.[0] ??
    Object.entries(constants.errno).find(([, number]) => number === -errno)?.[0];
  return CAUSES[code ?? ""] ?? `the system reports ${code ?? errno}`;
}

/** Turns an error of the system into one for the user, about `path`. */
export function orRefuse<T>(path: string, explain: (cause: string) => string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new InputError(unplaced(explain(describeErrno(errnoOf(error))), path));
  }
}
