// Ranks trade in rounds. One whose buffer for some rank is full starts a round at once, and one
// that has run out of work keeps joining rounds until all have. So buffers never grow.

import type { Team } from "../../host/ranks.js";
import { InputError, unplaced } from "../../source/diagnostic.js";

const BYTES_PER_PEER = 1 << 20;
const MAX_BYTES = 64 << 20;
/** MPI counts bytes and offsets in signed 32-bit integers. */
const MPI_LIMIT = 2 ** 31 - 1;

const BUSY = 1;
/** The lowest flag that a user of rounds may give a meaning. */
export const FIRST_FLAG = 2;

/** How many items a rank may hold for each of the others. */
export function capacityFor(ranks: number, itemBytes: number): number {
  const capacity = Math.ceil(Math.min(BYTES_PER_PEER, MAX_BYTES / ranks) / itemBytes);
  if (ranks * capacity * itemBytes <= MPI_LIMIT) return capacity;
  throw new InputError(unplaced(`--mpi: the states are too wide for ${ranks} ranks; use fewer`));
}

export interface Trader {
  /** Equal parts, one for each rank, and the bytes used in each. A round empties them. */
  readonly bins: Uint8Array;
  readonly lengths: Int32Array;
  receive(bytes: Uint8Array, origin: number): void;
  /** What to tell all ranks in each round, and what any of them has told. */
  tell?(): number;
  hear?(flags: number): void;
}

export class Rounds {
  private readonly incoming: Uint8Array;

  constructor(
    private readonly team: Team,
    private readonly trader: Trader,
  ) {
    this.incoming = new Uint8Array(trader.bins.length);
  }

  /** Says whether any rank had more work or sent anything. If not, it was the last round for all. */
  trade(hasMoreWork: boolean): boolean {
    const { team, trader, incoming } = this;
    const isBusy = hasMoreWork || trader.lengths.some((length) => length > 0);
    const told = (isBusy ? BUSY : 0) | (trader.tell?.() ?? 0);
    const { lengths, flags } = team.swap(trader.bins, trader.lengths, incoming, told);
    trader.lengths.fill(0);
    trader.hear?.(flags);
    lengths.forEach((length, origin) => {
      const start = (origin * incoming.length) / team.size;
      if (length > 0) trader.receive(incoming.subarray(start, start + length), origin);
    });
    return (flags & BUSY) !== 0;
  }
}
