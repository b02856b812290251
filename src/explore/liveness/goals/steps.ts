import type { Expander } from "../../system/expander.js";

const FUEL_PER_STEP = 1 << 10;
const FUEL_PER_PAUSE = 1 << 18;

/** Takes reliable steps on one thread's kernel, once the store is complete. */
export class Steps {
  private readonly counts: readonly number[];
  private spent = 0;

  constructor(private readonly expander: Expander) {
    this.counts = expander.shards.map(({ count }) => count);
  }

  /** Sends out successors of a state of the inbox. Their records name its place there. */
  follow(place: number, following: number): void {
    this.spent += FUEL_PER_STEP + this.expander.kernel.exports.follow(place, following, place);
  }

  needsPause(): boolean {
    if (this.spent < FUEL_PER_PAUSE) return false;
    this.spent = 0;
    return true;
  }

  /** A successor can be new only if its parent was mistaken for another with the same fingerprint. */
  isKnown(state: number): boolean {
    const { counts } = this;
    return state / counts.length < counts[state % counts.length];
  }
}
