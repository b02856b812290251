import { decode } from "../../source/decode.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { Source, STANDARD_INPUT } from "../../source/source.js";
import { files } from "./folders.js";

/** A path, where `-` is standard input, or the text itself. */
export type Input = string | { readonly text: string; readonly name?: string };

export const MAX_FILE_BYTES = 16 << 20;

export function loadSource(input: Input): Source {
  if (input instanceof Source) return input;
  if (typeof input !== "string") {
    const { name = "<text>", text } = input;
    checkSize(name, text);
    // Node leaves a byte-order mark in the text that it reads.
    return new Source(name, text.replace(/^\ufeff/, ""));
  }
  const name = input === "-" ? STANDARD_INPUT : input;
  const most = MAX_FILE_BYTES + 1;
  const bytes = input === "-" ? files().readStandardInput(most) : files().read(input, most);
  checkSize(name, bytes);
  return new Source(name, decode(bytes));
}

function checkSize(name: string, { length }: string | Uint8Array): void {
  if (length <= MAX_FILE_BYTES) return;
  throw new InputError(unplaced(`the file is larger than ${MAX_FILE_BYTES >> 20} MiB`, name));
}
