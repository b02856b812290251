// A hash table of numbered entries, in WebAssembly. The entries themselves lie elsewhere.
//
// It has 2^k slots of 32 bits. A slot's low k bits are an entry's index plus one; the rest are a tag
// from its hash, which rules out most other entries without a look at them. Slots are probed a bucket
// at a time, so that a look-up seldom leaves its cache line or takes a branch that cannot be predicted.

import { i32, select, type Code } from "../../kernel/wasm/code.js";
import { bind, jump, loop, seq, variable, when, whileTrue } from "../../kernel/wasm/control.js";
import {
  intAt,
  lanesMatching,
  vector,
  type Address,
  type MemoryCell,
} from "../../kernel/wasm/memory.js";

const BUCKET_SLOTS = 8;

export class Table {
  constructor(
    private readonly start: Address,
    private readonly mask: Code,
  ) {}

  /** The position of the first slot to look at. */
  home(hash: Code): Code {
    return hash.and(this.mask).and(-BUCKET_SLOTS);
  }

  slot(position: Code): MemoryCell {
    return intAt(this.start, position);
  }

  indexAt(position: Code): Code {
    return this.slot(position).and(this.mask).sub(1);
  }

  /** A tag is never 0, so that it cannot match an empty slot. */
  private tagOf(hash: Code): Code {
    return hash.or(1 << 31).and(this.mask.xor(-1));
  }

  private slotsWith(bucket: Code, tag: Code): Code {
    const [low, high] = [0, 16].map((offset) =>
      lanesMatching(vector(this.slot(bucket).address.plus(offset)), this.mask.xor(-1), tag),
    );
    return low.or(high.shl(4));
  }

  /** The index of the entry that most likely has this hash, or else 0. It takes no branch. */
  guess(hash: Code): Code {
    return bind(this.home(hash), (bucket) =>
      bind(this.slotsWith(bucket, this.tagOf(hash)), (matches) =>
        select(
          matches,
          this.indexAt(bucket.add(matches.trailingZeros().and(BUCKET_SLOTS - 1))),
          i32(0),
        ),
      ),
    );
  }

  /** Enters `index` under a hash, unless `onMatch` jumps away at some entry with the same tag. */
  enter(hash: Code, index: Code, onMatch?: (index: Code) => Code): Code {
    return this.probe(hash, onMatch, (free) => free.set(this.tagOf(hash).or(index.add(1))));
  }

  /** Runs `onMatch` for each entry that may have this hash. */
  look(hash: Code, onMatch: (index: Code) => Code): Code {
    return this.probe(hash, onMatch, () => seq());
  }

  private probe(
    hash: Code,
    onMatch: ((index: Code) => Code) | undefined,
    onFree: (slot: MemoryCell) => Code,
  ): Code {
    return variable(this.home(hash), (bucket) => {
      const tryMatches = (visit: (index: Code) => Code): Code =>
        variable(this.slotsWith(bucket, this.tagOf(hash)), (matches) =>
          whileTrue(
            matches,
            bind(this.indexAt(bucket.add(matches.trailingZeros())), visit),
            matches.set(matches.and(matches.sub(1))),
          ),
        );
      return loop((again) =>
        seq(
          onMatch ? tryMatches(onMatch) : seq(),
          bind(this.slotsWith(bucket, i32(0)), (free) =>
            when(
              free,
              onFree(this.slot(bucket.add(free.trailingZeros()))),
              seq(bucket.set(bucket.add(BUCKET_SLOTS).and(this.mask)), jump(again)),
            ),
          ),
        ),
      );
    });
  }
}
