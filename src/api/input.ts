import { closeSync, openSync, readSync } from "node:fs";
import { decode } from "../source/decode.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { Source } from "../source/source.js";

/** A path, where `-` is standard input, or the text itself. */
export type Input = string | { readonly text: string; readonly name?: string };

export const STANDARD_INPUT = "<stdin>";

const MAX_FILE_BYTES = 16 << 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export function loadSource(input: Input): Source {
  if (input instanceof Source) return input;
  if (typeof input !== "string") return new Source(input.name ?? "<text>", input.text);
  const name = input === "-" ? STANDARD_INPUT : input;
  let bytes: Uint8Array;
  try {
    bytes = readStart(input);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(unplaced(`cannot read the file: ${CAUSES[code] ?? message}`, name));
  }
  if (bytes.length > MAX_FILE_BYTES) {
    throw new InputError(unplaced("the file is larger than 16 MiB", name));
  }
  return new Source(name, decode(bytes));
}

/** Reads one byte past the limit at most, since a pipe or device may never end. */
function readStart(path: string): Uint8Array {
  const file = path === "-" ? 0 : openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafeSlow(MAX_FILE_BYTES + 1);
    let length = 0;
    for (let count = 1; count > 0 && length < bytes.length; length += count) {
      count = readSync(file, bytes, length, bytes.length - length, null);
    }
    return bytes.subarray(0, length);
  } finally {
    if (file !== 0) closeSync(file);
  }
}
