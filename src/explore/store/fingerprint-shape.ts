import { closeSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { OutboxShape } from "../../kernel/instance.js";
import type { MemoryMap } from "../../kernel/interface.js";
import { orRefuse } from "../../node/disk.js";
import { AT_ONCE, compileFingerprints } from "./fingerprint-code.js";
import type { FingerprintShape } from "./fingerprint.js";

/** Of all the shards' tails together. A model that fits in them never touches the disk. */
const TAIL_BYTES = 2 << 20;

/** `notesStart` is the first address after a shard's incoming records. */
export function shapeFingerprints(
  { stateBytes, goalCount }: MemoryMap,
  { count, capacity }: OutboxShape,
  notesStart: number,
  memory: number,
): Omit<FingerprintShape, "maxPages"> {
  const tailStart = notesStart + 8 * AT_ONCE + 64;
  const tailBytes = Math.max(capacity * stateBytes, Math.min(TAIL_BYTES, memory / 16) / count);
  const tableStart = 64 * Math.ceil((tailStart + tailBytes) / 64);
  const slotBytes = goalCount > 0 ? 12 : 8;
  const layout = { stateBytes, slotBytes, notesStart, tailStart, tableStart };
  return { ...layout, module: compileFingerprints(layout) };
}

export const cannotSpill = (cause: string): string =>
  `cannot keep states in ${tmpdir()}: ${cause}; set TMPDIR to a folder on a disk with room`;

/** The files lose their names at once, so that nothing is left of them however the run ends. */
export function openSpillFiles(count: number): number[] {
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

/** The birthday bound on two of these states having one hash, without which none is missed. */
export const missProbability = (states: number): number =>
  -Math.expm1((-states * Math.max(0, states - 1)) / 2 ** 65);
