// Renamings that leave the state as it is. Members that one of them exchanges lead to the same
// leaves, so the search follows only one. A layout has many, such as those that swap two areas.
//
// They are guessed from two partitions, as in saucy, and each guess is tested on the state. So they
// only ever save work: the representative is the same without them.

import { i32, type Code } from "../wasm/code.js";
import { bind, bindBoth, block, countUp, jump, jumpIf, leave } from "../wasm/control.js";
import { seq, variable, when } from "../wasm/control.js";
import { int, intAt, type Address, type Allocator, type MemoryCell } from "../wasm/memory.js";
import type { ModuleBuilder, WasmFunction } from "../wasm/module.js";
import type { Members } from "./members.js";
import { Partition } from "./partition.js";

const NONE = -1;

export class Automorphisms {
  /** Must run for each new state. */
  readonly forget: Code;
  /** For each member, an i32 that names its orbit. */
  private readonly orbits: Address;
  /** A row of images for each one that is known, and one more for a guess. */
  private readonly rows: Address;
  private readonly known: MemoryCell;
  private readonly join: WasmFunction;
  private readonly collect: WasmFunction;
  private readonly guess: WasmFunction;

  /** `keepsState` tests the members' shifts. */
  constructor(
    private readonly members: Members,
    { module, memory }: { readonly module: ModuleBuilder; readonly memory: Allocator },
    private readonly keepsState: Code,
  ) {
    const { count } = members;
    this.orbits = memory.take(4 * count);
    this.rows = memory.take(4 * count * (count + 1));
    this.known = int(memory.take(4));
    this.forget = this.known.set(0);
    const isTaken = memory.take(4 * count);
    this.join = module.declare("joinOrbits", ["i32"]).define((row) => this.joinBy(row));
    this.collect = module
      .declare("findOrbits", ["i32"])
      .define((pointer) => this.collectFor(Partition.at(members, pointer)));
    this.guess = module
      .declare("guessAutomorphism", ["i32", "i32"], "i32")
      .define((from, to) =>
        this.mapOnto(Partition.at(members, from), Partition.at(members, to), isTaken),
      );
  }

  /** Finds the orbits under the known ones that keep each member in its cell. */
  findOrbits(partition: Partition): Code {
    return this.collect.call(partition.pointer);
  }

  /** Whether the member at `position` shares its orbit with one of those from `start` to `end`. */
  hasMirror(partition: Partition, position: Code, start: Code, end: Code): Code {
    const orbitAt = (at: Code): Code => intAt(this.orbits, partition.memberAt(at));
    const search = (orbit: Code): Code =>
      block(
        (done) =>
          seq(
            countUp(start, end, (at) => when(orbitAt(at).eq(orbit), jump(done, i32(1)))),
            i32(0),
          ),
        "i32",
      );
    return bind(orbitAt(position), search);
  }

  /** Looks for one that takes one partition to another, both finer than that of the orbits. */
  learn(from: Partition, to: Partition): Code {
    const { known, members } = this;
    const shiftAll = this.eachMember((member) => members.shift(member, this.image(known, member)));
    const keep = seq(this.join.call(known), known.increase(known.lt(members.count)));
    return when(
      this.guess.call(from.pointer, to.pointer),
      seq(shiftAll, when(this.keepsState, keep)),
    );
  }

  private eachMember(body: (member: Code) => Code): Code {
    return countUp(0, this.members.count, body);
  }

  private image(row: Code, member: Code): MemoryCell {
    return intAt(this.rows, row.mul(this.members.count).add(member));
  }

  private joinBy(row: Code): Code {
    const orbitOf = (member: Code): MemoryCell => intAt(this.orbits, member);
    const merge = (kept: Code, lost: Code): Code =>
      when(
        kept.ne(lost),
        this.eachMember((each) => when(orbitOf(each).eq(lost), orbitOf(each).set(kept))),
      );
    return this.eachMember((member) =>
      bindBoth(orbitOf(member), orbitOf(this.image(row, member)), merge),
    );
  }

  private collectFor(partition: Partition): Code {
    const joinIfApt = (row: Code): Code =>
      block((skip) =>
        seq(
          this.eachMember((member) =>
            jumpIf(partition.cellOf(this.image(row, member)).ne(partition.cellOf(member)), skip),
          ),
          this.join.call(row),
        ),
      );
    return seq(
      this.eachMember((member) => intAt(this.orbits, member).set(member)),
      countUp(0, this.known, joinIfApt),
    );
  }

  /**
   * Writes a permutation that takes each cell of `from` to the same cell of `to`, and says whether
   * there is one. It moves as few members as it can, and swaps them in pairs where it can.
   */
  private mapOnto(from: Partition, to: Partition, isTaken: Address): Code {
    const staysPut = (member: Code): Code => from.cellOf(member).eq(to.cellOf(member));
    const choose = (member: Code): Code =>
      variable(i32(NONE), (best) => {
        const search = block((done) =>
          this.eachMember((other) => {
            const isSwap = from.cellOf(other).eq(to.cellOf(member));
            const fits = to.cellOf(other).eq(from.cellOf(member));
            return when(
              fits.and(intAt(isTaken, other).isZero()),
              seq(when(isSwap.or(best.eq(NONE)), best.set(other)), jumpIf(isSwap, done)),
            );
          }),
        );
        return seq(search, when(best.eq(NONE), leave(i32(0))), intAt(isTaken, best).set(1), best);
      });
    return seq(
      this.eachMember((member) => intAt(isTaken, member).set(staysPut(member))),
      this.eachMember((member) =>
        this.image(this.known, member).set(when(staysPut(member), member, choose(member))),
      ),
      i32(1),
    );
  }
}
