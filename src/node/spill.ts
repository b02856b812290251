import { closeSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SpillDisk } from "../host/files.js";
import { describeErrno, errnoOf, orRefuse, readAll, writeAll } from "./disk.js";

const cannotSpill = (cause: string): string =>
  `cannot keep states in ${tmpdir()}: ${cause}; set TMPDIR to a folder on a disk with room`;

/** The files lose their names at once, so that nothing is left of them however the run ends. */
function openSpillFiles(count: number): number[] {
  return orRefuse("", cannotSpill, () => {
    const folder = mkdtempSync(join(tmpdir(), "fenceline-"));
    const files: number[] = [];
    try {
      while (files.length < count) files.push(openSync(join(folder, `${files.length}`), "w+"));
      return files;
    } catch (error) {
      files.forEach((file) => closeSync(file));
      throw error;
    } finally {
      try {
        rmSync(folder, { recursive: true });
      } catch {
        // NFS keeps an open file under a hidden name, and so its folder cannot go.
      }
    }
  });
}

export const SPILL_DISK: SpillDisk = {
  open: openSpillFiles,
  write(file, bytes, position) {
    try {
      writeAll(file, bytes, position);
      return 0;
    } catch (error) {
      return errnoOf(error);
    }
  },
  read: readAll,
  close: closeSync,
  describeFailure: (errno) => cannotSpill(describeErrno(errno)),
};
