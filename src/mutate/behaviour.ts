// Evidence that two models behave alike. Equal counts of states are none, as an edit can lead to
// other states, or join the same states in another way.

import { encodingOf } from "../check/identity.js";
import type { Subject } from "../check/subject.js";
import { hashBytes } from "../kernel/byte-hash.js";
import type { Kernel, KernelImage } from "../kernel/compile.js";
import { KernelInstance } from "../kernel/instance.js";
import { RECORD_HEADER_BYTES } from "../kernel/interface.js";

const OUTBOX_RECORDS = 64;

/** What the bits of a packed state mean. Only states of the same layout can be compared. */
export const layoutOf = (subject: Subject): string =>
  encodingOf({ ...subject, model: { ...subject.model, properties: [], marks: [] } });

export const codeOf = ({ code }: Kernel): string => hashBytes(code).toString(16);

/**
 * A 64-bit digest of the transition graph: of each state, together with its successors and the number
 * of its firings. That number shows a firing that leaves the state as it is, such as a load that hits.
 * The digest depends neither on the order of the states nor on which rules fire.
 */
export function graphDigest(image: KernelImage, batches: readonly Uint8Array[]): string {
  const { inbox, stateBytes, outboxes, firings, ruleCount, end } = image.map;
  let [digest, successors] = [0n, 0n];
  const drain = (): void => {
    for (let at = end; at < kernel.ints[outboxes / 4]; at += kernel.recordBytes) {
      successors += kernel.exports.hash(at + RECORD_HEADER_BYTES);
    }
    kernel.empty(0);
  };
  const kernel: KernelInstance = new KernelInstance(
    image,
    { count: 1, capacity: OUTBOX_RECORDS },
    drain,
  );
  const counters = kernel.ints.subarray(firings / 4, firings / 4 + 2 * ruleCount);
  for (const batch of batches) {
    kernel.bytes.set(batch, inbox);
    for (let at = 0; at < batch.length / stateBytes; at++) {
      successors = 0n;
      kernel.exports.expand(at, at + 1, 0, 0);
      drain();
      let fired = 0;
      for (let low = 0; low < counters.length; low += 2) fired += counters[low];
      counters.fill(0);
      const state = kernel.exports.hash(inbox + at * stateBytes);
      digest = BigInt.asUintN(64, digest + mix(mix(state + BigInt(fired)) + successors));
    }
  }
  return digest.toString(16);
}

/** The finaliser of SplitMix64. Without it, a sum would not see a successor move to another state. */
function mix(value: bigint): bigint {
  let bits = BigInt.asUintN(64, value);
  bits = BigInt.asUintN(64, (bits ^ (bits >> 30n)) * 0xbf58476d1ce4e5b9n);
  bits = BigInt.asUintN(64, (bits ^ (bits >> 27n)) * 0x94d049bb133111ebn);
  return bits ^ (bits >> 31n);
}
