import { closeSync, openSync, readdirSync, readSync, realpathSync, statSync } from "node:fs";
import paths from "node:path";
import { fileURLToPath } from "node:url";
import type { Files, FileStatus, FolderEntry } from "../host/files.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { STANDARD_INPUT } from "../source/source.js";

const FIRST_READ_BYTES = 64 << 10;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

function explained(name: string, read: () => Uint8Array): Uint8Array {
  try {
    return read();
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(unplaced(`cannot read the file: ${CAUSES[code] ?? message}`, name));
  }
}

function readFile(path: string, most: number): Uint8Array {
  const file = openSync(path, "r");
  try {
    return readStart(file, most);
  } finally {
    closeSync(file);
  }
}

function readStart(file: number, most: number): Uint8Array {
  let bytes = Buffer.allocUnsafeSlow(Math.min(FIRST_READ_BYTES, most));
  let length = 0;
  for (let count = 1; count > 0 && length < most; length += count) {
    if (length === bytes.length) bytes = Buffer.concat([bytes], Math.min(4 * length, most));
    count = readSome(file, bytes.subarray(length));
  }
  return bytes.subarray(0, length);
}

const RETRY_MILLISECONDS = 10;

/** Waits for a pipe or terminal that another program has left in non-blocking mode. */
function readSome(file: number, into: Uint8Array): number {
  for (;;) {
    try {
      return readSync(file, into);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}

function status(path: string): FileStatus | undefined {
  try {
    const stats = statSync(path);
    const other = stats.isDirectory() ? "folder" : stats.isFIFO() ? "pipe" : "device";
    return { kind: stats.isFile() ? "file" : other, size: stats.size };
  } catch {
    return undefined;
  }
}

function list(folder: string): FolderEntry[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.map((entry) => ({ name: entry.name, isFolder: entry.isDirectory() }));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(unplaced(`cannot read the folder (${code})`, folder));
  }
}

export const FILES: Files = {
  paths,
  // Every script that the build makes of this file lies at the same depth as this file does.
  packageFolder: fileURLToPath(new URL("../../", import.meta.url)),
  read: (path, most) => explained(path, () => readFile(path, most)),
  readStandardInput: (most) => explained(STANDARD_INPUT, () => readStart(0, most)),
  status,
  list,
  realPath: (path) => realpathSync(path),
};
