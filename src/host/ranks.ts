// The processes that share a search. Each owns the states whose hash falls to it. They all take the
// same steps, so every method here must be called by all of them, in the same order.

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

export interface World extends Team {
  /** The launcher's name and whether it tells its size, if it started processes that cannot be joined. */
  readonly foreignLauncher?: { readonly name: string; readonly tellsSize: boolean };
  /** Only for a run that ended in good order: a rank that exits without it takes the others along. */
  leave(): void;
}
