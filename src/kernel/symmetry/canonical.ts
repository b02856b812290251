// One representative for each class of symmetric states, by refinement and individualisation, as
// in the canonical labelling of graphs.
//
// Members are split by their signatures. A tie among members that can be swapped freely is broken
// in any order. Any other tie is broken in every way, and the least resulting state is taken. No
// choice depends on the members' numbers, so the result is exact even where signatures collide.
// See `budget.ts` for the bound on this work.

import type { ScalarsetType } from "../../core/types.js";
import type { PackedPlace } from "../place.js";
import type { Sorter } from "../sort.js";
import { i32, i64, NOTHING, type Code, type Label } from "../wasm/code.js";
import {
  bind,
  bindBoth,
  block,
  countUp,
  jumpIf,
  leave,
  loop,
  seq,
  times,
  variable,
  when,
  type Local,
} from "../wasm/control.js";
import {
  byte,
  int,
  intAt,
  wordAt,
  type Address,
  type Allocator,
  type MemoryCell,
} from "../wasm/memory.js";
import type { ModuleBuilder, WasmFunction } from "../wasm/module.js";
import { copyWords, wordsAbove, wordsDiffer, zeroWords } from "../wasm/words.js";
import { Automorphisms } from "./automorphisms.js";
import { Budget, type FuelSource } from "./budget.js";
import { Ledgers } from "./ledger.js";
import { Members } from "./members.js";
import { Partition } from "./partition.js";
import { Renamer } from "./rename.js";
import { addSignatures } from "./signature.js";
import { compareElements } from "./twins.js";

export interface Workspace extends FuelSource {
  readonly module: ModuleBuilder;
  readonly memory: Allocator;
  readonly sorter: Sorter;
  readonly state: PackedPlace;
  readonly words: number;
}

const LEAF_STORE_BYTES = 1 << 20;
const MAX_LEAVES = 4096;
const UNROLLED_MEMBERS = 16;
/** As the level at which to go on, it ends the search. */
const GIVEN_UP = -1;

export class CanonicalForm {
  /** Where `compute` leaves the representative of the state, whose multisets must be sorted. */
  readonly result: Address;
  /** Where it leaves the renaming that gives `result`: an i64 for each member, its new number less its old. */
  readonly shifts: Address;
  readonly compute: WasmFunction;
  private readonly members: Members;
  private readonly ledgers: Ledgers;
  private readonly partitions: Address;
  /** For each member, its cell and its signature. */
  private readonly keys: Address;
  /** For each member, a byte that says whether it is some value in the state. */
  private readonly isNamed: Address;
  private readonly least: Address;
  private readonly leastShifts: Address;
  private readonly leafCount: MemoryCell;
  /** For each level, how many leaves had been seen when its present branch was entered. */
  private readonly leavesBefore: Address;
  private readonly renameState: WasmFunction;
  /** Whether the state is unchanged by the members' shifts. */
  private readonly keepsState: Code;
  private readonly automorphisms: Automorphisms;
  private readonly budget: Budget;

  constructor(
    private readonly space: Workspace,
    scalarsets: readonly ScalarsetType[],
  ) {
    const { memory, module, words } = space;
    this.members = new Members(scalarsets, memory);
    const levels = this.members.count + 1;
    this.result = memory.take(8 * words, 16);
    this.least = memory.take(8 * words, 16);
    this.ledgers = new Ledgers(this.members, memory, { address: space.state.address, words });
    ({ sums: this.keys, isNamed: this.isNamed } = this.ledgers.total);
    this.shifts = this.members.shifts;
    this.leastShifts = memory.take(8 * levels, 16);
    this.leafCount = int(memory.take(4));
    this.leavesBefore = memory.take(4 * levels);
    this.partitions = memory.take(levels * Partition.bytesFor(this.members));
    this.renameState = this.compileRename();
    this.keepsState = seq(
      this.renameState.call(),
      wordsDiffer(this.result, space.state.address, words).isZero(),
    );
    this.automorphisms = new Automorphisms(this.members, space, this.keepsState);
    this.budget = new Budget(this.members, space, space.state.type);
    const settle = this.compileSettle();
    const search = this.compileSearch(settle);
    this.compute = module.declare("canonical").define(() =>
      seq(
        this.partitionAt(i32(0)).reset(),
        this.leafCount.set(0),
        settle.call(i32(0)).drop(),
        // A search that gives up must still leave a state of the class, so it leaves this one.
        when(
          search.call(i32(0)).eq(GIVEN_UP),
          seq(zeroWords(this.shifts, levels), this.renameState.call(), leave()),
        ),
        when(this.leafCount, copyWords(this.result, this.least, words)),
        when(this.leafCount, copyWords(this.shifts, this.leastShifts, levels)),
      ),
    );
  }

  private partitionAt(level: Code): Partition {
    const offset = level.mul(Partition.bytesFor(this.members));
    return new Partition(this.members, this.partitions.plus(offset));
  }

