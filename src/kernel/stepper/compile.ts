// Compiles a model to a stepper. It shares all code generation with the kernel of the search.

import type { Binder, Model, Rule } from "../../core/model.js";
import { lowest, valueCount, type SimpleType } from "../../core/types.js";
import { binderOperands } from "../../core/walk.js";
import { Stop, stoppable, type Context, type Site } from "../code/context.js";
import { functionContext } from "../code/routines.js";
import { eachEnabled, runBody } from "../enabled.js";
import { FUEL, Outcome } from "../interface.js";
import { compileAssumptions, compileChecks, instancesOf } from "../properties.js";
import { ReliabilityTests } from "../reliability.js";
import { KernelUnit } from "../unit.js";
import { i32, i64, NOTHING, select, type Code } from "../wasm/code.js";
import { bind, leave, seq, variable, when } from "../wasm/control.js";
import type { Address } from "../wasm/memory.js";
import { copyWords, wordsDiffer, zeroWords } from "../wasm/words.js";
import {
  boundValue,
  flavourOf,
  freeBinders,
  hashArguments,
  saveBindings,
  withBindings,
} from "./instances.js";
import { Fired, type StepperImage } from "./interface.js";
import { mix, Picker } from "./picker.js";

export interface StepperOptions {
  /** The type of the caches or nodes. An instance belongs to the first one that it binds. */
  readonly actors?: SimpleType;
  /** Rules of one kind are different answers to the same event. By default each rule is a kind. */
  kindOf?(rule: Rule): unknown;
}

export interface CompiledStepper {
  readonly image: StepperImage;
  /** Those that `map.exhaustedAt` counts, from 1. */
  readonly sites: readonly Site[];
}

export const compileStepper = (model: Model, options: StepperOptions = {}): CompiledStepper =>
  new StepperCompiler(model, options).compile();

class StepperCompiler {
  private readonly unit: KernelUnit;
  private readonly picker: Picker;
  /** The rules, and then the start states. */
  private readonly rules: readonly Rule[];
  private readonly positions: ReadonlyMap<Rule, number>;
  private readonly kinds: readonly number[];
  private readonly actorCount: number;
  /** Those whose guard is not plainly false. */
  private readonly offered = new Set<Rule>();
  private readonly prepare: Code;
  private readonly reliability: ReliabilityTests;

  constructor(
    private readonly model: Model,
    private readonly options: StepperOptions,
  ) {
    const { actors, kindOf = (rule) => rule } = options;
    this.unit = new KernelUnit(model, []);
    this.rules = [...model.rules, ...model.starts];
    this.positions = new Map(this.rules.map((rule, at) => [rule, at]));
    const kinds = [...model.rules.map(kindOf), ...model.starts];
    const numbers = new Map([...new Set(kinds)].map((kind, at) => [kind, at]));
    this.kinds = kinds.map((kind) => numbers.get(kind) as number);
    this.actorCount = actors ? valueCount(actors) : 0;
    const mostBinders = this.rules.reduce((most, { binders }) => Math.max(most, binders.length), 0);
    this.picker = new Picker(this.unit, this.rules.length, this.actorCount, mostBinders);
    this.reliability = new ReliabilityTests(this.unit);
    this.prepare = seq(this.unit.stop.set(Stop.none), this.unit.fuel.set(FUEL));
  }

  compile(): CompiledStepper {
    const { unit, picker, model } = this;
    const { memory, module, state, words } = unit;
    this.exportPick("pick", model.rules, this.reliability.forget);
    this.exportPick("pickStart", model.starts, zeroWords(state.address, words));
    picker.describe.define((position) => this.dispatch(position, picker.candidate, this.describe));
    this.exportFire();
    const goalCount = instancesOf(model, "liveness").length;
    const goals = memory.take(goalCount);
    const check = compileChecks(unit, memory.take(2 * instancesOf(model, "response").length));
    module
      .export("check", [], "i32")
      .define(() => seq(this.prepare, check.all.call(goals.pointer)));
    module.export("sort", [], "void").define(() => unit.sorter.sortWithin(state));
    unit.finish();
    const map = {
      state: state.address.offset,
      stateBytes: 8 * words,
      registers: picker.registers.offset,
      random: picker.random.address.offset,
      ruleWeights: picker.ruleWeights.offset,
      actorWeights: picker.actorWeights.offset,
      flavourWeights: picker.flavourWeights.offset,
      ruleCount: model.rules.length,
      actorCount: this.actorCount,
      kinds: this.kinds,
      goals: goals.offset,
      goalCount,
      hits: unit.hits.offset,
      hitCount: model.properties.length + model.marks.length,
      exhaustedAt: unit.exhaustedAt.address.offset,
      end: memory.take(0, 64).offset,
    };
    return { image: { module: module.compile("private"), map }, sites: unit.sites };
  }

  private exportPick(name: string, rules: readonly Rule[], first: Code): void {
    const { unit, picker } = this;
    const offerAll = eachEnabled(unit, rules, {
      codeOf: ({ reliable }) => (reliable ? [reliable] : []),
      visit: (context, rule) => this.offer(context, rule),
      admits: (context, binder, some) => this.admits(context, binder, some),
    });
    unit.module
      .export(name, ["i32"], "i32")
      .define((mode) =>
        seq(this.prepare, first, picker.begin(mode), offerAll, picker.finish(), i32(Outcome.none)),
      );
  }

