// The small file that says how much of each rank's log is a checkpoint. It is replaced in one step,
// after the logs are on disk, so a kill at any moment leaves the old checkpoint or the new one.

import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import type { Tally } from "../../kernel/instance.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { writeAll } from "../files.js";
import type { Identity } from "../identity.js";
import type { Extent } from "./log.js";

export const MANIFEST = "checkpoint.json";
export const DRAFT = `${MANIFEST}.new`;

const FORMAT = "fenceline checkpoint";
const VERSION = 1;

export interface Manifest {
  readonly identity: Identity;
  /** The last level in the logs, which is yet to be expanded; -1 if there is none. */
  readonly depth: number;
  /** Of all ranks, and of the levels before that one. */
  readonly tally?: Tally;
  /** By rank. */
  readonly logs: readonly Extent[];
}

type Digest = (text: string) => string;

export function damaged(path: string, cause: string): InputError {
  const remedy = "restore the folder from a copy, or name another to start again";
  return new InputError(unplaced(`--checkpoint: this file is damaged: ${cause}; ${remedy}`, path));
}

export function readManifest(folder: string, digest: Digest): Manifest | undefined {
  const path = join(folder, MANIFEST);
  if (!existsSync(path)) return undefined;
  const { format, version, checksum, content } = parse(readFileSync(path, "utf8"));
  if (format !== FORMAT || typeof version !== "number") {
    throw damaged(path, "it cannot be read as a checkpoint");
  }
  if (version !== VERSION) {
    const message = `--checkpoint: its format has version ${version}, and this Fenceline reads ${VERSION}`;
    throw new InputError(unplaced(message, path));
  }
  if (checksum !== digest(JSON.stringify(content ?? null))) {
    throw damaged(path, "its checksum is wrong");
  }
  return content as Manifest;
}

function parse(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}

export function writeManifest(folder: string, content: Manifest, digest: Digest): void {
  const checksum = digest(JSON.stringify(content));
  const text = JSON.stringify({ format: FORMAT, version: VERSION, checksum, content });
  durably(join(folder, DRAFT), "w", (file) => writeAll(file, Buffer.from(`${text}\n`), 0));
  renameSync(join(folder, DRAFT), join(folder, MANIFEST));
  if (process.platform !== "win32") durably(folder, "r");
}

function durably(path: string, flags: string, write?: (file: number) => void): void {
  const file = openSync(path, flags);
  try {
    write?.(file);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}
