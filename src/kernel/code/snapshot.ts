// Copies of some of a function's places, which can be compared and put back.

import { holdsMultiset, type RecordType } from "../../core/types.js";
import { bitsOf, wordsFor } from "../layout.js";
import { PackedPlace } from "../place.js";
import { i32, type Code } from "../wasm/code.js";
import { seq, sequence, when } from "../wasm/control.js";
import type { Address } from "../wasm/memory.js";
import { copyWords, wordsDiffer } from "../wasm/words.js";
import type { Unit } from "./context.js";

/** The layout of the copies. Each lies at an address that `take` gave. */
export class Snapshots {
  readonly bytes: number;
  private readonly words: number;
  private readonly type: RecordType;

  constructor(
    private readonly unit: Unit,
    private readonly places: readonly PackedPlace[],
  ) {
    this.type = { kind: "record", fields: places.map(({ type }, at) => ({ name: `${at}`, type })) };
    this.words = wordsFor(bitsOf(this.type));
    this.bytes = 8 * this.words;
  }

  take(count = 1): Address {
    return this.unit.memory.take(count * this.bytes);
  }

  save(to: Address): Code {
    const copy = new PackedPlace(this.type, to);
    return sequence(this.places.map((place, at) => copy.field(at).copyFrom(place)));
  }

  restore(from: Address): Code {
    const copy = new PackedPlace(this.type, from);
    return sequence(this.places.map((place, at) => place.copyFrom(copy.field(at))));
  }

  copy(to: Address, from: Address): Code {
    return copyWords(to, from, this.words);
  }

  differ(a: Address, b: Address): Code {
    return wordsDiffer(a, b, this.words);
  }

  /** As `differ`, but blind to the order within multisets. */
  differOnceSorted(a: Address, b: Address): Code {
    if (!holdsMultiset(this.type)) return this.differ(a, b);
    const sorted = [this.take(), this.take()];
    const sort = [a, b].map((from, at) =>
      seq(
        this.copy(sorted[at], from),
        this.unit.sorter.sortWithin(new PackedPlace(this.type, sorted[at])),
      ),
    );
    return when(this.differ(a, b), seq(...sort, this.differ(sorted[0], sorted[1])), i32(0));
  }
}