  private eachMember(body: (member: Code) => Code): Code {
    return times(this.members.count, UNROLLED_MEMBERS, body);
  }

  private shiftToCells(partition: Partition): Code {
    return this.eachMember((member) => this.members.shift(member, partition.cellOf(member)));
  }

  private compileRename(): WasmFunction {
    const { memory, module, sorter, state, words } = this.space;
    const distance = this.result.offset - state.address.offset;
    const renamed = state.inCopyAt(distance);
    return module
      .declare("rename")
      .define(() =>
        seq(
          copyWords(this.result, state.address, words),
          new Renamer(this.members, sorter, memory).renameState(state, renamed),
        ),
      );
  }

  /** Splits cells by signature, and gives the number of cells. */
  private compileRefine(): WasmFunction {
    const { module, state } = this.space;
    const sums = this.keys;
    return module.declare("refine", ["i32"], "i32").define((level) => {
      const partition = this.partitionAt(level);
      const makeKey = (member: Code): Code =>
        wordAt(sums, member).set(
          partition.cellOf(member).widen().shl(52).or(wordAt(sums, member).shr(12)),
        );
      return seq(
        this.shiftToCells(partition),
        this.ledgers.addUp((ledger) => addSignatures(this.members, ledger, state)),
        this.eachMember(makeKey),
        partition.splitBy((member) => wordAt(sums, member)),
      );
    });
  }

  /** Whether the state is unchanged when the members from `start` to `end` are rotated by one. */
  private compileRotationTest(): WasmFunction {
    return this.space.module
      .declare("survivesRotation", ["i32", "i32", "i32"], "i32")
      .define((level, start, end) => {
        const partition = this.partitionAt(level);
        return seq(
          zeroWords(this.members.shifts, this.members.count),
          countUp(start.add(1), end, (at) =>
            this.members.shift(partition.memberAt(at.sub(1)), partition.memberAt(at)),
          ),
          this.members.shift(partition.memberAt(end.sub(1)), partition.memberAt(start)),
          when(level, this.budget.spend),
          this.keepsState,
        );
      });
  }

  /** Whether all the members from `start` to `end` are plainly interchangeable; see `twins.ts`. */
  private compileTwinTest(): WasmFunction {
    const { module, state } = this.space;
    return module.declare("areTwins", ["i32", "i32", "i32"], "i32").define((level, start, end) => {
      const partition = this.partitionAt(level);
      const compare = (a: Code, b: Code, different: Label): Code =>
        this.members.inSetOf(a, (set, first) =>
          bindBoth(a.sub(first).widen(), b.sub(first).widen(), (...pair) =>
            compareElements(state, set, pair, different),
          ),
        );
      const test = block((different) =>
        bind(partition.memberAt(start), (first) =>
          seq(
            jumpIf(byte(this.isNamed.plus(first)), different),
            countUp(start.add(1), end, (at) =>
              bind(partition.memberAt(at), (other) =>
                seq(
                  jumpIf(byte(this.isNamed.plus(other)), different),
                  compare(first, other, different),
                ),
              ),
            ),
            leave(i32(1)),
          ),
        ),
      );
      return seq(test, i32(0));
    });
  }

  /** Breaks up the cells of interchangeable members, and gives the number of cells gained. */
  private compileBreakTies(): WasmFunction {
    const [areTwins, survives] = [this.compileTwinTest(), this.compileRotationTest()];
    return this.space.module.declare("breakTies", ["i32"], "i32").define((level) =>
      variable(i32(0), (gained) => {
        const partition = this.partitionAt(level);
        const tryCell = (start: Code, end: Code): Code => {
          const size = end.sub(start);
          // One swap and one rotation generate every permutation of the cell.
          const rotates = when(size.gt(2), survives.call(level, start, end), i32(1));
          const permutes = when(survives.call(level, start, start.add(2)), rotates, i32(0));
          const isFree = when(areTwins.call(level, start, end), i32(1), permutes);
          return when(isFree, seq(partition.shatter(start, end), gained.increase(size.sub(1))));
        };
        return seq(partition.eachTie(tryCell), gained);
      }),
    );
  }

  /**
   * Takes in the state just renamed, and gives the level at which to go on. A leaf that was seen
   * before proves that its whole branch mirrors an earlier one, from where their paths part.
   */
  private compileLeaf(): WasmFunction {
    const { memory, module, words } = this.space;
    const capacity = Math.min(MAX_LEAVES, Math.ceil(LEAF_STORE_BYTES / (8 * words)));
    const leaves = memory.take(8 * words * capacity, 16);
    const leafAt = (index: Code): Address => leaves.plus(index.mul(8 * words));
    const { result, least, leafCount } = this;
    return module.declare("leaf", ["i32"], "i32").define((depth) => {
      const backtrack = (seen: Code): Code =>
        countUp(0, depth, (level) => when(intAt(this.leavesBefore, level).gt(seen), leave(level)));
      return seq(
        countUp(0, leafCount, (seen) =>
          when(wordsDiffer(leafAt(seen), result, words), NOTHING, backtrack(seen)),
        ),
        when(
          leafCount.isZero().or(wordsAbove(least, result, words)),
          seq(
            copyWords(least, result, words),
            copyWords(this.leastShifts, this.shifts, this.members.count + 1),
          ),
        ),
        when(
          leafCount.lt(capacity),
          seq(copyWords(leafAt(leafCount), result, words), leafCount.increase()),
        ),
        depth,
      );
    });
  }