  private actingBinder(rule: Rule): Binder | undefined {
    const isStart = (this.positions.get(rule) as number) >= this.model.rules.length;
    const isActor = ({ kind, variable }: Binder): boolean =>
      kind === "each" && variable.type === this.options.actors;
    return isStart ? undefined : rule.binders.find(isActor);
  }

  private actorOf(context: Context, acting?: Binder): Code {
    if (!acting) return i32(0);
    return boundValue(context, acting)
      .sub(lowest(acting.variable.type as SimpleType) - 1)
      .narrow();
  }

  /** Most actors are idle in most walks, so their guards are not even tested. */
  private admits(context: Context, binder: Binder, rules: readonly Rule[]): Code {
    const isDelivery = (rule: Rule): boolean =>
      rule.binders[0] === binder && !this.actingBinder(rule);
    if (binder.kind === "choose" && rules.every(isDelivery)) return this.picker.samples();
    if (rules.some((rule) => this.actingBinder(rule) !== binder)) return i32(1);
    const positions = rules.map((rule) => this.positions.get(rule) as number);
    const kinds = new Set(positions.map((position) => this.kinds[position]));
    return this.picker.mayWant(this.actorOf(context, binder), positions, [...kinds]);
  }

  private offer(context: Context, rule: Rule): Code {
    const { picker } = this;
    this.offered.add(rule);
    const position = this.positions.get(rule) as number;
    const acting = this.actingBinder(rule);
    const actor = this.actorOf(context, acting);
    const flavour = flavourOf(
      context,
      freeBinders(rule).filter((binder) => binder !== acting),
    );
    const isReliable = rule.reliable
      ? when(picker.register("onlyReliable"), this.reliability.of(context, rule), i32(1))
      : i32(1);
    return when(
      picker.offer.call(i32(position), i32(this.kinds[position]), actor, flavour, isReliable),
      seq(saveBindings(context, rule, picker.candidate), picker.keep.call(i32(position), actor)),
    );
  }

  private readonly describe = (context: Context, rule: Rule): Code => {
    const [label, detail, identity] = this.picker.hashes;
    const number = i64(this.positions.get(rule) as number).add(1);
    const values = freeBinders(rule).map((binder) => boundValue(context, binder));
    return variable(i64(1), (loose) =>
      variable(mix(number, i64(0)), (exact) =>
        seq(
          hashArguments(context, rule, loose, exact),
          label.set(loose.narrow()),
          detail.set(exact.narrow()),
          identity.set(
            values.reduce((hash, value) => mix(hash, value), mix(number, i64(0))).narrow(),
          ),
        ),
      ),
    );
  };

  /** Runs code for the rule with this number, with the bindings that are saved at `saved`. */
  private dispatch(
    position: Code,
    saved: Address,
    run: (context: Context, rule: Rule) => Code,
  ): Code {
    const { unit } = this;
    const rules = this.rules.filter((rule) => this.offered.has(rule));
    const callOf = (rule: Rule): Code => {
      const outer = functionContext(unit, [
        ...rule.binders.flatMap(binderOperands),
        ...rule.body.statements,
      ]);
      const code = stoppable(outer, (context) =>
        withBindings(context, rule, saved, () => run(context, rule)),
      );
      return unit.module
        .declare(rule.name)
        .define(() => code)
        .call();
    };
    const search = (from: number, to: number): Code => {
      if (to - from <= 1) return from < to ? callOf(rules[from]) : NOTHING;
      const middle = (from + to) >> 1;
      const isBelow = position.lt(this.positions.get(rules[middle]) as number);
      return when(isBelow, search(from, middle), search(middle, to));
    };
    return search(0, rules.length);
  }

  private exportFire(): void {
    const { unit, picker } = this;
    const { memory, module, sorter, state, stop, words } = unit;
    const parent = memory.take(8 * words, 64);
    const undo = (result: Code): Code =>
      seq(copyWords(state.address, parent, words), leave(result));
    const ifStopped = (otherwise: number): Code =>
      when(stop, undo(select(stop.eq(Stop.fault), i32(Fired.fault), i32(otherwise))));
    const meetsAssumptions = compileAssumptions(unit);
    const fire = (position: Code): Code => {
      const isRule = position.lt(this.model.rules.length);
      const isSame = wordsDiffer(state.address, parent, words).isZero();
      return seq(
        this.prepare,
        copyWords(parent, state.address, words),
        this.dispatch(position, picker.picked, runBody),
        ifStopped(Fired.dropped),
        sorter.sortWithin(state, parent.offset - state.address.offset),
        when(isSame.and(isRule), leave(i32(Fired.unchanged))),
        when(meetsAssumptions.isZero(), seq(ifStopped(Fired.excluded), undo(i32(Fired.excluded)))),
        i32(Fired.moved),
      );
    };
    module.export("fire", [], "i32").define(() => bind(picker.register("rule"), fire));
  }
}
