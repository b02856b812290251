// The processes that share a search. Each owns the states whose hash falls to it. They all take the
// same steps, so every method here must be called by all of them, in the same order.

import { InputError, type Diagnostic } from "../../source/diagnostic.js";

export interface Team {
  readonly rank: number;
  readonly size: number;
  /** Every rank's value, by rank. */
  gather<T>(value: T): T[];
  /**
   * Sends each rank the first `lengths[rank]` bytes of its part of `outgoing`, which has equal
   * parts, and fills `incoming` likewise. Gives the lengths received, and all ranks' flags joined.
   */
  swap(outgoing: Uint8Array, lengths: Int32Array, incoming: Uint8Array, flags: number): Swapped;
}

export interface Swapped {
  readonly lengths: Int32Array;
  readonly flags: number;
}

export const ALONE: Team = {
  rank: 0,
  size: 1,
  gather: (value) => [value],
  swap(outgoing, lengths, incoming, flags) {
    incoming.set(outgoing.subarray(0, lengths[0]));
    return { lengths: lengths.slice(), flags };
  },
};

/** Does work that may be refused on some ranks only, and then refuses it on all. */
export function together<T>(team: Team, work: () => T): T {
  let result: T | undefined;
  let refusal: Diagnostic | undefined;
  try {
    result = work();
  } catch (error) {
    if (!(error instanceof InputError) || team.size === 1) throw error;
    refusal = error.diagnostic;
  }
  team.gather(refusal).forEach((first, rank) => {
    if (!first) return;
    const where = rank > 0 ? `on rank ${rank}: ` : "";
    throw new InputError({ ...first, message: where + first.message });
  });
  return result as T;
}

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
