// Renames the members that are values within one word, by adding each one's shift in place.

import { partStart, valueCount, type SimpleType, type Type } from "../../core/types.js";
import { bitsOf, maskOf } from "../layout.js";
import { i32, i64, type Code } from "../wasm/code.js";
import { bind, sequence, times } from "../wasm/control.js";
import { wordAt, type Address, type Allocator } from "../wasm/memory.js";
import type { Members } from "./members.js";

const UNROLLED_MEMBERS = 16;

export class Relabeller {
  /** For a type, the shift of each of its codes. */
  private readonly tables = new Map<SimpleType, Address>();

  constructor(
    private readonly members: Members,
    private readonly memory: Allocator,
  ) {}

  /** Fills the tables that the code built so far reads. It must run whenever the shifts change. */
  prepare(): Code {
    return sequence(
      [...this.tables].flatMap(([type, table]) =>
        this.spansOf(type).map(({ size, first, code }) =>
          times(size, UNROLLED_MEMBERS, (at) =>
            wordAt(table, at.add(code)).set(this.members.shiftOf(at.add(first))),
          ),
        ),
      ),
    );
  }

  relabelled(type: Type, value: Code): Code {
    const references = this.members.referencesIn(type);
    return bind(value, (bits) =>
      [...new Set(references.map((each) => each.type))].reduce((sum, simple) => {
        const offsets = references.flatMap((each) => (each.type === simple ? [each.offset] : []));
        const named = this.spansOf(simple).reduce((all, { size }) => all + size, 0);
        return sum.add(
          offsets.length > named
            ? this.byMember(simple, offsets, bits)
            : this.byReference(simple, offsets, bits),
        );
      }, bits),
    );
  }

  private byReference(type: SimpleType, offsets: readonly number[], bits: Code): Code {
    const table = this.tables.get(type) ?? this.memory.take(8 * (valueCount(type) + 1));
    this.tables.set(type, table);
    const codeAt = (offset: number): Code =>
      bits
        .shr(offset)
        .and(maskOf(bitsOf(type)))
        .narrow();
    return offsets.reduce((sum, at) => sum.add(wordAt(table, codeAt(at)).shl(at)), i64(0));
  }

  /** Finds all the references to a member at once, as a 1 in the lowest bit of each. */
  private byMember(type: SimpleType, offsets: readonly number[], bits: Code): Code {
    const lowestBits = i64(offsets.reduce((all, at) => all | (1n << BigInt(at)), 0n));
    const holding = (code: number): Code =>
      Array.from({ length: bitsOf(type) }, (_, bit) =>
        bits.xor((code >> bit) & 1 ? 0 : -1).shr(bit),
      ).reduce((all, plane) => all.and(plane), lowestBits);
    return this.spansOf(type)
      .flatMap(({ size, first, code }) =>
        Array.from({ length: size }, (_, at) =>
          holding(code + at).mul(this.members.shiftOf(i32(first + at))),
        ),
      )
      .reduce((sum, term) => sum.add(term));
  }

  /** The type's scalarsets, each with the number and the code of its first member. */
  private spansOf(type: SimpleType): { size: number; first: number; code: number }[] {
    return this.members.spans.flatMap(({ set, first }) => {
      const start = partStart(type, set);
      return start === undefined ? [] : [{ size: set.size, first, code: start + 1 }];
    });
  }
}
