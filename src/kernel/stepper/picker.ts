// Picks one of the enabled instances as they are found, so that no list of them is ever stored.

import type { KernelUnit } from "../unit.js";
import { i32, i64, type Code } from "../wasm/code.js";
import { bind, leave, seq, variable, when } from "../wasm/control.js";
import { intAt, word, type Address, type MemoryCell } from "../wasm/memory.js";
import type { WasmFunction } from "../wasm/module.js";
import { copyWords } from "../wasm/words.js";
import { FLAVOUR_BITS, NO_RULE, PickMode, Register } from "./interface.js";

const GOLDEN = 0x9e3779b97f4a7c15n;
const RANDOM_BITS = 24;

export const mix = (hash: Code, value: Code): Code => hash.xor(value).mul(GOLDEN).rotl(29);

export class Picker {
  readonly registers: Address;
  readonly random: MemoryCell;
  readonly ruleWeights: Address;
  readonly actorWeights: Address;
  readonly flavourWeights: Address;
  /** The values of the binders of the instance at hand, and of the one that is picked so far. */
  readonly candidate: Address;
  readonly picked: Address;
  /** Is given an instance's rule, kind, actor, flavour and reliability, and says whether to `keep` it. */
  readonly offer: WasmFunction;
  /** Is given the rule and the actor of the candidate. */
  readonly keep: WasmFunction;
  /** Is given a rule, and leaves the label, detail and identity of the candidate in `hashes`. */
  readonly describe: WasmFunction;
  readonly hashes: readonly [label: MemoryCell, detail: MemoryCell, identity: MemoryCell];
  private readonly mode: MemoryCell;
  private readonly offered: MemoryCell;
  private readonly likeness: MemoryCell;
  private readonly totalWeight: MemoryCell;

  constructor(
    unit: KernelUnit,
    rules: number,
    actors: number,
    private readonly mostBinders: number,
  ) {
    const { memory, module } = unit;
    this.registers = memory.take(4 * Object.keys(Register).length);
    [this.random, this.totalWeight] = [word(memory.take(8)), word(memory.take(8))];
    [this.mode, this.offered, this.likeness] = [unit.cell(), unit.cell(), unit.cell()];
    this.hashes = [unit.cell(), unit.cell(), unit.cell()];
    this.ruleWeights = memory.take(4 * rules);
    this.actorWeights = memory.take(4 * (actors + 1));
    this.flavourWeights = memory.take(4 << FLAVOUR_BITS);
    [this.candidate, this.picked] = [memory.take(8 * mostBinders), memory.take(8 * mostBinders)];
    this.describe = module.declare("describe", ["i32"]);
    this.offer = module
      .declare("offer", ["i32", "i32", "i32", "i64", "i32"], "i32")
      .define((rule, kind, actor, flavour, isReliable) =>
        seq(
          this.offered.increase(),
          when(isReliable.isZero(), leave(i32(0))),
          when(this.mode.eq(PickMode.weighted), leave(this.wins(rule, actor, flavour))),
          when(this.mode.eq(PickMode.alike), leave(kind.eq(this.register("wanted")))),
          this.offered.gt(this.register("wanted")).and(this.register("rule").eq(NO_RULE)),
        ),
      );
    this.keep = module
      .declare("keep", ["i32", "i32"])
      .define((rule, actor) =>
        seq(
          when(
            this.mode.eq(PickMode.alike),
            seq(this.describe.call(rule), this.leaveUnlessAlike()),
          ),
          this.register("rule").set(rule),
          this.register("actor").set(actor),
          this.register("position").set(this.offered.sub(1)),
          copyWords(this.picked, this.candidate, mostBinders),
        ),
      );
  }

  register(name: keyof typeof Register): MemoryCell {
    return intAt(this.registers, Register[name]);
  }

  begin(mode: Code): Code {
    const rule = this.register("rule");
    return seq(
      this.mode.set(mode),
      this.offered.set(0),
      this.likeness.set(0),
      this.register("sampled").set(0),
      this.totalWeight.set(0),
      rule.set(NO_RULE),
    );
  }

  /** Is false if no instance of these rules, which are of these kinds, can be picked for the actor. */
  mayWant(actor: Code, rules: readonly number[], kinds: readonly number[]): Code {
    const anyOf = (values: Code[]): Code => values.reduce((any, each) => any.or(each));
    const hasWeight = anyOf(rules.map((rule) => intAt(this.ruleWeights, rule)));
    const isOfKind = anyOf(kinds.map((kind) => this.register("wanted").eq(kind)));
    return when(
      this.mode.eq(PickMode.weighted),
      when(intAt(this.actorWeights, actor), hasWeight, i32(0)),
      when(
        this.mode.eq(PickMode.alike),
        isOfKind.and(actor.eq(this.register("wantedActor"))),
        when(this.mode.eq(PickMode.fromWeighted), hasWeight, i32(1)),
      ),
    );
  }

  /** Says whether to try the element of a multiset that has just been chosen. */
  samples(): Code {
    const isDrawn = this.nextRandom().narrow().and(this.register("thinningMask")).isZero();
    const count = seq(this.register("sampled").increase(), i32(1));
    return when(this.mode.eq(PickMode.weighted), when(isDrawn, count, i32(0)), i32(1));
  }

  /** Labels the instance that was picked. */
  finish(): Code {
    const [rule, [label, detail, identity]] = [this.register("rule"), this.hashes];
    return when(
      rule.ne(NO_RULE),
      seq(
        copyWords(this.candidate, this.picked, this.mostBinders),
        this.describe.call(rule),
        this.register("label").set(label),
        this.register("detail").set(detail),
        this.register("identity").set(identity),
      ),
    );
  }

  /** Weighted reservoir sampling: an instance replaces the earlier pick with its share of the total. */
  private wins(rule: Code, actor: Code, flavour: Code): Code {
    const salted = mix(flavour, this.register("salt").widen()).mul(GOLDEN);
    const product = intAt(this.ruleWeights, rule)
      .mul(intAt(this.actorWeights, actor))
      .mul(intAt(this.flavourWeights, salted.shr(64 - FLAVOUR_BITS).narrow()));
    return bind(product.widen(), (weight) =>
      seq(
        when(weight.eq(0), leave(i32(0))),
        this.totalWeight.increase(weight),
        this.nextRandom().mul(this.totalWeight).shr(RANDOM_BITS).below(weight),
      ),
    );
  }

  /** The high bits of Marsaglia's xorshift generator. */
  private nextRandom(): Code {
    return variable(i64(0).add(this.random), (bits) =>
      seq(
        bits.set(bits.xor(bits.shl(13))),
        bits.set(bits.xor(bits.shr(7))),
        bits.set(bits.xor(bits.shl(17))),
        this.random.set(bits),
        bits.shr(64 - RANDOM_BITS),
      ),
    );
  }

  /** Of those with the right label, the first that agrees in the most is kept. */
  private leaveUnlessAlike(): Code {
    const [label, detail, identity] = this.hashes;
    const likeness = i32(1)
      .add(detail.eq(this.register("wantedDetail")))
      .add(identity.eq(this.register("wantedIdentity")))
      .mul(label.eq(this.register("wantedLabel")));
    return seq(when(likeness.le(this.likeness), leave()), this.likeness.set(likeness));
  }
}
