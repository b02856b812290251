import { decode } from "../../source/decode.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { Source, STANDARD_INPUT } from "../../source/source.js";
import { files } from "./folders.js";

/** A path, where `-` is standard input, or the text itself. */
export type Input =
  | string
  | { readonly text: string; readonly name?: string; readonly editedImports?: EditedImports };

/** Texts that stand in for the files that a model imports, by their paths. A mutant has these. */
type EditedImports = Readonly<Record<string, string>>;

class EditedSource extends Source {
  constructor(
    name: string,
    text: string,
    readonly editedImports: EditedImports,
  ) {
    super(name, text);
  }
}

/** A file that `root` imports, extends or includes. */
export function loadImport(root: Source, path: string): Source {
  const name = path === "-" ? "./-" : path;
  const isEdited = root instanceof EditedSource && Object.hasOwn(root.editedImports, name);
  return isEdited ? new Source(name, root.editedImports[name]) : loadSource(name);
}

export const MAX_FILE_BYTES = 16 << 20;

export function loadSource(input: Input): Source {
  if (input instanceof Source) return input;
  if (typeof input !== "string") {
    const { name = "<text>", text, editedImports } = input;
    checkSize(name, text);
    if (editedImports) return new EditedSource(name, text, editedImports);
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
