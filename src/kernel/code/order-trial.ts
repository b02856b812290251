// Decides, in the state at hand, whether every order of a loop's turns gives the same result.
//
// Each turn is first tried alone. It then changes nothing (it is idle), or ends the loop, or changes
// something (it is a mover). For every set of movers, a table keeps the state after their turns, and
// each remaining turn is tried on that state. So k movers among n members cost n * 2^k turns, and
// not n!. The order does not matter if all ways to reach a set give the same state, the idle turns
// stay idle, and all the ways to end the loop agree.

import type { Span } from "../../source/source.js";
import { i32, type Code, type Label } from "../wasm/code.js";
import { bind, block, countUp, jump, jumpIf, seq, variable, when } from "../wasm/control.js";
import { whileTrue } from "../wasm/control.js";
import { byte, intAt, wordAt, zeroBytes, type Address, type MemoryCell } from "../wasm/memory.js";
import { spendFuel, Stop, type Context } from "./context.js";
import type { Snapshots } from "./snapshot.js";

/** Where a turn jumps to if it ends the loop, and once it has set `unit.stop`. */
export interface Exits {
  readonly leave: Label;
  readonly stopped: Label;
}

export interface Trial {
  readonly span: Span;
  readonly mostMembers: number;
  eachMember(body: (value: Code) => Code): Code;
  turn(value: Code, exits: Exits): Code;
  /** All that a turn may write. */
  readonly written: Snapshots;
  /** What still matters once a turn has ended the loop. */
  readonly outcome: Snapshots;
  /** Whether later code can tell which slot of a multiset an element is in. */
  readonly seesSlots: boolean;
  /** Runs if the order matters, or if there are too many movers to tell. It must jump away. */
  readonly giveUp: Code;
}

/** A mover's role is its bit in a set of movers. */
const Role = { idle: 0, ends: 1 << 30 } as const;
const Ending = { left: 1, dropped: 2, completed: 4 } as const;

const TABLE_BYTES = 256 << 10;
/** The table has room for this many movers, even if it then outgrows `TABLE_BYTES`. */
const MIN_MOVERS = 4;
const MAX_MOVERS = 12;

/** Restores what the turns wrote. Gives an i32 that is 0 if all are idle, so that none need run. */
export const tryEveryOrder = (context: Context, trial: Trial): Code =>
  new OrderTrial(context, trial).compile();

class OrderTrial {
  private readonly mostSets: number;
  private readonly members: Address;
  private readonly roles: Address;
  private readonly table: Address;
  private readonly reached: Address;
  private readonly memberCount: MemoryCell;
  /** 2 to the number of movers, which is also the next mover's bit. */
  private readonly setCount: MemoryCell;
  private readonly endings: MemoryCell;
  private readonly mayComplete: MemoryCell;

  constructor(
    private readonly context: Context,
    private readonly trial: Trial,
  ) {
    const { unit } = context;
    const { mostMembers, written } = trial;
    const affordable = Math.max(MIN_MOVERS, Math.floor(Math.log2(TABLE_BYTES / written.bytes)));
    this.mostSets = 2 ** Math.min(mostMembers, MAX_MOVERS, affordable);
    this.members = unit.memory.take(8 * mostMembers);
    this.roles = unit.memory.take(4 * mostMembers);
    this.table = written.take(this.mostSets);
    this.reached = unit.memory.take(this.mostSets);
    [this.memberCount, this.setCount] = [unit.cell(), unit.cell()];
    [this.endings, this.mayComplete] = [unit.cell(), unit.cell()];
  }

  compile(): Code {
    const { memberCount, setCount, endings, trial } = this;
    const enlist = (value: Code): Code =>
      seq(
        wordAt(this.members, memberCount).set(value),
        intAt(this.roles, memberCount).set(Role.idle),
        memberCount.increase(),
      );
    const tryAfter = (done: Code): Code =>
      countUp(0, memberCount, (member) =>
        when(intAt(this.roles, member).and(done).isZero(), this.tryTurn(member, done)),
      );
    return seq(
      seq(memberCount.set(0), setCount.set(1), endings.set(0), this.mayComplete.set(1)),
      trial.eachMember(enlist),
      trial.written.save(this.table),
      this.isReached(i32(0)).set(1),
      variable(i32(0), (done) =>
        whileTrue(
          done.below(setCount),
          when(this.isReached(done), tryAfter(done)),
          done.increase(),
        ),
      ),
      when(this.mayComplete.and(this.isReached(setCount.sub(1))), this.note(Ending.completed)),
      when(endings.and(endings.sub(1)), trial.giveUp),
      trial.written.restore(this.table),
      setCount.ne(1).or(endings.ne(Ending.completed)),
    );
  }

  private isReached(set: Code): MemoryCell {
    return byte(this.reached.plus(set));
  }

  private stateAfter(set: Code): Address {
    return this.table.plus(set.mul(this.trial.written.bytes));
  }

  private differ(snapshots: Snapshots, a: Address, b: Address): Code {
    return this.trial.seesSlots ? snapshots.differ(a, b) : snapshots.differOnceSorted(a, b);
  }

  private note(ending: number): Code {
    return this.endings.set(this.endings.or(ending));
  }

  private tryTurn(member: Code, done: Code): Code {
    const { context, trial } = this;
    const role = intAt(this.roles, member);
    const run = (exits: Exits): Code =>
      seq(
        spendFuel(context, trial.span),
        trial.written.restore(this.stateAfter(done)),
        bind(wordAt(this.members, member), (value) => trial.turn(value, exits)),
        this.afterWholeTurn(role, done),
      );
    const noteEnd = when(done.isZero(), seq(role.set(Role.ends), this.mayComplete.set(0)));
    return block((next) => {
      const orLeave = (stopped: Label): Code =>
        seq(
          block((leave) => seq(run({ leave, stopped }), jump(next))),
          seq(this.afterLeaving(), noteEnd, jump(next)),
        );
      return seq(block(orLeave), this.afterStopping(), noteEnd);
    });
  }

  private afterWholeTurn(role: MemoryCell, done: Code): Code {
    const { written, giveUp } = this.trial;
    const { setCount } = this;
    const now = written.take();
    const becomeMover = seq(
      when(done.or(setCount.eq(this.mostSets)), giveUp),
      role.set(setCount),
      zeroBytes(this.reached.plus(setCount), setCount),
      setCount.increase(setCount),
    );
    const record = (set: Code): Code => {
      const known = this.stateAfter(set);
      const differs = this.differ(written, now, known);
      const keep = seq(written.copy(known, now), this.isReached(set).set(1));
      return when(this.isReached(set), when(differs, giveUp), keep);
    };
    return seq(
      written.save(now),
      when(role.eq(Role.ends), giveUp),
      when(role.isZero(), when(written.differ(now, this.stateAfter(done)), becomeMover)),
      when(role, bind(done.or(role), record)),
    );
  }

  private afterLeaving(): Code {
    const { outcome, giveUp } = this.trial;
    const [first, now] = [outcome.take(), outcome.take()];
    const compare = when(this.differ(outcome, now, first), giveUp);
    return seq(
      outcome.save(now),
      when(this.endings.and(Ending.left), compare, outcome.copy(first, now)),
      this.note(Ending.left),
    );
  }

  /** A fault in any order is reported, and the interpreter then tells whether a real run has it. */
  private afterStopping(): Code {
    const { unit, stopped } = this.context;
    return seq(
      jumpIf(unit.stop.ne(Stop.dropped), stopped),
      unit.stop.set(Stop.none),
      this.note(Ending.dropped),
    );
  }
}
