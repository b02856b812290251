import { i32, type Code } from "../wasm/code.js";
import {
  bind,
  bindAll,
  bindBoth,
  block,
  countUp,
  jumpIf,
  seq,
  sequence,
  times,
  variable,
  when,
  whileTrue,
} from "../wasm/control.js";
import { Address, intAt, type MemoryCell } from "../wasm/memory.js";
import { copyWords } from "../wasm/words.js";
import type { Members } from "./members.js";

const MAX_RANKED = 10;
const MAX_MASKED = 24;

/** An ordered partition of the members into cells, each of members not yet told apart. */
export class Partition {
  constructor(
    private readonly members: Members,
    private readonly address: Address,
  ) {}

  static at(members: Members, pointer: Code): Partition {
    return new Partition(members, new Address(0, pointer));
  }

  get pointer(): Code {
    return this.address.pointer;
  }

  static bytesFor(members: Members): number {
    return 8 * members.count;
  }

  memberAt(position: Code | number): MemoryCell {
    return intAt(this.address, position);
  }

  /** A cell is named by the position of its first member. */
  cellOf(member: Code | number): MemoryCell {
    return intAt(this.address.plus(4 * this.members.count), member);
  }

  /** One cell for each scalarset. */
  reset(): Code {
    return sequence(
      this.members.spans.map(({ set, first }) =>
        times(set.size, MAX_RANKED, (at) =>
          seq(
            this.memberAt(at.add(first)).set(at.add(first)),
            this.cellOf(at.add(first)).set(first),
          ),
        ),
      ),
    );
  }

  copyFrom(other: Partition): Code {
    return copyWords(this.address, other.address, this.members.count);
  }

  /** Visits in order the cells of several members. The body may split the cell that it is given. */
  eachTie(body: (start: Code, end: Code) => Code): Code {
    const { count } = this.members;
    if (count > MAX_MASKED) {
      return this.eachCell((start, end) => when(end.sub(start).gt(1), body(start, end)));
    }
    // A position's bit is set if the next position is in the same cell.
    const joined = Array.from({ length: count - 1 }, (_, at) =>
      this.cellOf(this.memberAt(at + 1))
        .ne(at + 1)
        .shl(at),
    ).reduce((all, bit) => all.or(bit), i32(0));
    return variable(joined, (waiting) =>
      whileTrue(
        waiting,
        // Adding the lowest bit carries it to the last position of its cell.
        bind(waiting.add(waiting.and(i32(0).sub(waiting))), (carried) =>
          bindBoth(waiting.trailingZeros(), carried.trailingZeros().add(1), (start, end) =>
            seq(waiting.set(waiting.and(carried)), body(start, end)),
          ),
        ),
      ),
    );
  }

  private eachCell(body: (start: Code, end: Code) => Code): Code {
    const { count } = this.members;
    return variable(i32(0), (end) =>
      whileTrue(
        end.below(count),
        bind(end, (start) => {
          const findEnd = block((found) =>
            whileTrue(
              end.below(count),
              jumpIf(this.cellOf(this.memberAt(end)).ne(start), found),
              end.increase(),
            ),
          );
          return seq(findEnd, body(start, end));
        }),
      ),
    );
  }

  /** Sorts the members by key, and starts a new cell at each new key. Gives the number of cells. */
  splitBy(keyOf: (member: Code) => Code): Code {
    const { scalarsets, count } = this.members;
    const isSmall = count <= 2 * MAX_RANKED && scalarsets.every(({ size }) => size <= MAX_RANKED);
    return isSmall ? this.rankBy(keyOf) : this.sortBy(keyOf);
  }

  /** Compares all pairs. Keys are hashes, so the branches of a sort could not be predicted. */
  private rankBy(keyOf: (member: Code) => Code): Code {
    const total = (tests: Code[]): Code => tests.reduce((sum, test) => sum.add(test), i32(0));
    return variable(i32(0), (cells) => {
      const place = (keys: Code[], first: number, at: number): Code => {
        const lesser = total(keys.toSpliced(at, 1).map((other) => other.below(keys[at])));
        const equal = total(keys.slice(0, at).map((other) => other.eq(keys[at])));
        return bindBoth(lesser.add(first), equal, (cell, before) =>
          seq(
            this.cellOf(first + at).set(cell),
            this.memberAt(cell.add(before)).set(first + at),
            cells.increase(before.isZero()),
          ),
        );
      };
      const places = this.members.spans.map(({ set, first }) =>
        bindAll(
          Array.from({ length: set.size }, (_, at) => keyOf(i32(first + at))),
          (keys) => sequence(keys.map((_, at) => place(keys, first, at))),
        ),
      );
      return seq(sequence(places), cells);
    });
  }

  private sortBy(keyOf: (member: Code) => Code): Code {
    const { count } = this.members;
    const insert = (position: Code): Code =>
      bind(this.memberAt(position), (member) =>
        variable(position, (gap) => {
          const before = this.memberAt(gap.sub(1));
          const makeRoom = block((done) =>
            whileTrue(
              gap,
              jumpIf(keyOf(before).above(keyOf(member)).isZero(), done),
              this.memberAt(gap).set(before),
              gap.increase(-1),
            ),
          );
          return seq(makeRoom, this.memberAt(gap).set(member));
        }),
      );
    return variable(i32(1), (cells) =>
      variable(i32(0), (start) => {
        const assign = (at: Code): Code => {
          const isNew = keyOf(this.memberAt(at)).ne(keyOf(this.memberAt(start)));
          return seq(
            when(isNew, seq(start.set(at), cells.increase())),
            this.cellOf(this.memberAt(at)).set(start),
          );
        };
        return seq(countUp(1, count, insert), countUp(0, count, assign), cells);
      }),
    );
  }

  /** Gives each member of a cell a cell of its own, in their present order. */
  shatter(start: Code, end: Code): Code {
    return countUp(start, end, (at) => this.cellOf(this.memberAt(at)).set(at));
  }

  /** Moves the member at `chosen` to a cell of its own, in front of the rest of its cell. */
  singleOut(chosen: Code, start: Code, end: Code): Code {
    return seq(
      bind(this.memberAt(chosen), (member) =>
        seq(this.memberAt(chosen).set(this.memberAt(start)), this.memberAt(start).set(member)),
      ),
      countUp(start.add(1), end, (at) => this.cellOf(this.memberAt(at)).set(start.add(1))),
    );
  }
}
