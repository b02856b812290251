// The small file that says how much of each rank's log is a checkpoint. It is replaced in one step,
// after the logs are on disk, so a kill at any moment leaves the old checkpoint or the new one.

import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import type { Identity } from "../../host/checkpoints.js";
import type { Tally } from "../../kernel/instance.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { writeAll } from "../disk.js";
import type { Extent } from "./log.js";

export const MANIFEST = "checkpoint.json";
export const DRAFT = `${MANIFEST}.new`;

const FORMAT = "fenceline checkpoint";
export const VERSION = 3;

export interface Manifest {
  readonly version: number;
  readonly identity: Identity;
  /** The last level in the logs, which is yet to be expanded; -1 if there is none. */
  readonly depth: number;
  /** Of all ranks, and of the levels before that one. */
  readonly tally?: Tally;
  /** By rank. */
  readonly logs: readonly Extent[];
  /** The levels that an older version left at the start of the logs, which are not read. */
  readonly outdated?: Pick<Manifest, "depth" | "logs">;
}

/**
 * An older version checked less, so its levels must be expanded again. That finds each of them
 * anew, and they are logged behind the old ones, which therefore survive a kill at any moment.
 */
export const toRecheck = ({ identity, depth, logs }: Manifest): Manifest => ({
  version: VERSION,
  identity,
  depth: -1,
  logs,
  outdated: { depth, logs },
});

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
  if (!Number.isInteger(version) || version < 1 || version > VERSION) {
    const message = `--checkpoint: its format has version ${version}, and this Fenceline reads 1 to ${VERSION}`;
    throw new InputError(unplaced(message, path));
  }
  if (checksum !== digest(JSON.stringify(content ?? null))) {
    throw damaged(path, "its checksum is wrong");
  }
  return { ...(content as Manifest), version };
}

function parse(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}

export function writeManifest(folder: string, manifest: Manifest, digest: Digest): void {
  const { version, ...content } = manifest;
  const checksum = digest(JSON.stringify(content));
  const text = JSON.stringify({ format: FORMAT, version, checksum, content });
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
