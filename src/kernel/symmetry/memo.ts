// A direct-mapped cache of a function of one word. A step changes few words of a state, and each
// word takes few values, so most of the work on a successor has been done before.

import type { Code } from "../wasm/code.js";
import { bind, bindBoth, seq } from "../wasm/control.js";
import { at, word, type Address, type Allocator } from "../wasm/memory.js";

const KEY_BYTES = 16;
const SPREAD = 0x9e3779b97f4a7c15n;
const TAG_FACTOR = 0xd6e8feb86659fd93n;

/** Tags are compared in this form. It is one to one, and the tag of a sum is the sum of the tags. */
export const asTag = (number: Code): Code => number.mul(TAG_FACTOR);

export interface MemoEntry {
  readonly value: Address;
  /** Whether `value` belongs to the key. */
  readonly isKnown: Code;
  /** Says that it does from now on. */
  readonly claim: Code;
}

export class Memo {
  private readonly entryBytes: number;
  private readonly indexBits: number;
  private readonly entries: Address;

  constructor(memory: Allocator, valueWords: number, bytes: number) {
    this.entryBytes = KEY_BYTES + 16 * Math.ceil(valueWords / 2);
    this.indexBits = Math.floor(Math.log2(bytes / this.entryBytes));
    this.entries = memory.take(this.entryBytes << this.indexBits, 64);
  }

  /** The tag names the function, and all else that its value depends on. It is never 0. */
  entryFor(tag: Code, argument: Code, use: (entry: MemoEntry) => Code): Code {
    return bindBoth(tag, argument, (...key) => {
      const hash = key[0].add(key[1]).mul(SPREAD);
      const index = hash.shr(64 - this.indexBits).narrow();
      return bind(index.mul(this.entryBytes), (offset) => {
        const entry = at(offset).plus(this.entries.offset);
        const held = [word(entry), word(entry.plus(8))];
        return use({
          value: entry.plus(KEY_BYTES),
          isKnown: held[0].xor(key[0]).or(held[1].xor(key[1])).isZero(),
          claim: seq(held[0].set(key[0]), held[1].set(key[1])),
        });
      });
    });
  }
}
