// Lets the check of liveness goals fire only reliable rules, or just the first of them that leads
// somewhere. It steers the code of the search, so no rule is compiled twice.

import { Stop, type Context } from "./code/context.js";
import { Following } from "./interface.js";
import type { KernelUnit } from "./unit.js";
import type { Code } from "./wasm/code.js";
import { jump, seq, when } from "./wasm/control.js";
import { at, type Address, type MemoryCell } from "./wasm/memory.js";
import { copyWords } from "./wasm/words.js";

/** What `Following.first` becomes once that successor has been sent. */
const DONE = 3;

export class Follower {
  /** Must run after a successor has been sent. */
  readonly noteSent: Code;
  private readonly following: MemoryCell;
  private readonly destination: MemoryCell;

  constructor(
    private readonly unit: KernelUnit,
    representative: Address,
  ) {
    [this.following, this.destination] = [unit.cell(), unit.cell()];
    const keep = copyWords(at(this.destination), representative, unit.words);
    this.noteSent = when(this.following.eq(Following.first), seq(keep, this.following.set(DONE)));
  }

  /** The first successor, if only that is wanted, is copied to `destination`. */
  during(following: Code, destination: Address, fireRules: Code): Code {
    return seq(
      this.following.set(following),
      this.destination.set(destination.pointer),
      fireRules,
      this.following.set(Following.off),
    );
  }

  /** The search tests reliability too, so a fault in that test is found there. */
  admit({ stopped }: Context, isReliable: Code, fire: Code): Code {
    const isWanted =
      isReliable.constant === 1n ? isReliable : isReliable.or(this.following.eq(Following.off));
    const leaveRules = seq(this.unit.stop.set(Stop.dropped), jump(stopped));
    return when(isWanted, seq(fire, when(this.following.eq(DONE), leaveRules)));
  }
}
