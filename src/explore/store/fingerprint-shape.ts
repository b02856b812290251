import type { OutboxShape } from "../../kernel/instance.js";
import type { MemoryMap } from "../../kernel/interface.js";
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

/** The birthday bound on two of these states having one hash, without which none is missed. */
export const missProbability = (states: number): number =>
  -Math.expm1((-states * Math.max(0, states - 1)) / 2 ** 65);
