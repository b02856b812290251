import { componentsOf, isSimple, partStart, perType, valueCount } from "../../core/types.js";
import type { ScalarsetType, SimpleType, Type } from "../../core/types.js";
import { bitsOf, elementOffset, fieldOffset, isSmall, maskOf, WORD_BITS } from "../layout.js";
import { asTag } from "./memo.js";
import { i32, i64, select, type Code } from "../wasm/code.js";
import { bind, seq, sequence, times, variable, when } from "../wasm/control.js";
import { wordAt, type Address, type Allocator } from "../wasm/memory.js";

/** A simple value that can name a member, within a small value. */
export interface Reference {
  readonly type: SimpleType;
  readonly offset: number;
}

/** How many places in the code and the state a tag can tell apart. */
export const MAX_SITES = 1 << 22;
const MAX_FEW = 16;

const positionBits = ({ size }: ScalarsetType): number => Math.ceil(Math.log2(size));

/** The members of all the scalarsets that are permuted, numbered in one row, and their renaming. */
export class Members {
  readonly count: number;
  /** For each member, its new number less its old one. One more entry, 0, serves all else. */
  readonly shifts: Address;

  constructor(
    readonly scalarsets: readonly ScalarsetType[],
    memory: Allocator,
  ) {
    this.count = scalarsets.reduce((sum, { size }) => sum + size, 0);
    this.shifts = memory.take(8 * (this.count + 1));
  }

  /** Whether all their shifts fit one tag of a `Memo`, beside the number of a site. */
  get areFew(): boolean {
    const bits = this.scalarsets.reduce((sum, set) => sum + set.size * positionBits(set), 0);
    return this.count <= MAX_FEW && 2 ** bits * MAX_SITES <= 2 ** WORD_BITS;
  }

  /** The tag of the present shifts, if the members are few. */
  shiftsTag(): Code {
    let [sum, offset] = [i64(0), Math.log2(MAX_SITES)];
    for (const { set, first } of this.spans) {
      for (let at = 0; at < set.size; at++, offset += positionBits(set)) {
        sum = sum.add(this.shiftOf(i32(first + at)).shl(offset));
      }
    }
    return asTag(sum);
  }

  anyMoves(): Code {
    return variable(i64(0), (all) =>
      seq(
        times(this.count, MAX_FEW, (member) => all.set(all.or(this.shiftOf(member)))),
        all.ne(0),
      ),
    );
  }

  /** Whether renaming members can change a value of this type. */
  readonly affects: (type: Type) => boolean = perType((type) => {
    if (isSimple(type)) return this.scalarsets.some((set) => partStart(type, set) !== undefined);
    return (
      (type.kind === "array" && this.affects(type.index)) || componentsOf(type).some(this.affects)
    );
  });

  /** Whether it fits a word, and renaming changes values within it but moves none. */
  readonly isFlat: (type: Type) => boolean = perType((type) => {
    if (!isSmall(type)) return false;
    if (!this.affects(type)) return true;
    if (type.kind === "multiset" || (type.kind === "array" && this.affects(type.index))) {
      return false;
    }
    return componentsOf(type).every(this.isFlat);
  });

  referencesIn(type: Type, offset = 0): Reference[] {
    if (!this.affects(type)) return [];
    if (type.kind === "record") {
      return type.fields.flatMap((field, at) =>
        this.referencesIn(field.type, offset + fieldOffset(type, at)),
      );
    }
    if (type.kind !== "array" && type.kind !== "multiset") {
      return [{ type: type as SimpleType, offset }];
    }
    if (!this.affects(type.element)) return [];
    const length = type.kind === "array" ? valueCount(type.index) : type.capacity;
    return Array.from({ length }, (_, at) =>
      this.referencesIn(type.element, offset + elementOffset(type, at)),
    ).flat();
  }

  /** The number of the member at a position of `type`, or `count` if that is no member. */
  at(type: SimpleType, position: Code): Code {
    return bind(position, (value) => {
      let member = i32(this.count);
      for (const { set, first } of this.spans) {
        const start = partStart(type, set);
        if (start !== undefined) {
          member = select(
            value.sub(start).below(set.size),
            value.add(first - start).narrow(),
            member,
          );
        }
      }
      return member;
    });
  }

  /** Runs the code for the member's scalarset, which is given the number of that set's first. */
  inSetOf(member: Code, body: (set: ScalarsetType, first: number) => Code): Code {
    return sequence(
      this.spans.map(({ set, first }) => when(member.sub(first).below(set.size), body(set, first))),
    );
  }

  get spans(): { set: ScalarsetType; first: number }[] {
    let end = 0;
    return this.scalarsets.map((set) => ({ set, first: (end += set.size) - set.size }));
  }

  /** The members that a flat value names, in the order of `referencesIn`. */
  named(type: Type, bits: Code, use: (members: Code[]) => Code): Code {
    const references = this.referencesIn(type);
    const next = (found: Code[]): Code => {
      if (found.length === references.length) return use(found);
      const { type: inner, offset } = references[found.length];
      const position = bits
        .shr(offset)
        .and(maskOf(bitsOf(inner)))
        .sub(1);
      return bind(this.at(inner, position), (member) => next([...found, member]));
    };
    return next([]);
  }

  /** A flat value after renaming. Adding each shift in place saves taking the value apart. */
  renamed(type: Type, bits: Code, named: readonly Code[]): Code {
    return this.referencesIn(type).reduce(
      (sum, { offset }, at) => sum.add(this.shiftOf(named[at]).shl(offset)),
      bits,
    );
  }

  /** Gives a member a new number. */
  shift(member: Code, to: Code): Code {
    return wordAt(this.shifts, member).set(to.widen().sub(member.widen()));
  }

  shiftOf(member: Code): Code {
    return wordAt(this.shifts, member);
  }
}

const UNROLLED_PARTS = 64;

/** How far to unroll a walk over an array that stands within `copies` unrolled ones. */
export const unrollLimit = (copies: number): number =>
  Math.max(1, Math.min(12, UNROLLED_PARTS / copies));
