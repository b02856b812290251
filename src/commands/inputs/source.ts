import { closeSync, openSync, readSync } from "node:fs";
import { decode } from "../../source/decode.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { Source } from "../../source/source.js";

/** A path, where `-` is standard input, or the text itself. */
export type Input = string | { readonly text: string; readonly name?: string };

export const STANDARD_INPUT = "<stdin>";

export const MAX_FILE_BYTES = 16 << 20;
const FIRST_READ_BYTES = 64 << 10;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export function loadSource(input: Input): Source {
  if (input instanceof Source) return input;
  if (typeof input !== "string") {
    const { name = "<text>", text } = input;
    checkSize(name, text);
    // Node leaves a byte-order mark in the text that it reads.
    return new Source(name, text.replace(/^\ufeff/, ""));
  }
  const name = input === "-" ? STANDARD_INPUT : input;
  let bytes: Uint8Array;
  try {
    bytes = readStart(input);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(unplaced(`cannot read the file: ${CAUSES[code] ?? message}`, name));
  }
  checkSize(name, bytes);
  return new Source(name, decode(bytes));
}

function checkSize(name: string, { length }: string | Uint8Array): void {
  if (length <= MAX_FILE_BYTES) return;
  throw new InputError(unplaced(`the file is larger than ${MAX_FILE_BYTES >> 20} MiB`, name));
}

/** Reads one byte past the limit at most, since a pipe or device may never end. */
function readStart(path: string): Uint8Array {
  const file = path === "-" ? 0 : openSync(path, "r");
  try {
    let bytes = Buffer.allocUnsafeSlow(FIRST_READ_BYTES);
    let length = 0;
    for (let count = 1; count > 0 && length <= MAX_FILE_BYTES; length += count) {
      if (length === bytes.length) {
        bytes = Buffer.concat([bytes], Math.min(4 * length, MAX_FILE_BYTES + 1));
      }
      count = readSome(file, bytes.subarray(length));
    }
    return bytes.subarray(0, length);
  } finally {
    if (file !== 0) closeSync(file);
  }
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
