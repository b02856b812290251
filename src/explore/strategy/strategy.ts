import type { Ending } from "../ending.js";
import type { Finding } from "../system/finding.js";

/** A stored state, and the number of steps by which the strategy reached it. */
export interface Reached {
  readonly finding: Finding;
  readonly depth: number;
}

/** An order in which to visit the states of a transition system. */
export interface Strategy {
  /** Goes on until a state fails, a limit is reached, or no state is left. */
  explore(): Promise<Ending | Reached>;
  /** The packed states from a start state to this one, or the limit that came first. */
  pathTo(reached: Reached): Promise<Uint8Array[] | Ending>;
}
