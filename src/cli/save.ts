import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { statusOf } from "../commands/inputs/folders.js";
import { decode } from "../source/decode.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { STANDARD_INPUT } from "../source/source.js";

/** A file that a flag asks for. */
export interface Output {
  readonly path: string;
  /** As in "this is no earlier export". */
  readonly what: string;
  /** Whether a text is an earlier one of its kind, which needs no `force` to be replaced. */
  isOwn(text: string): boolean;
  readonly force?: boolean;
  /** What to do about a file in the way, where `--force` alone would not help. */
  readonly remedy?: string;
  /** The paths of all that the command reads. Not even `force` replaces those. */
  readonly inputs: readonly string[];
}

/** On Windows, the number of a file has more bits than a JavaScript number. */
const EXACT = { bigint: true } as const;

/** Throws an `InputError` if `save` would refuse, so that no long search is lost to a bad path. */
export function checkOutput(output: Output): void {
  const { path, what, isOwn, force, inputs, remedy = "--force replaces it" } = output;
  const refuse = (message: string): never => {
    throw new InputError(unplaced(message, path));
  };
  writing(path, () => {
    const existing = statSync(path, { ...EXACT, throwIfNoEntry: false });
    if (path === "" || /[/\\]$/.test(path) || existing?.isDirectory()) {
      refuse(`the ${what} needs the name of a file`);
    }
    if (existing && !existing.isFile()) return;
    accessSync(dirname(existing ? realpathSync(path) : path), constants.W_OK);
    if (!existing) return;
    if (
      inputs
        .map((input) =>
          input === STANDARD_INPUT
            ? fstatSync(0, EXACT)
            : statusOf(input) && statSync(input, EXACT),
        )
        .some((it) => it?.ino === existing.ino && it.dev === existing.dev)
    ) {
      refuse(`this is an input, so the ${what} cannot replace it`);
    }
    if (!force && existing.size > 0 && !isOwn(readEarlier(path))) {
      refuse(`this file exists and is no earlier ${what}; ${remedy}`);
    }
  });
}

/** The text that an output would replace. An editor may have saved it in another encoding. */
export const readEarlier = (path: string): string =>
  writing(path, () => decode(readFileSync(path)));

/** Writes a file whole or not at all. Throws an `InputError` if it does not. */
export function save(output: Output, text: string): void {
  const { path } = output;
  checkOutput(output);
  writing(path, () => {
    const existing = statusOf(path);
    if (existing && existing.kind !== "file") writeFileSync(path, text);
    else replace(existing ? realpathSync(path) : path, text);
  });
}

/** Also through links, and for a file that does not exist yet. */
export function isSameFile(a: string, b?: string): boolean {
  const real = (path: string): string => {
    if (statusOf(path)) return realpathSync(path);
    return statusOf(dirname(path))
      ? join(realpathSync(dirname(path)), basename(path))
      : resolve(path);
  };
  return b !== undefined && real(a) === real(b);
}

function writing<T>(path: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? ": there is no such folder" : ` (${code})`;
    throw new InputError(unplaced(`cannot write the file${cause}`, path));
  }
}

function replace(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  const file = openSync(draft, "wx", statusOf(path) ? statSync(path).mode : 0o666);
  try {
    try {
      writeFileSync(file, text);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
