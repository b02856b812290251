// Work that all ranks do together.

import type { Team } from "../../host/ranks.js";
import { InputError, type Diagnostic } from "../../source/diagnostic.js";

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