  /** Splits cells for as long as any will split. Gives a hash of the outcome, free of numbering. */
  private compileSettle(): WasmFunction {
    const [refine, breakTies] = [this.compileRefine(), this.compileBreakTies()];
    const { count } = this.members;
    return this.space.module.declare("settle", ["i32"], "i64").define((level) => {
      const splitAll = variable(i32(0), (cells) =>
        loop((again) =>
          bind(cells, (before) =>
            seq(
              cells.set(refine.call(level)),
              when(cells.lt(count), cells.increase(breakTies.call(level))),
              when(level, seq(this.budget.spend, when(this.budget.isSpent, leave(i64(0))))),
              jumpIf(cells.gt(before).and(cells.lt(count)), again),
            ),
          ),
        ),
      );
      const shape = variable(i64(0), (sum) =>
        seq(
          this.eachMember((member) => sum.increase(wordAt(this.keys, member))),
          sum,
        ),
      );
      return seq(splitAll, shape);
    });
  }

  /** Explores the tree below a settled partition, and gives the level at which to go on. */
  private compileSearch(settle: WasmFunction): WasmFunction {
    const leaf = this.compileLeaf();
    const search = this.space.module.declare("search", ["i32"], "i32");
    const branch = this.compileBranch(settle, search);
    return search.define((level) => {
      const partition = this.partitionAt(level);
      return seq(
        partition.eachTie((start, end) => leave(branch.call(level, start, end))),
        this.shiftToCells(partition),
        this.renameState.call(),
        when(level, leaf.call(level), level),
      );
    });
  }

  /**
   * Singles out the members from `start` to `end` in turn, one of each orbit. Members can tie
   * without being alike, as in rings of different lengths. Only those that settle to the least
   * shape are followed, or every order of the rings would be tried.
   */
  private compileBranch(settle: WasmFunction, search: WasmFunction): WasmFunction {
    const { automorphisms, budget, members, space } = this;
    const best = new Partition(members, space.memory.take(Partition.bytesFor(members)));
    const branch = space.module.declare("branch", ["i32", "i32", "i32"], "i32");
    return branch.define((level, start, end) => {
      const [partition, child] = [this.partitionAt(level), this.partitionAt(level.add(1))];
      const shapeAfter = (chosen: Code): Code =>
        seq(
          child.copyFrom(partition),
          child.singleOut(chosen, start, end),
          bind(settle.call(level.add(1)), (shape) =>
            seq(budget.check(partition.memberAt(start), leave(i32(GIVEN_UP))), shape),
          ),
        );
      const descend = seq(
        intAt(this.leavesBefore, level).set(this.leafCount),
        bind(search.call(level.add(1)), (resume) => when(resume.lt(level), leave(resume))),
      );
      const isNew = (chosen: Code, from: Code, to: Code): Code =>
        automorphisms.hasMirror(partition, chosen, from, to).isZero();
      // Going backwards finds automorphisms that spare the first members, and so serve below too.
      const survey = (least: Local): Code =>
        countUp(start, end, (turn) =>
          bind(end.sub(1).sub(turn.sub(start)), (chosen) => {
            const compare = (shape: Code): Code =>
              when(
                shape.below(least).or(turn.eq(start)),
                seq(least.set(shape), best.copyFrom(child)),
                when(shape.eq(least), automorphisms.learn(best, child)),
              );
            return when(isNew(chosen, chosen.add(1), end), bind(shapeAfter(chosen), compare));
          }),
        );
      const follow = (least: Code): Code =>
        countUp(start, end, (chosen) =>
          when(
            isNew(chosen, start, chosen),
            when(shapeAfter(chosen).eq(least), seq(descend, automorphisms.findOrbits(partition))),
          ),
        );
      const isOneOrbit = variable(i32(1), (all) =>
        seq(
          countUp(start.add(1), end, (at) => when(isNew(at, start, start.add(1)), all.set(0))),
          all,
        ),
      );
      return seq(
        when(level.isZero(), automorphisms.forget),
        automorphisms.findOrbits(partition),
        when(
          isOneOrbit,
          seq(shapeAfter(start).drop(), descend),
          variable(i64(0), (least) => seq(survey(least), follow(least))),
        ),
        level,
      );
    });
  }
}
